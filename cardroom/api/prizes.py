"""Awards that staff ask for, the reserve, bank statements and W-2G forms."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.roles import Duty
from cardroom.api.approvals import WAITING, waiting
from cardroom.api.base import ListView, View
from cardroom.api.fields import Day, Form, Money, Name, Row, Text
from ledger.jackpots import prizes, statements, tax_forms
from ledger.models import Prize, TaxForm
from ledger.selectors.filters import JackpotFilter


class PrizeSerializer(Row):
    class Meta:
        model = Prize
        fields = (
            *("id", "request", "jackpot", "day", "posted_on", "table", "player", "amount"),
            *("from_reserve", "reason"),
        )


class ShareForm(Form):
    player = Name()
    amount = Money()


class PrizeForm(Form):
    jackpot = Name(source="name")
    day = Day()
    shares = serializers.ListField(child=ShareForm(), min_length=1, max_length=prizes.MAX_SHARES)
    reason = Text()
    from_reserve = serializers.BooleanField(default=False)
    table = Name(required=False)
    shift = Name(required=False, help_text="A progressive is won as it stood after this shift.")


class Prizes(ListView):
    """Each player's share of the awards that staff asked for, such as bad beats."""

    duties = {"GET": Duty.READ_JACKPOTS, "POST": Duty.KEEP_JACKPOTS}
    queryset = Prize.objects.all()
    serializer_class = PrizeSerializer
    filterset_class = JackpotFilter
    ordering = ("id",)

    @extend_schema(request=PrizeForm, responses=WAITING)
    def post(self, request: Request) -> Response:
        """Ask to pay an award."""
        given = self.body(PrizeForm)
        shares = [(share["player"], share["amount"]) for share in given.pop("shares")]
        return waiting(prizes.ask_award(shares=shares, by=self.by, **given))


class TransferForm(Form):
    jackpot = Name(source="name")
    amount = Money(source="cents")
    day = Day(required=False)


class Transfers(View):
    duties = {"POST": Duty.FUND_JACKPOTS}

    @extend_schema(request=TransferForm, responses=TransferForm)
    def post(self, request: Request) -> Response:
        """Move money from a jackpot's reserve to its meter."""
        given = self.body(TransferForm)
        day = prizes.transfer(by=self.by, **given)
        return Response(TransferForm({**given, "day": day}).data)


class StatementForm(Form):
    jackpot = Name(source="name")
    day = Day()
    balance = Money(source="balance_cents")
    in_transit = Money(source="in_transit_cents", required=False)
    outstanding = Money(source="outstanding_cents", required=False)
    note = Text(default="")


class ReconciliationSerializer(serializers.Serializer[Any]):
    adjusted = Money(help_text="The balance, plus deposits in transit, less payments outstanding.")
    books = Money(source="in_books")
    difference = Money(help_text="Positive if the bank holds more than the books say.")
    cover = Money(help_text="The adjusted balance less what is owed to players.")


class Statements(View):
    duties = {"POST": Duty.FUND_JACKPOTS}

    @extend_schema(request=StatementForm, responses=ReconciliationSerializer)
    def post(self, request: Request) -> Response:
        """Reconcile a jackpot's account to a bank statement. The `statements` report lists them."""
        statement = statements.record_statement(by=self.by, **self.body(StatementForm))
        return Response(ReconciliationSerializer(statements.reconcile(statement)).data)


class IssuedForm(Form):
    win = Name(source="ref", help_text="Its `ref` in the `w2g` report.")
    withheld = Money(source="withheld_cents", required=False)


class TaxFormSerializer(Row):
    class Meta:
        model = TaxForm
        fields = ("position", "win", "day", "withheld", "at", "by")


class TaxForms(View):
    duties = {"POST": Duty.FUND_JACKPOTS}

    @extend_schema(request=IssuedForm, responses=TaxFormSerializer)
    def post(self, request: Request) -> Response:
        """Record that Form W-2G was issued for a win."""
        win = tax_forms.mark_issued(by=self.by, **self.body(IssuedForm))
        return Response(TaxFormSerializer(win.form).data)
