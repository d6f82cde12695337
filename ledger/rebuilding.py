"""Derives the books again from the log, beside the live ones, and compares or repairs.

The second set is made of temporary tables with the live tables' names. This connection looks
there first, so the ordinary projections fill them while every other goes on undisturbed.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from django.apps import apps
from django.db import connection, transaction

from audit import log
from audit.envelope import Envelope, unseal
from audit.models import Derived
from audit.projection import project, projected_kinds
from ledger import tally
from ledger.journal import first_open_day
from ledger.live import open_rounds
from ledger.records import CorrectionRecord, RoundRecord
from ledger.room import placement_check
from ledger.room.store import schedule
from ledger.rounds import workers
from ledger.rounds.prepare import book_stored
from ledger.rounds.stored import post_new

Progress = Callable[[int, int], None]
"""Called with the position reached and the size of the log."""

EXAMPLES = 5
_SET_PATH = "SELECT set_config('search_path', %s, false)"


class Difference(NamedTuple):
    """Rows of one derived table that are not what the log gives."""

    table: str
    rows: int
    examples: list[str]

    def __str__(self) -> str:
        unlisted = self.rows - len(self.examples)
        more = f", and {unlisted:,} more" if unlisted else ""
        return f"{self.table}: {'; '.join(self.examples)}{more}"


def compare(
    progress: Progress | None = None, doubts: placement_check.Doubts | None = None
) -> list[Difference]:
    """Replay the log and name the derived rows that differ. Changes nothing.

    `doubts` collects the rounds whose day, shift or rules are not those then in force.
    """
    with _second_books(doubts) as books:
        return books.replay_and_compare(progress)


def rebuild(progress: Progress | None = None) -> list[Difference]:
    """Replay the log and put right what differs. Tables wait only while a repair is written."""
    with _second_books() as books:
        differences = books.replay_and_compare(progress)
        if differences:
            with log.writing(wait_ms=0):
                books.replay(log.size())
                tally.run()
                books.repair()
    tally.catch_up()
    return differences


class _Table(NamedTuple):
    name: str
    live: str
    second: str
    key: list[str]
    columns: list[str]

    @property
    def same_key(self) -> str:
        return " AND ".join(f"live.{column} = second.{column}" for column in self.key)

    @property
    def differs(self) -> str:
        live, second = (
            ", ".join(f"{side}.{c}" for c in self.columns) for side in ("live", "second")
        )
        return f"({live}) IS DISTINCT FROM ({second})"


class _SecondBooks:
    def __init__(self, tables: list[_Table], doubts: placement_check.Doubts | None) -> None:
        self._tables = tables
        self._doubts = doubts
        self._reached = 0

    def replay_and_compare(self, progress: Progress | None) -> list[Difference]:
        outermost = not connection.in_atomic_block
        with transaction.atomic(), connection.cursor() as cursor:
            if outermost:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            size = log.size()
            cursor_table = next(t for t in self._tables if t.name == "ledger_tallycursor")
            cursor.execute(f"SELECT coalesce(max(size), 0) FROM {cursor_table.live}")
            # The live tallies may lag the log; the second set must lag by just as much.
            tallied = max(0, min(cursor.fetchone()[0], size))
            self.replay(tallied, progress, size)
            cursor.execute('ANALYZE pg_temp.ledger_round (at, "table", position, corrected_by)')
            tally.advance(tallied)
            self.replay(size, progress, size)
            return [found for table in self._tables if (found := self._difference(table))]

    def replay(self, stop: int, progress: Progress | None = None, size: int = 0) -> None:
        batches = workers.in_order(book_stored, schedule(), self._batches(stop))
        for others, (booked, doubts) in batches:
            for stored in map(unseal, others):
                if self._doubts and stored.kind == CorrectionRecord.KIND:
                    self._doubts.add(
                        placement_check.check_correction(stored, _corrected(stored), schedule())
                    )
                project(stored)
            if self._doubts:
                for doubt in doubts:
                    self._doubts.add(doubt, _written_at)
            if booked:
                post_new(booked, first_open_day())
                if progress:
                    progress(booked[-1][0], size)
        open_rounds.replay(self._reached, stop)
        self._reached = stop

    def _batches(self, stop: int) -> Iterator[tuple[list[str], list[str]]]:
        """Pairs, in log order: some records that are not rounds, and the rounds after them."""
        for page in log.pages(self._reached, stop, [RoundRecord.KIND, *projected_kinds()]):
            others: list[str] = []
            for is_round, run in groupby(page, key=lambda row: row[0] == RoundRecord.KIND):
                bodies = [body for _, body in run]
                if is_round:
                    yield others, bodies
                others = [] if is_round else bodies
            if others:
                yield others, []

    def _difference(self, table: _Table) -> Difference | None:
        key = ", ".join(f"coalesce(live.{column}, second.{column})" for column in table.key)
        with connection.cursor() as cursor:
            cursor.execute(
                f"""
                SELECT count(*) OVER (), concat_ws(' ', {key}), CASE
                    WHEN live.{table.key[0]} IS NULL THEN 'is missing'
                    WHEN second.{table.key[0]} IS NULL THEN 'is not from the log'
                    ELSE 'was changed' END
                FROM {table.live} AS live FULL JOIN {table.second} AS second ON {table.same_key}
                WHERE {table.differs} ORDER BY {key} LIMIT {EXAMPLES}
                """
            )
            rows = cursor.fetchall()
        examples = [f"row {row} {fault}" for _, row, fault in rows]
        return Difference(table.name, rows[0][0], examples) if rows else None

    def repair(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL cardroom.rebuilding = on")
            for table in self._tables:
                columns = ", ".join(table.columns)
                cursor.execute(
                    f"""
                    DELETE FROM {table.live} AS live WHERE NOT EXISTS (
                        SELECT FROM {table.second} AS second
                        WHERE {table.same_key} AND NOT ({table.differs})
                    );
                    INSERT INTO {table.live} ({columns})
                    SELECT {columns} FROM {table.second} AS second
                    WHERE NOT EXISTS (SELECT FROM {table.live} AS live WHERE {table.same_key})
                    """
                )
            cursor.execute("SET LOCAL cardroom.rebuilding = off")


def _corrected(correction: Envelope) -> Envelope | None:
    position = correction.read(placement_check.Filed).corrects
    if position is None or not 0 <= position < correction.position:
        return None
    return log.get(position)


def _written_at(key: str) -> datetime | None:
    found = log.find([key])
    return found[key].at if found else None


@contextmanager
def _second_books(doubts: placement_check.Doubts | None = None) -> Iterator[_SecondBooks]:
    tables = _derived_tables()
    with connection.cursor() as cursor:
        cursor.execute("SHOW search_path")
        (usual_path,) = cursor.fetchone()
    try:
        with connection.cursor() as cursor:
            # On a server set to look in pg_temp last, the replay would fill the live books.
            cursor.execute(_SET_PATH, [f"pg_temp, {usual_path}"])
            for table in tables:
                cursor.execute(
                    f"CREATE TEMP TABLE {table.second} (LIKE {table.live} INCLUDING ALL)"
                )
            # These serve searches only, and would slow the replay.
            cursor.execute(
                "DROP INDEX IF EXISTS pg_temp.ledger_round_players_idx, "
                "pg_temp.ledger_round_dealer_idx, pg_temp.ledger_round_day_idx"
            )
        yield _SecondBooks(tables, doubts)
    finally:
        if connection.is_usable() and not connection.needs_rollback:
            with connection.cursor() as cursor:
                cursor.execute(f"DROP TABLE IF EXISTS {', '.join(t.second for t in tables)}")
                cursor.execute(_SET_PATH, [usual_path])


def _derived_tables() -> list[_Table]:
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT relnamespace::regnamespace::text FROM pg_class "
            "WHERE oid = 'audit_record'::regclass"
        )
        (schema,) = cursor.fetchone()
    return [
        _Table(
            model._meta.db_table,
            live=f"{schema}.{quote(model._meta.db_table)}",
            second=f"pg_temp.{quote(model._meta.db_table)}",
            key=[quote(str(field.column)) for field in model._meta.pk_fields],
            columns=[quote(str(field.column)) for field in model._meta.concrete_fields],
        )
        for model in apps.get_models()
        if issubclass(model, Derived)
    ]
