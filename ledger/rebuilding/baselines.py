"""A baseline: figures that a replay reached, kept so that the next need not start from nothing.

It holds a copy of each small derived table, and a hash of each day's rows in the large ones. The
verification or close that made it records its hash, so an edited baseline is only a lost one.
"""

import zlib
from datetime import date
from hashlib import sha256

import msgspec
from django.db import connection

from audit.envelope import Payload
from audit.models import BaselinePart, Record
from audit.repairs import Difference
from audit.verdicts import VerificationRecord
from ledger.rebuilding.tables import Table, Tables
from ledger.records import CloseRecord

VERIFICATION, CLOSE = VerificationRecord.KIND, CloseRecord.KIND
LARGE = ("ledger_round", "ledger_bankshare", "ledger_entry", "ledger_movement")
"""The tables that have rows for every round."""
PART_BYTES = 4 << 20
_HEAD = ""

DayDigests = dict[str, dict[date, bytes]]
"""By table and day."""


class Baseline(msgspec.Struct):
    size: int
    """How many records it accounts for."""
    columns: dict[str, list[str]]
    copies: dict[str, bytes]
    """The hash of each small table's copy."""
    days: DayDigests
    meter_days: list[date]
    """The day of each jackpot's last movement, which holds its meter."""
    notes: bytes
    """The maker's own."""

    @property
    def digest(self) -> bytes:
        return sha256(msgspec.json.encode(self)).digest()


class _Vouching(Payload):
    baseline: bytes = b""


def latest(*uses: str) -> Baseline | None:
    """The newer baseline of the last verification's and the last close's, or of just one."""
    kept = filter(None, map(_vouched_for, uses or (VERIFICATION, CLOSE)))
    return max(kept, key=lambda baseline: baseline.size, default=None)


def _vouched_for(use: str) -> Baseline | None:
    last = Record.objects.filter(kind=use).order_by("position").last()
    digest = last.envelope.read(_Vouching).baseline if last else b""
    head = b"".join(_parts(digest, _HEAD))
    if sha256(head).digest() != digest:
        return None
    baseline = msgspec.json.decode(head, type=Baseline)
    return baseline if baseline.columns == _columns(Tables()) else None


def save(
    use: str, tables: Tables, size: int, days: DayDigests, meter_days: list[date], notes: bytes
) -> bytes:
    """Store the second set's figures, and return their hash. Call it in a transaction."""
    parts = {table.name: _packed_rows(table) for table in _small(tables)}
    copies = {name: _hash(packed) for name, packed in parts.items()}
    baseline = Baseline(size, _columns(tables), copies, days, meter_days, notes)
    parts[_HEAD], digest = [msgspec.json.encode(baseline)], baseline.digest
    # An earlier try may have left the very same baseline.
    BaselinePart.objects.filter(baseline=digest).delete()
    for name, packed in parts.items():
        for data in packed:
            BaselinePart.objects.create(use=use, baseline=digest, table=name, data=data)
    return digest


def forget_all_but(use: str, digest: bytes) -> None:
    """Call it once a record holds `digest`."""
    BaselinePart.objects.filter(use=use).exclude(baseline=digest).delete()


def load(baseline: Baseline, tables: Tables) -> list[Difference]:
    """Fill the second set's small tables, unless a copy is not the one that was vouched for."""
    digest = baseline.digest
    for table in _small(tables):
        if _hash(parts := _parts(digest, table.name)) != baseline.copies[table.name]:
            return [Difference(table.name, 1, ["its copy in the baseline was changed"])]
        for data in parts:
            with (
                connection.cursor() as cursor,
                connection.wrap_database_errors,
                cursor.copy(f"COPY {table.second} ({table.listed}) FROM STDIN") as copy,
            ):
                copy.write(zlib.decompress(data))
    return []


def _small(tables: Tables) -> list[Table]:
    return [table for table in tables.values() if table.name not in LARGE]


def _columns(tables: Tables) -> dict[str, list[str]]:
    return {table.name: table.columns for table in tables.values()}


def _packed_rows(table: Table) -> list[bytes]:
    """The table as COPY writes it, in compressed parts. Nothing can be stored during a COPY."""
    parts, text = [], bytearray()
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table.second} ({table.listed}) TO STDOUT") as copy,
    ):
        for row in copy:
            text += row
            if len(text) >= PART_BYTES:
                parts.append(zlib.compress(text, 1))
                text.clear()
    return [*parts, zlib.compress(text, 1)] if text else parts


def _hash(parts: list[bytes]) -> bytes:
    return sha256(b"".join(sha256(part).digest() for part in parts)).digest()


def _parts(baseline: bytes, table: str) -> list[bytes]:
    parts = BaselinePart.objects.filter(baseline=baseline, table=table).order_by("pk")
    return list(map(bytes, parts.values_list("data", flat=True)))
