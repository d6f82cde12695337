"""Drop boxes, their counts, and the slips of house-banked tables."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.roles import Duty
from cardroom.api.approvals import WAITING, waiting
from cardroom.api.base import ListView, View
from cardroom.api.fields import Day, Form, Money, Name, Row, Text
from cardroom.api.limits import MAX_BATCH_BYTES
from games import values
from games.errors import Refusal
from games.money import parse_cents
from ledger.accounts import BOX_NAMES
from ledger.drop import counts, table_slips
from ledger.drop.boxes import drops
from ledger.drop.withdrawals import ask_withdrawal
from ledger.models import Count, Explanation, Slip
from ledger.rounds.record import Outcome
from ledger.selectors.filters import CountFilter, ShiftFilter, SlipFilter

MAX_ROWS = 2000


class DropSerializer(serializers.Serializer[Any]):
    day = Day()
    table = Name()
    shift = Name()
    box = serializers.ChoiceField(BOX_NAMES)
    rounds = serializers.IntegerField()
    fees_due = Money()
    fees_waived = Money()
    expected = Money(allow_null=True, help_text="Null if the count is the revenue.")
    counted = Money(allow_null=True)
    variance = Money(allow_null=True)
    status = serializers.CharField()
    needs_explanation = serializers.BooleanField()
    explanation = serializers.CharField(allow_null=True)


class DropQuery(Form):
    table = Name(required=False)


class Drops(View):
    duties = {"GET": Duty.READ_BOOKS}

    @extend_schema(parameters=[DropQuery], responses=DropSerializer(many=True))
    def get(self, request: Request, **path: str) -> Response:
        """Each box of a gaming day as it stands now. The drop report has it as it was signed."""
        day, given = self.day, self.query(DropQuery)
        return Response(DropSerializer(drops(day, day, **given), many=True).data)


class _ShiftForm(Form):
    day = Day()
    table = Name()
    shift = Name()


class WithdrawalForm(_ShiftForm):
    box = serializers.ChoiceField(BOX_NAMES)
    reason = Text()


class WithdrawCount(View):
    duties = {"POST": Duty.COUNT}

    @extend_schema(request=WithdrawalForm, responses=WAITING)
    def post(self, request: Request) -> Response:
        """Ask to take back a count, such as one that was recorded on the wrong day."""
        return waiting(ask_withdrawal(by=self.by, **self.body(WithdrawalForm)))


class ExplanationForm(_ShiftForm):
    box = serializers.ChoiceField(BOX_NAMES)
    text = Text()


class ExplanationSerializer(Row):
    class Meta:
        model = Explanation
        fields = ("position", "day", "table", "shift", "box", "variance", "text", "at", "by")


class Explanations(ListView):
    """Why boxes were over or short."""

    duties = {"GET": Duty.READ_BOOKS, "POST": Duty.COUNT}
    queryset = Explanation.objects.all()
    serializer_class = ExplanationSerializer
    filterset_class = ShiftFilter

    @extend_schema(request=ExplanationForm)
    def post(self, request: Request) -> Response:
        """Explain a box's variance as it now stands."""
        written = counts.explain(by=self.by, **self.body(ExplanationForm))
        return Response(ExplanationSerializer(written).data)


class CountForm(_ShiftForm):
    box = serializers.ChoiceField(BOX_NAMES)
    amount = Money(source="amount_cents", required=False, help_text="Required unless `closed`.")
    closed = serializers.BooleanField(default=False, help_text="The table did not open.")
    hours = serializers.DecimalField(4, 2, required=False, help_text="How long it was open.")
    wagers = serializers.IntegerField(required=False, help_text="Progressive wagers made.")
    counted_by = Name()
    verified_by = Name()
    pieces = serializers.DictField(
        child=serializers.IntegerField(min_value=0, max_value=10**9),
        required=False,
        help_text="Number of pieces by denomination in dollars.",
    )
    recount = serializers.BooleanField(default=False)
    explanation = Text(default="")

    def validate_pieces(self, pieces: dict[str, int]) -> dict[int, int]:
        return {values.under("pieces", parse_cents, key): n for key, n in pieces.items()}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "amount_cents" not in attrs and not attrs["closed"]:
            raise serializers.ValidationError(
                {"amount": self.error_messages["required"]}, "required"
            )
        return {"amount_cents": 0, **attrs}


class SlipForm(_ShiftForm):
    kind = serializers.ChoiceField(Slip.Kind.choices)
    number = Name()
    amount = Money(source="amount_cents")


class _SheetForm(Form):
    dry_run = serializers.BooleanField(default=False)
    reason = Text(default="", help_text="With one, a row that needs approval is held for it.")


class CountSheetForm(_SheetForm):
    rows = serializers.ListField(child=CountForm(), min_length=1, max_length=MAX_ROWS)


class SlipSheetForm(_SheetForm):
    rows = serializers.ListField(child=SlipForm(), min_length=1, max_length=MAX_ROWS)


class OutcomesSerializer(serializers.Serializer[Any]):
    outcomes = serializers.ListField(
        child=serializers.ChoiceField(["recorded", "recounted", "duplicate", "held"])
    )


class CountSerializer(Row):
    class Meta:
        model = Count
        fields = (
            *("position", "day", "table", "shift", "box", "amount", "pieces", "counted_by"),
            *("verified_by", "closed", "hours", "wagers", "superseded_by", "at", "by"),
        )


class SlipSerializer(Row):
    class Meta:
        model = Slip
        fields = (
            *("position", "day", "table", "shift", "kind", "number", "amount", "superseded_by"),
            *("at", "by"),
        )


class Counts(ListView):
    """Counts of drop boxes, superseded ones included."""

    duties = {"GET": Duty.READ_BOOKS, "POST": Duty.COUNT}
    queryset = Count.objects.all()
    serializer_class = CountSerializer
    filterset_class = CountFilter

    @extend_schema(request=CountSheetForm, responses=OutcomesSerializer)
    def post(self, request: Request) -> Response:
        """Record a count sheet: whole, or not at all."""
        given = self.body(CountSheetForm, MAX_BATCH_BYTES)
        rows = [counts.BoxCount(**row, source="api") for row in given.pop("rows")]
        return _taken(counts.record_counts(rows, by=self.by, **given))


class Slips(ListView):
    """Openers, fills, credits, cash buy-ins and closers."""

    duties = {"GET": Duty.READ_BOOKS, "POST": Duty.COUNT}
    queryset = Slip.objects.all()
    serializer_class = SlipSerializer
    filterset_class = SlipFilter

    @extend_schema(request=SlipSheetForm, responses=OutcomesSerializer)
    def post(self, request: Request) -> Response:
        """Record a sheet of slips: whole, or not at all."""
        given = self.body(SlipSheetForm, MAX_BATCH_BYTES)
        rows = [table_slips.TableSlip(**row) for row in given.pop("rows")]
        return _taken(table_slips.record_slips(rows, by=self.by, **given))


def _taken(outcomes: Sequence[Outcome]) -> Response:
    for index, outcome in enumerate(outcomes):
        if isinstance(outcome, Refusal):
            raise outcome.within(f"rows[{index}]")
    return Response({"outcomes": outcomes})
