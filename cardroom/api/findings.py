"""Findings and their review."""

from django.db.models import Prefetch
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from audit import reviews
from audit.models import Finding, Review, ReviewStep
from cardroom.access.roles import Duty
from cardroom.api.base import ListView, View
from cardroom.api.fields import Form, Name, Row, Text
from ledger.rounds import restating, withdrawn
from ledger.selectors.filters import FindingFilter


class ReviewStepSerializer(Row):
    class Meta:
        model = ReviewStep
        fields = ("position", "action", "assignee", "note", "at", "by")


class FindingSerializer(Row):
    id = serializers.CharField(source="ref")
    round_id = serializers.IntegerField(source="round_position", allow_null=True)
    status = serializers.ChoiceField(Review.Status.choices)
    assignee = serializers.SerializerMethodField()
    review_steps = ReviewStepSerializer(many=True)

    class Meta:
        model = Finding
        fields = (
            *("id", "day", "at", "table", "round", "round_id", "dealer", "code", "message"),
            *("event", "seat", "player", "owed", "status", "assignee", "review_steps"),
        )

    def get_assignee(self, finding: Finding) -> str:
        return finding.review.assignee if hasattr(finding, "review") else ""


class ReviewForm(Form):
    action = serializers.ChoiceField(reviews.ACTIONS)
    note = Text(default="", help_text="Needed except to assign.")
    assignee = Name(required=False)


_FINDINGS = Finding.objects.select_related("review").prefetch_related(
    Prefetch("review_steps", ReviewStep.objects.order_by("position"))
)


class Findings(ListView):
    """Findings, in the order of play."""

    duties = {"GET": Duty.READ_PLAY}
    queryset = _FINDINGS
    serializer_class = FindingSerializer
    filterset_class = FindingFilter
    ordering = ("at", "ref")


class FindingDetailSerializer(FindingSerializer):
    withdrawn = serializers.SerializerMethodField(help_text="Why it no longer stands, if so.")

    class Meta:
        model = Finding
        fields = (*FindingSerializer.Meta.fields, "withdrawn")

    def get_withdrawn(self, finding: Finding) -> str | None:
        return self.context.get("why")


class FindingDetail(View):
    duties = {"GET": Duty.READ_PLAY}

    @extend_schema(responses=FindingDetailSerializer)
    def get(self, request: Request, **path: str) -> Response:
        """One finding, even if it has been withdrawn."""
        finding, why = _FINDINGS.filter(ref=path["id"]).first(), None
        if finding is None:
            if (gone := withdrawn.find(path["id"])) is None:
                raise Http404
            finding, why = gone
        return Response(FindingDetailSerializer(finding, context={"why": why}).data)


class FindingReview(View):
    duties = {"POST": Duty.REVIEW}

    @extend_schema(request=ReviewForm, responses=FindingSerializer)
    def post(self, request: Request, **path: str) -> Response:
        """Assign, note, close or reopen a finding."""
        step = restating.review(ref=path["id"], by=self.by, **self.body(ReviewForm))
        return Response(FindingSerializer(_FINDINGS.get(ref=step.finding_id)).data)
