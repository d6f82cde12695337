"""Columns that several reports share."""

from ledger.exports import Column

DAY_COLUMN = Column("day", "Day", "date")
TABLE_COLUMN = Column("table", "Table")
SHIFT_COLUMN = Column("shift", "Shift")
ROUND_COLUMN = Column("round", "Round")


def money(key: str, label: str, *, total: bool = True) -> Column:
    return Column(key, label, "money", total)


def count(key: str, label: str) -> Column:
    return Column(key, label, "count", total=True)
