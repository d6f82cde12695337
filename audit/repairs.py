"""The record of derived rows that were not what the log gives, and were put right."""

from msgspec import Struct

from audit.envelope import Payload


class Difference(Struct):
    """Rows of one derived table that are not what the log gives."""

    table: str
    rows: int
    examples: list[str]

    def __str__(self) -> str:
        unlisted = self.rows - len(self.examples)
        more = f", and {unlisted:,} more" if unlisted else ""
        return f"{self.table}: {'; '.join(self.examples)}{more}"


class RepairRecord(Payload, kw_only=True):
    KIND = "repair"
    tables: list[Difference]
