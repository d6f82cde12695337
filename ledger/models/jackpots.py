from django.db import models

from audit.bulk import fetch
from audit.models import Derived


class Award(Derived):
    """The jackpot won by one round's royal flushes."""

    position = models.BigIntegerField(primary_key=True)
    jackpot = models.TextField()
    table = models.TextField()
    round = models.TextField()
    at = models.DateTimeField()
    day = models.DateField("gaming day")
    posted_on = models.DateField(help_text="Later than `day` if that was closed.")
    amount_cents = models.BigIntegerField()
    contribution_cents = models.BigIntegerField(help_text="The round's own part of the amount.")
    seed_cents = models.BigIntegerField()

    class Meta(Derived.Meta):
        constraints = [models.UniqueConstraint(fields=["table", "round"], name="award_once")]

    def __str__(self) -> str:
        return f"{self.jackpot} won at {self.table} round {self.round}"


class Prize(Derived):
    """One player's share of an award that staff asked for, such as a bad beat."""

    id = models.BigIntegerField(primary_key=True)
    position = models.BigIntegerField()
    request = models.BigIntegerField(null=True)
    jackpot = models.TextField()
    day = models.DateField("gaming day")
    posted_on = models.DateField(help_text="Later than `day` if that was closed.")
    at = models.DateTimeField()
    table = models.TextField(blank=True)
    player = models.TextField()
    amount_cents = models.BigIntegerField()
    seed_cents = models.BigIntegerField(help_text="The reseed, on the award's first share.")
    from_reserve = models.BooleanField()
    reason = models.TextField()

    def __str__(self) -> str:
        return f"{self.jackpot} paid to {self.player}"


class Taking(Derived):
    """Which of the movements before it a win took off a progressive's meter."""

    position = models.BigIntegerField(primary_key=True)
    jackpot = models.TextField()
    at = models.DateTimeField(help_text="It left what was played later.")
    arrived = models.BigIntegerField(
        null=True, help_text="For a live table: it left, instead, wagers from this position on."
    )

    def __str__(self) -> str:
        return f"{self.jackpot} taken by record {self.position}"


class Movement(Derived):
    """One change of a meter. None is ever updated, and they add up to the meter."""

    class Kind(models.TextChoices):
        OPENING = "opening", "Opening amount"
        CONTRIBUTION = "contribution"
        AWARD = "award"
        RESEED = "reseed"
        ADJUSTMENT = "adjustment"
        RESTORED = "restored", "Award taken back"
        BROUGHT_FORWARD = "brought_forward", "Brought forward"
        TRANSFER = "transfer", "From the reserve"

    id = models.BigIntegerField(primary_key=True)
    position = models.BigIntegerField()
    round_position = models.BigIntegerField(null=True)
    taken_by = models.BigIntegerField(null=True, help_text="The award whose own payment it is.")
    at = models.DateTimeField()
    day = models.DateField("posted on")
    cents = models.BigIntegerField()
    meter_cents = models.BigIntegerField(help_text="The sum of this and all recorded before it.")
    reserve_cents = models.BigIntegerField(db_default=0, help_text="The change of the reserve.")
    admin_fee_cents = models.BigIntegerField(db_default=0, help_text="What the house kept.")
    jackpot = models.TextField()
    kind = models.TextField(choices=Kind)
    table = models.TextField(blank=True)
    note = models.TextField(blank=True)

    class Meta(Derived.Meta):
        indexes = [
            models.Index(fields=["jackpot", "at"], name="movement_time"),
            models.Index(fields=["jackpot", "day"], name="movement_day"),
            models.Index(fields=["jackpot", "id"], name="movement_order"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.jackpot}"

    @staticmethod
    def meter(jackpot: str) -> int:
        # With "=", the planner may walk back through every other jackpot's rows by primary key.
        last = fetch(
            """
            SELECT meter_cents FROM ledger_movement WHERE jackpot BETWEEN %(name)s AND %(name)s
            ORDER BY jackpot DESC, id DESC LIMIT 1
            """,
            {"name": jackpot},
        )
        return int(last[0][0]) if last else 0


class Sign(Derived):
    """A day's posting of a jackpot: the amount shown at the tables, and who put it up."""

    position = models.BigIntegerField(primary_key=True)
    jackpot = models.TextField()
    day = models.DateField("gaming day", db_index=True)
    amount_cents = models.BigIntegerField()
    meter_cents = models.BigIntegerField(help_text="The books' meter at that time.")
    note = models.TextField(blank=True)
    at = models.DateTimeField("posted at")
    by = models.TextField("posted by")

    def __str__(self) -> str:
        return f"{self.jackpot} posted for {self.day}"


class Deposit(Derived):
    """Money into the jackpot's bank account or, if negative, out of it."""

    position = models.BigIntegerField(primary_key=True)
    jackpot = models.TextField()
    day = models.DateField("gaming day")
    amount_cents = models.BigIntegerField()
    reference = models.TextField()
    by = models.TextField("recorded by")

    def __str__(self) -> str:
        return f"Deposit {self.reference}"


class Statement(Derived):
    """A bank statement's balance for a jackpot's account. The last one of a day stands."""

    position = models.BigIntegerField(primary_key=True)
    jackpot = models.TextField()
    day = models.DateField("gaming day")
    balance_cents = models.BigIntegerField()
    in_transit_cents = models.BigIntegerField(help_text="Deposits that the bank has yet to show.")
    outstanding_cents = models.BigIntegerField(help_text="Payments that it has yet to show.")
    note = models.TextField(blank=True)
    at = models.DateTimeField("recorded at")
    by = models.TextField("recorded by")

    def __str__(self) -> str:
        return f"{self.jackpot} statement of {self.day}"


class TaxForm(Derived):
    """A Form W-2G that was issued for a win. The last one for a win stands."""

    position = models.BigIntegerField(primary_key=True)
    win = models.TextField(db_index=True, help_text="The win's reference in the W-2G report.")
    day = models.DateField("gaming day")
    player = models.TextField(blank=True)
    won_cents = models.BigIntegerField()
    withheld_cents = models.BigIntegerField()
    at = models.DateTimeField("recorded at")
    by = models.TextField("recorded by")

    def __str__(self) -> str:
        return f"W-2G for {self.win}"


class Opening(Derived):
    """A tally: when a jackpot's table dealt its first round of the day."""

    pk = models.CompositePrimaryKey("day", "table", "jackpot")
    day = models.DateField()
    table = models.TextField()
    jackpot = models.TextField()
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.table} opened on {self.day}"
