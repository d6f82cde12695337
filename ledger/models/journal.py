from typing import NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db import models

from audit.models import Derived
from ledger.accounts import CHART
from ledger.models.rounds import Round


class Posting(NamedTuple):
    account: str
    party: str
    """The player or jackpot that the account is kept for, if any."""
    cents: int
    """A debit is positive."""

    @property
    def label(self) -> str:
        return CHART[self.account].label


class Entry(Derived):
    """A balanced set of postings. The database refuses any other, and any change.

    The postings are three arrays side by side: a row for each would triple the size of the books.
    """

    id = models.BigIntegerField(primary_key=True)
    position = models.BigIntegerField(help_text="The record that made it.")
    round = models.ForeignKey(
        Round, models.DO_NOTHING, null=True, db_constraint=False, related_name="entries"
    )
    reverses = models.BigIntegerField(null=True)
    day = models.DateField("posted on")
    played = models.DateField(help_text="Earlier than `day` if that gaming day was closed.")
    kind = models.TextField()
    table = models.TextField(blank=True, db_collation="C")
    shift = models.TextField(blank=True)
    rounds = models.SmallIntegerField(default=0)
    fees_due_cents = models.BigIntegerField(default=0)
    fees_waived_cents = models.BigIntegerField(default=0)
    accounts = ArrayField(models.TextField())
    parties = ArrayField(models.TextField())
    amounts = ArrayField(models.BigIntegerField())

    class Meta(Derived.Meta):
        verbose_name_plural = "entries"
        indexes = [
            models.Index(fields=["played", "table"], name="entry_table"),
            models.Index(
                fields=["day"], condition=~models.Q(day=models.F("played")), name="entry_late"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} entry of {self.day}"

    @property
    def postings(self) -> list[Posting]:
        return [Posting(*p) for p in zip(self.accounts, self.parties, self.amounts, strict=True)]

    def cents_in(self, account: str) -> int:
        return sum(posting.cents for posting in self.postings if posting.account == account)


class Balance(Derived):
    """A tally: what one gaming day's entries did to one account."""

    pk = models.CompositePrimaryKey("day", "account", "party")
    day = models.DateField()
    account = models.TextField()
    party = models.TextField(blank=True)
    cents = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.account} on {self.day}"


class ShiftTally(Derived):
    """A tally of one table's shift. It leaves out what came after the day was closed."""

    pk = models.CompositePrimaryKey("day", "table", "shift")
    day = models.DateField()
    table = models.TextField()
    shift = models.TextField()
    rounds = models.IntegerField()
    fees_due_cents = models.BigIntegerField()
    fees_waived_cents = models.BigIntegerField()
    collection_cents = models.BigIntegerField()
    progressive_cents = models.BigIntegerField()
    cash_cents = models.BigIntegerField()
    contributions_cents = models.BigIntegerField()
    house_win_cents = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.table}, {self.shift} shift of {self.day}"


class TallyCursor(Derived):
    """One row: the tallies cover the records below `size`."""

    id = models.SmallIntegerField(primary_key=True)
    size = models.BigIntegerField()

    def __str__(self) -> str:
        return f"Tallied to record {self.size}"
