from django.db import models

from audit.models import Derived, Finding

LEFT_OPEN = "round_left_open"


class OpenRoundQuerySet(models.QuerySet["OpenRound"]):
    def with_overdue(self) -> "OpenRoundQuerySet":
        """Adds `overdue`: the round was flagged as left open, so a person may end it."""
        flags = Finding.objects.filter(
            code=LEFT_OPEN,
            table=models.OuterRef("table"),
            at=models.OuterRef("at"),
            round=models.OuterRef("number"),
        )
        return self.annotate(overdue=models.Exists(flags))


class OpenRound(Derived):
    """A round that a table has begun and not finished. Its events are in the log."""

    position = models.BigIntegerField(primary_key=True)
    table = models.TextField(db_collation="C")
    number = models.TextField("round", db_collation="C")
    at = models.DateTimeField("began")
    day = models.DateField("gaming day")
    dealer = models.TextField(blank=True)
    opened_at = models.DateTimeField(help_text="When its first events arrived.")

    objects = OpenRoundQuerySet.as_manager()

    class Meta(Derived.Meta):
        verbose_name = "round in play"
        verbose_name_plural = "rounds in play"
        constraints = [models.UniqueConstraint(fields=["table", "number"], name="open_round_once")]

    def __str__(self) -> str:
        return f"{self.table} round {self.number}"
