"""Progressive jackpots: meters and funding, daily postings, adjustments and deposits."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.roles import Duty
from cardroom.api.approvals import WAITING, waiting
from cardroom.api.base import ListView, View
from cardroom.api.fields import Day, Form, Moment, Money, Name, Row, Text
from ledger import models
from ledger.jackpots import desk
from ledger.models import Award, Deposit, Movement, Sign
from ledger.room.store import current_room
from ledger.selectors.filters import JackpotFilter


class ProgressiveSerializer(serializers.Serializer[Any]):
    name = Name(source="jackpot.name")
    seed = Money(source="jackpot.seed_cents")
    rate = Money(source="jackpot.rate_cents", help_text="Accrued on each wager.")
    meter = Money(source="funding.meter")
    funded_by = serializers.CharField(source="jackpot.funded_by")
    reserve = Money(source="funding.reserve")
    won_unpaid = Money(source="funding.won_unpaid")
    liability = Money(source="funding.liability")
    in_bank = Money(source="funding.in_bank")
    shortfall = Money(source="funding.shortfall")


class Jackpots(View):
    duties = {"GET": Duty.READ_JACKPOTS}

    @extend_schema(responses=ProgressiveSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each jackpot's meter, and its liability against its funding."""
        rows = [
            {"jackpot": jackpot, "funding": desk.funding(name)}
            for name, jackpot in current_room().room.jackpots.items()
        ]
        return Response(ProgressiveSerializer(rows, many=True).data)


class _JackpotList(ListView):
    duties = {"GET": Duty.READ_JACKPOTS}
    filterset_class = JackpotFilter


class AwardSerializer(Row):
    class Meta:
        model = Award
        fields = (
            *("position", "jackpot", "table", "round", "at", "day", "amount", "contribution"),
            "seed",
        )


class Awards(_JackpotList):
    """Jackpots that were won."""

    queryset = Award.objects.all()
    serializer_class = AwardSerializer


class MovementSerializer(Row):
    amount = Money(source="cents")
    round_id = serializers.IntegerField(source="round_position", allow_null=True)

    class Meta:
        model = Movement
        fields = (
            "id",
            "jackpot",
            "kind",
            "amount",
            "at",
            "day",
            "table",
            "round_id",
            "note",
            "reserve",
            "admin_fee",
        )


class Movements(_JackpotList):
    """Every change of a meter."""

    queryset = Movement.objects.all()
    serializer_class = MovementSerializer
    ordering = ("id",)


class SignSerializer(Row):
    class Meta:
        model = Sign
        fields = ("position", "jackpot", "day", "amount", "meter", "note", "at", "by")


class SignForm(Form):
    jackpot = Name(source="name")
    amount = Money(source="cents", required=False, help_text="By default, the meter.")
    day = Day(required=False)
    at = Moment(required=False)
    note = Text(default="", help_text="Needed if the amount is not the meter.")


class Signs(_JackpotList):
    """The daily postings."""

    duties = {"GET": Duty.READ_JACKPOTS, "POST": Duty.KEEP_JACKPOTS}
    queryset = Sign.objects.all()
    serializer_class = SignSerializer

    @extend_schema(request=SignForm, responses={200: SignSerializer, **WAITING})
    def post(self, request: Request) -> Response:
        """Record the day's posting."""
        sign = desk.post(by=self.by, **self.body(SignForm))
        if isinstance(sign, models.Request):
            return waiting(sign)
        return Response(SignSerializer(sign).data)


class DepositSerializer(Row):
    class Meta:
        model = Deposit
        fields = ("position", "jackpot", "day", "amount", "reference", "by")


class DepositedSerializer(DepositSerializer):
    duplicate = serializers.BooleanField(help_text="It was in the books, and nothing was added.")

    class Meta:
        model = Deposit
        fields = (*DepositSerializer.Meta.fields, "duplicate")


class DepositForm(Form):
    jackpot = Name(source="name")
    amount = Money(source="cents")
    reference = Name()
    day = Day(required=False)


class Deposits(_JackpotList):
    """Money paid into the jackpots' bank accounts."""

    duties = {"GET": Duty.READ_JACKPOTS, "POST": Duty.FUND_JACKPOTS}
    queryset = Deposit.objects.all()
    serializer_class = DepositSerializer

    @extend_schema(request=DepositForm, responses={200: DepositedSerializer, **WAITING})
    def post(self, request: Request) -> Response:
        """Record a deposit. A reference is recorded once a day."""
        made, is_repeat = desk.deposit(by=self.by, **self.body(DepositForm))
        if isinstance(made, models.Request):
            return waiting(made)
        return Response({**DepositSerializer(made).data, "duplicate": is_repeat})


class AdjustmentForm(Form):
    jackpot = Name(source="name")
    amount = Money(source="cents", help_text="Negative lowers the meter.")
    cause = serializers.ChoiceField(list(desk.CAUSES.items()))
    reason = Text()


class Adjustments(View):
    duties = {"POST": Duty.KEEP_JACKPOTS}

    @extend_schema(request=AdjustmentForm, responses=WAITING)
    def post(self, request: Request) -> Response:
        """Ask to adjust a meter."""
        return waiting(desk.ask_adjustment(by=self.by, **self.body(AdjustmentForm)))
