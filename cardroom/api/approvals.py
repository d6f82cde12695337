"""Corrections, and the requests in which they wait for a second person."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request as HttpRequest
from rest_framework.response import Response

from cardroom.access.readable import readable_requests
from cardroom.access.roles import Duty, duty_to_decide
from cardroom.api.base import DetailView, ListView, View
from cardroom.api.fields import Form, Moment, Money, Name, Row, Text
from cardroom.api.permissions import require
from cardroom.api.rounds import RoundView
from cardroom.api.schema import shape
from games import events, values
from games.errors import Refusal
from games.parsing import build_round
from ledger import approvals
from ledger.models import Request
from ledger.room import round_ids
from ledger.rounds import corrections
from ledger.selectors.filters import RequestFilter


class ChangeRequestSerializer(Row):
    id = serializers.IntegerField(source="position")

    class Meta:
        model = Request
        fields = (
            *("id", "kind", "day", "table", "round", "summary", "reason", "at", "by", "status"),
            *("decided_at", "decided_by", "note", "posted_on"),
        )


class ComparisonSerializer(serializers.Serializer[Any]):
    """For a waiting request, what stands now beside what would."""

    subject = serializers.CharField()
    now = serializers.CharField()
    if_approved = serializers.CharField()


class ChangeRequestDetailSerializer(ChangeRequestSerializer):
    comparison = serializers.SerializerMethodField()
    change = serializers.SerializerMethodField(help_text="The record that an approval writes.")

    class Meta:
        model = Request
        fields = (*ChangeRequestSerializer.Meta.fields, "change", "comparison")

    @extend_schema_field(ComparisonSerializer(allow_null=True))
    def get_comparison(self, request: Request) -> object:
        seen = approvals.compare(request)
        return ComparisonSerializer(seen).data if seen else None

    @extend_schema_field({"type": "object"})
    def get_change(self, request: Request) -> object:
        return approvals.change_of(request)


class _Readable(generics.GenericAPIView[Any]):
    queryset = Request.objects.all()

    def get_queryset(self) -> QuerySet[Request]:
        return readable_requests(self.request.user)


class Requests(ListView, _Readable):
    """Changes that need a second person, of the kinds that the caller may read."""

    duties = {"GET": Duty.READ_PLAY}
    serializer_class = ChangeRequestSerializer
    filterset_class = RequestFilter


class RequestDetail(DetailView, _Readable):
    duties = {"GET": Duty.READ_PLAY}
    serializer_class = ChangeRequestDetailSerializer


class DecisionForm(Form):
    approve = serializers.BooleanField()
    note = Text(default="", help_text="Needed to reject.")


class RequestDecision(View):
    duties = {"POST": (Duty.CORRECT, Duty.COUNT, Duty.FUND_JACKPOTS)}

    @extend_schema(request=DecisionForm, responses=ChangeRequestSerializer)
    def post(self, request: HttpRequest, **path: int) -> Response:
        """Approve another person's request, which makes its change, or reject one."""
        asked = get_object_or_404(Request, position=path["id"])
        require(request, duty_to_decide(asked.kind))
        decided = approvals.decide(number=asked.position, by=self.by, **self.body(DecisionForm))
        return Response(ChangeRequestSerializer(decided).data)


WAITING = {202: ChangeRequestSerializer}


def waiting(request: Request) -> Response:
    return Response(ChangeRequestSerializer(request).data, 202)


class ReasonForm(Form):
    reason = Text()


class MisreadForm(ReasonForm):
    event = serializers.IntegerField(min_value=0, max_value=events.MAX_EVENTS)
    card = Name(help_text="The card that really fell.")


@extend_schema_field(shape(events.Round))
class _WholeRound(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: object) -> events.Round:
        return values.under("round", build_round, data)


class AmendForm(ReasonForm):
    round = _WholeRound()


class RetimeForm(ReasonForm):
    at = Moment(help_text="When the round really began.")


class MakeGoodForm(ReasonForm):
    player = Name()
    amount = Money(source="cents", help_text="Negative if the player repaid it.")
    payer = serializers.ChoiceField(
        corrections.PAYERS, required=False, help_text="The house, unless `bank` is given."
    )
    bank = Name(required=False, help_text="The owner who pays, if the round had several banks.")
    finding = Name(required=False, help_text="The finding that this closes.")


class _Correction(RoundView):
    duties = {"POST": Duty.CORRECT}


class Void(_Correction):
    @extend_schema(request=ReasonForm, responses=WAITING)
    def post(self, request: HttpRequest, **path: int) -> Response:
        """Ask to return every wager of a round."""
        return waiting(corrections.ask_void(self.row, by=self.by, **self.body(ReasonForm)))


class Resettle(_Correction):
    @extend_schema(request=ReasonForm, responses=WAITING)
    def post(self, request: HttpRequest, **path: int) -> Response:
        """Ask to settle a round again, under today's edition of the settlement."""
        return waiting(corrections.ask_resettle(self.row, by=self.by, **self.body(ReasonForm)))


class Misread(_Correction):
    @extend_schema(request=MisreadForm, responses=WAITING)
    def post(self, request: HttpRequest, **path: int) -> Response:
        """Ask to put the right card in one event."""
        return waiting(corrections.ask_misread(self.row, by=self.by, **self.body(MisreadForm)))


class Amend(_Correction):
    @extend_schema(request=AmendForm, responses=WAITING)
    def post(self, request: HttpRequest, **path: int) -> Response:
        """Ask to put a whole new account of the round in place of the recorded one."""
        row, given = self.row, self.body(AmendForm)
        round_ = given["round"]
        if round_.table != row.table or not round_ids.names(round_.round, row.number):
            raise Refusal("bad_value", f"must be {row}, which is in the path", field="round")
        round_.round = row.number
        return waiting(corrections.ask_amend(round_, reason=given["reason"], by=self.by))


class Retime(_Correction):
    @extend_schema(request=RetimeForm, responses=WAITING)
    def post(self, request: HttpRequest, **path: int) -> Response:
        """Ask to give a round its right time, and so its right gaming day and shift."""
        return waiting(corrections.ask_retime(self.row, by=self.by, **self.body(RetimeForm)))


class MakeGood(_Correction):
    @extend_schema(request=MakeGoodForm, responses=WAITING)
    def post(self, request: HttpRequest, **path: int) -> Response:
        """Ask to record money handed to a player after the round, or recovered from one."""
        return waiting(corrections.ask_make_good(self.row, by=self.by, **self.body(MakeGoodForm)))
