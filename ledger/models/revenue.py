from django.db import models

from audit.models import Derived


class RevenueTally(Derived):
    """What one table's shift earned, in the revenue accounts, by the day that took it."""

    pk = models.CompositePrimaryKey("day", "table", "shift", "played")
    day = models.DateField("posted on")
    table = models.TextField(db_collation="C")
    shift = models.TextField(blank=True, db_collation="C")
    played = models.DateField(help_text="Earlier than `day` if that gaming day was closed.")
    fee_revenue = models.BigIntegerField()
    table_win = models.BigIntegerField()
    progressive_win = models.BigIntegerField()
    jackpot_admin_fees = models.BigIntegerField()

    def __str__(self) -> str:
        return f"Revenue of {self.table}, {self.shift} shift of {self.played}"
