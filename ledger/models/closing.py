from django.db import models

from audit.models import Derived


class ClosedDay(Derived):
    """A closed gaming day, which closes every earlier one too. Its record holds its reports."""

    day = models.DateField("gaming day", primary_key=True)
    position = models.BigIntegerField()
    at = models.DateTimeField("closed at")
    by = models.TextField("closed by")

    def __str__(self) -> str:
        return f"{self.day}, closed"


class Request(Derived):
    """A change that waits for a second person."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        REJECTED = "rejected"

    class Kind(models.TextChoices):
        LATE_ROUND = "late_round", "Late round"
        VOID = "void", "Void a round"
        MISREAD = "misread", "Misread card"
        AMEND = "amend", "Amended round"
        MAKE_GOOD = "make_good", "Money made good"
        ADJUSTMENT = "adjustment", "Jackpot adjustment"
        AWARD = "award", "Jackpot award"
        COUNT = "count", "Count"
        SLIP = "slip", "Table slip"
        WITHDRAW_COUNT = "withdraw_count", "Count withdrawn"
        ROYAL = "royal", "Jackpot win"
        DEPOSIT = "deposit", "Jackpot withdrawal"
        POSTING = "posting", "Backdated posting"
        ROOM = "room", "Room change"

    position = models.BigIntegerField("number", primary_key=True)
    kind = models.TextField(choices=Kind)
    day = models.DateField("gaming day", db_index=True)
    table = models.TextField(blank=True)
    round = models.TextField(blank=True, db_index=True)
    summary = models.TextField()
    reason = models.TextField()
    at = models.DateTimeField("asked at")
    by = models.TextField("asked by")
    status = models.TextField(choices=Status, default=Status.WAITING, db_index=True)
    decision = models.BigIntegerField(null=True, help_text="Position of the decision's record.")
    decided_at = models.DateTimeField(null=True)
    decided_by = models.TextField(blank=True)
    note = models.TextField(blank=True)
    posted_on = models.DateField(null=True, help_text="The open day that took the change.")

    def __str__(self) -> str:
        return self.summary
