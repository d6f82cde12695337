from datetime import date

from django.db import models

from audit.models import Derived
from ledger.accounts import BOX_NAMES


class AboutShift(Derived):
    position = models.BigIntegerField(primary_key=True)
    day = models.DateField("gaming day", db_index=True)
    table = models.TextField()
    shift = models.TextField()
    at = models.DateTimeField("recorded at")
    by = models.TextField("recorded by")

    class Meta(Derived.Meta):
        abstract = True


class Count(AboutShift):
    """What was in a drop box. A recount supersedes it and leaves it legible."""

    box = models.TextField(choices={box: box.title() for box in BOX_NAMES})
    amount_cents = models.BigIntegerField()
    pieces = models.JSONField(help_text="Number of pieces by denomination in dollars.")
    counted_by = models.TextField()
    verified_by = models.TextField()
    superseded_by = models.BigIntegerField(null=True)
    closed = models.BooleanField(default=False, help_text="The table did not open.")
    hours = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    wagers = models.IntegerField(null=True, help_text="Progressive wagers made.")
    room_version = models.BigIntegerField(
        null=True, help_text="The version that books it as revenue; null if rounds fill the box."
    )

    class Meta(AboutShift.Meta):
        indexes = [
            models.Index(fields=["day", "table"], name="count_table"),
            models.Index(
                fields=["superseded_by"], condition=~models.Q(superseded_by=None), name="count_old"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.table} {self.box} box, {self.shift} shift of {self.day}"

    @property
    def is_revenue(self) -> bool:
        """Nothing was expected of the box, so the count was booked as it stands."""
        return self.room_version is not None


class Explanation(AboutShift):
    """Why a box was over or short. It lapses if the variance changes."""

    box = models.TextField()
    variance_cents = models.BigIntegerField()
    text = models.TextField()

    def __str__(self) -> str:
        return self.text


class Slip(AboutShift):
    """Chips or cash to or from a house-banked table."""

    class Kind(models.TextChoices):
        OPENER = "opener"
        FILL = "fill"
        CREDIT = "credit"
        BUY_IN = "buy_in", "Cash buy-in"
        CLOSER = "closer"

    kind = models.TextField(choices=Kind)
    number = models.TextField(db_index=True)
    amount_cents = models.BigIntegerField()
    superseded_by = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    @classmethod
    def closed_trays(cls, day: date) -> set[str]:
        """The tables that have an opener and a closer, whose trays the day's close clears."""
        tables = cls.objects.filter(day=day, superseded_by=None).values_list("table", flat=True)
        return set(tables.filter(kind=cls.Kind.OPENER)) & set(tables.filter(kind=cls.Kind.CLOSER))
