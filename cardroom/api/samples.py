"""Video drawn at random for review. The error rates are reports."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.roles import Duty
from cardroom.api.base import ListView, View
from cardroom.api.fields import Day, Form, Name, Row, Text
from ledger.models import Clip, Draw
from ledger.samples import draws
from ledger.selectors import samples
from ledger.selectors.filters import ClipFilter


class DrawSerializer(Row):
    id = serializers.IntegerField(source="position")
    clips = serializers.IntegerField(source="size")
    waiting = serializers.IntegerField(help_text="Clips that nobody has finished with.")

    class Meta:
        model = Draw
        fields = (
            *("id", "first", "last", "minutes", "seed", "seed_given", "population", "clips"),
            *("waiting", "at", "by"),
        )


class DrawForm(Form):
    first = Day()
    last = Day()
    clips = serializers.IntegerField(
        default=draws.USUAL_CLIPS, min_value=1, max_value=draws.MAX_CLIPS
    )
    minutes = serializers.IntegerField(
        default=draws.USUAL_MINUTES, min_value=draws.MIN_MINUTES, max_value=draws.MAX_MINUTES
    )
    tables = serializers.ListField(
        child=Name(), required=False, help_text="By default, every counted table that has rules."
    )
    seed = Name(required=False, help_text="By default, a random one.")


class Draws(ListView):
    """Every draw that was ever made."""

    duties = {"GET": Duty.READ_PLAY, "POST": Duty.REVIEW}
    queryset = samples.draws()
    serializer_class = DrawSerializer

    @extend_schema(request=DrawForm, responses=DrawSerializer)
    def post(self, request: Request) -> Response:
        """Draw a sample. Its clips are then listed under its id."""
        drawn = draws.draw(by=self.by, **self.body(DrawForm))
        return Response(DrawSerializer(samples.draws().get(pk=drawn.pk)).data)


class ClipSerializer(Row):
    rounds = serializers.IntegerField(source="seen")
    faulty = serializers.IntegerField(help_text="Its rounds with a dealer's error.")

    class Meta:
        model = Clip
        fields = (
            *("id", "draw", "day", "table", "start", "end", "status", "rounds", "faulty"),
            *("marked_by", "note"),
        )


class Clips(ListView):
    """The tables and times to review."""

    duties = {"GET": Duty.READ_PLAY}
    queryset = samples.clips()
    serializer_class = ClipSerializer
    filterset_class = ClipFilter
    ordering = ("id",)


class ClipReviewForm(Form):
    status = serializers.ChoiceField(Clip.Status.choices)
    note = Text(default="", help_text="Needed for no_video.")


class ClipReview(View):
    duties = {"POST": Duty.RECORD_ROUNDS}

    @extend_schema(request=ClipReviewForm, responses=ClipSerializer)
    def post(self, request: Request, **path: int) -> Response:
        """Say that a clip's rounds are all in, or why it has none."""
        clip = draws.review(clip=path["id"], by=self.by, **self.body(ClipReviewForm))
        return Response(ClipSerializer(samples.clips().get(pk=clip.pk)).data)
