from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models

from audit.findings import Subject
from audit.models import Derived
from games.result import EDITION


class Round(Derived):
    """A round's summary, for searching and adding up. Its events are in the log."""

    class Status(models.TextChoices):
        SETTLED = "settled"
        VOID = "void"
        INCOMPLETE = "incomplete"
        AWAITING_AWARD = "awaiting_award", "Awaiting its jackpot"

    class Source(models.TextChoices):
        FILE = "file", "Imported"
        LIVE = "live", "From the table"
        KEYED = "keyed", "Keyed in"

    position = models.BigIntegerField(primary_key=True)
    corrected_by = models.BigIntegerField(null=True, help_text="The latest correction's position.")
    at = models.DateTimeField("began")
    day = models.DateField("gaming day")
    table = models.TextField(db_collation="C")
    number = models.TextField("round", db_collation="C")
    shift = models.TextField()
    dealer = models.TextField(blank=True, db_collation="C")
    shoe = models.TextField(blank=True)
    source = models.TextField(choices=Source)
    sample = models.BooleanField(
        default=False, help_text="Seen on video at a counted table. It posts nothing."
    )
    game = models.TextField()
    rule_set = models.TextField()
    room_version = models.BigIntegerField(help_text="Position of the room record with its rules.")
    edition = models.SmallIntegerField(default=1, help_text="Of the settlement that booked it.")
    status = models.TextField(choices=Status)
    players = ArrayField(models.TextField(db_collation="C"))
    bank_player = models.TextField("player-dealer", blank=True, db_collation="C")
    bank_seat = models.SmallIntegerField(null=True)
    third_party = models.BooleanField()
    shared_bank = models.BooleanField(
        default=False, help_text="It has several banks, which its amounts add together."
    )
    bank_cents = models.BigIntegerField(help_text="What the player-dealer put up.")
    worst_case_cents = models.BigIntegerField()
    wagered_cents = models.BigIntegerField()
    covered_cents = models.BigIntegerField()
    uncovered_cents = models.BigIntegerField()
    bank_net_cents = models.BigIntegerField(help_text="What the bank should have won.")
    bank_moved_cents = models.BigIntegerField(help_text="What the bank did win.")
    bank_fee_cents = models.BigIntegerField()
    fees_due_cents = models.BigIntegerField()
    fees_waived_cents = models.BigIntegerField()
    fees_collected_cents = models.BigIntegerField()
    payouts_computed = models.BooleanField()
    fees_computed = models.BooleanField()
    retractions = models.SmallIntegerField(db_default=0)
    jackpot = models.TextField(blank=True)
    meter_cents = models.BigIntegerField(null=True, help_text="What a live meter showed.")
    contribution_cents = models.BigIntegerField()
    # Stored so that the shoe and rotation checks need not replay each round.
    cards = models.TextField(blank=True)
    seating = models.TextField(blank=True)

    class Meta(Derived.Meta):
        constraints = [models.UniqueConstraint(fields=["number", "table"], name="round_once")]
        indexes = [
            models.Index(fields=["table", "at"], name="round_table"),
            models.Index(fields=["day"], name="round_day"),
            models.Index(fields=["dealer"], name="round_dealer"),
            models.Index(fields=["day"], condition=models.Q(sample=True), name="round_sample"),
            GinIndex(fields=["players"], name="round_players"),
            models.Index(
                fields=["corrected_by"],
                condition=models.Q(corrected_by__isnull=False),
                name="round_corrected",
            ),
            models.Index(
                fields=["at"], condition=models.Q(status="awaiting_award"), name="round_awaiting"
            ),
            models.Index(
                fields=["jackpot", "at"],
                condition=models.Q(meter_cents__isnull=False),
                name="round_metered",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.table} round {self.number}"

    @property
    def has_earlier_edition(self) -> bool:
        return self.edition < EDITION

    @property
    def subject(self) -> Subject:
        return Subject(self.day, self.at, self.table, self.number, self.position, self.dealer)


class BankShare(Derived):
    """One owner's part of a round with several banks. Its fields are named as a Round's are."""

    id = models.BigIntegerField(primary_key=True)
    round = models.ForeignKey(Round, models.DO_NOTHING, db_constraint=False, related_name="+")
    bank_player = models.TextField(db_collation="C")
    third_party = models.BooleanField()
    bank_cents = models.BigIntegerField()
    worst_case_cents = models.BigIntegerField()
    covered_cents = models.BigIntegerField()
    uncovered_cents = models.BigIntegerField()
    bank_net_cents = models.BigIntegerField()
    bank_moved_cents = models.BigIntegerField()
    bank_fee_cents = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.bank_player}'s share of {self.round}"


class BigWin(Derived):
    """A win of at least 300 times its wager: the first of Form W-2G's two tests."""

    id = models.BigIntegerField(primary_key=True)
    round = models.ForeignKey(Round, models.DO_NOTHING, db_constraint=False, related_name="+")
    day = models.DateField("gaming day")
    posted_on = models.DateField(help_text="Later than `day` if that was closed.")
    player = models.TextField(blank=True)
    seat = models.SmallIntegerField()
    wager = models.TextField()
    stake_cents = models.BigIntegerField()
    won_cents = models.BigIntegerField()

    def __str__(self) -> str:
        return f"Seat {self.seat}'s win on {self.day}"
