"""Reconciles a jackpot's bank account in the books to the bank's own statement."""

from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from audit.authors import written
from audit.envelope import Envelope
from audit.projection import projects, record
from games.errors import Refusal
from games.money import MAX_CENTS, Cents, dollars
from ledger import accounts
from ledger.jackpots import desk
from ledger.journal import balance, refuse_day_to_come
from ledger.models import Statement
from ledger.records import StatementRecord


class Reconciliation(NamedTuple):
    """A statement beside the books as they now stand for its day. Amounts are cents."""

    statement: Statement
    in_books: int
    liability: int

    @property
    def adjusted(self) -> int:
        """The bank's balance once it has seen everything that the books have."""
        stated = self.statement
        return stated.balance_cents + stated.in_transit_cents - stated.outstanding_cents

    @property
    def difference(self) -> int:
        """Positive if the bank holds more than the books say."""
        return self.adjusted - self.in_books

    @property
    def cover(self) -> int:
        """What the bank holds beyond what is owed to players; negative if it holds too little."""
        return self.adjusted - self.liability

    def __str__(self) -> str:
        if not self.difference:
            return f"The bank and the books agree on {dollars(self.adjusted)}"
        way = "more" if self.difference > 0 else "less"
        books = dollars(self.in_books)
        return f"The bank holds {dollars(abs(self.difference))} {way} than the books' {books}"


def record_statement(
    *,
    name: str,
    day: date,
    balance_cents: int,
    by: str,
    in_transit_cents: int = 0,
    outstanding_cents: int = 0,
    note: str = "",
) -> Statement:
    """Record a statement's balance at the end of a gaming day, open or closed. No money moves."""
    refuse_day_to_come(day)
    for field, cents, least in (
        ("balance", balance_cents, -MAX_CENTS),
        ("in_transit", in_transit_cents, 0),
        ("outstanding", outstanding_cents, 0),
    ):
        if not least <= cents <= MAX_CENTS:
            message = f"must be from {dollars(least)} to {dollars(MAX_CENTS)}"
            raise Refusal("bad_amount", message, field=field)
    data = StatementRecord(
        jackpot=desk.find_jackpot(name).name,
        day=day,
        balance=Cents(balance_cents),
        in_transit=Cents(in_transit_cents),
        outstanding=Cents(outstanding_cents),
        note=written(note, "note") if note.strip() else "",
    )
    return Statement.objects.get(position=record(data, by=by).position)


def reconcile(statement: Statement) -> Reconciliation:
    name, day = statement.jackpot, statement.day
    owed = (accounts.JACKPOT_LIABILITY, accounts.JACKPOT_RESERVE, accounts.JACKPOT_PAYABLE)
    liability = -sum(balance(account, name, day) for account in owed)
    return Reconciliation(statement, balance(accounts.JACKPOT_BANK, name, day), liability)


def standing_statements() -> QuerySet[Statement]:
    """The last statement recorded for each jackpot and day, the latest day first."""
    return Statement.objects.order_by("-day", "jackpot", "-position").distinct("day", "jackpot")


@projects(StatementRecord)
def _project(envelope: Envelope, data: StatementRecord) -> None:
    Statement.objects.create(
        position=envelope.position,
        jackpot=data.jackpot,
        day=data.day,
        balance_cents=data.balance,
        in_transit_cents=data.in_transit,
        outstanding_cents=data.outstanding,
        note=data.note,
        at=envelope.at,
        by=envelope.by,
    )
