"""A second set of the derived tables, and how it is compared with the live set.

The second set is made of temporary tables with the live tables' names. This connection looks
there first, so the ordinary projections fill them while every other goes on undisturbed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.apps import apps
from django.db import connection

from audit.models import Derived
from audit.repairs import Difference

EXAMPLES = 5
_SET_PATH = "SELECT set_config('search_path', %s, false)"


class Table(NamedTuple):
    name: str
    live: str
    second: str
    key: list[str]
    columns: list[str]

    @property
    def listed(self) -> str:
        return ", ".join(self.columns)

    @property
    def _same_key(self) -> str:
        return " AND ".join(f"live.{column} = second.{column}" for column in self.key)

    @property
    def _differs(self) -> str:
        live, second = (
            ", ".join(f"{side}.{c}" for c in self.columns) for side in ("live", "second")
        )
        return f"({live}) IS DISTINCT FROM ({second})"

    def difference(self, among: str = "true") -> Difference | None:
        """Compare the rows that meet a condition."""
        key = ", ".join(f"coalesce(live.{column}, second.{column})" for column in self.key)
        with connection.cursor() as cursor:
            cursor.execute(
                f"""
                SELECT count(*) OVER (), concat_ws(' ', {key}), CASE
                    WHEN live.{self.key[0]} IS NULL THEN 'is missing'
                    WHEN second.{self.key[0]} IS NULL THEN 'is not from the log'
                    ELSE 'was changed' END
                FROM (SELECT * FROM {self.live} WHERE {among}) AS live
                FULL JOIN (SELECT * FROM {self.second} WHERE {among}) AS second ON {self._same_key}
                WHERE {self._differs} ORDER BY {key} LIMIT {EXAMPLES}
                """
            )
            rows = cursor.fetchall()
        examples = [f"row {row} {fault}" for _, row, fault in rows]
        return Difference(self.name, rows[0][0], examples) if rows else None

    def repair(self) -> None:
        execute(
            f"""
            SET LOCAL cardroom.rebuilding = on;
            DELETE FROM {self.live} AS live WHERE NOT EXISTS (
                SELECT FROM {self.second} AS second WHERE {self._same_key} AND NOT ({self._differs})
            );
            INSERT INTO {self.live} ({self.listed})
            SELECT {self.listed} FROM {self.second} AS second
            WHERE NOT EXISTS (SELECT FROM {self.live} AS live WHERE {self._same_key});
            SET LOCAL cardroom.rebuilding = off
            """
        )


class Tables(dict[str, Table]):
    """By name."""

    def __init__(self) -> None:
        quote = connection.ops.quote_name
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT relnamespace::regnamespace::text, current_setting('search_path') "
                "FROM pg_class WHERE oid = 'audit_record'::regclass"
            )
            self._schema, self._usual_path = cursor.fetchone()
        for model in apps.get_models():
            if issubclass(model, Derived):
                name = model._meta.db_table
                self[name] = Table(
                    name,
                    live=f"{self._schema}.{quote(name)}",
                    second=f"pg_temp.{quote(name)}",
                    key=[quote(str(field.column)) for field in model._meta.pk_fields],
                    columns=[quote(str(field.column)) for field in model._meta.concrete_fields],
                )

    @contextmanager
    def doubled(self) -> Iterator[None]:
        """Make the second set, empty, and have this connection use it."""
        try:
            self._look_first_in("pg_temp")
            for table in self.values():
                execute(f"CREATE TEMP TABLE {table.second} (LIKE {table.live} INCLUDING ALL)")
            # These serve searches only, and would slow the replay.
            execute(
                "DROP INDEX IF EXISTS pg_temp.ledger_round_players_idx, "
                "pg_temp.ledger_round_dealer_idx"
            )
            yield
        finally:
            if _can_go_on():
                execute(f"DROP TABLE IF EXISTS {', '.join(t.second for t in self.values())}")
                execute(_SET_PATH, self._usual_path)

    @contextmanager
    def live(self) -> Iterator[None]:
        """Use the live set for a while."""
        self._look_first_in(f"{self._schema}, pg_temp")
        try:
            yield
        finally:
            if _can_go_on():
                self._look_first_in("pg_temp")

    @contextmanager
    def second(self) -> Iterator[None]:
        """Inside `live`, go back to the second set for a while."""
        self._look_first_in("pg_temp")
        try:
            yield
        finally:
            if _can_go_on():
                self._look_first_in(f"{self._schema}, pg_temp")

    @contextmanager
    def log_before(self, position: int) -> Iterator[None]:
        """Hide the records from this position on, such as later versions of the room."""
        earlier = f"SELECT * FROM {self._schema}.audit_record WHERE position < {position:d}"
        execute(f"CREATE TEMP VIEW audit_record AS {earlier}")
        try:
            yield
        finally:
            if _can_go_on():
                execute("DROP VIEW pg_temp.audit_record")

    def _look_first_in(self, schemas: str) -> None:
        # Set each time, since a server may be set to look in pg_temp first or last.
        execute(_SET_PATH, f"{schemas}, {self._usual_path}")


def execute(sql: str, *parameters: Any) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)


def _can_go_on() -> bool:
    """False if the connection is lost, or its transaction has failed and will undo it all."""
    return connection.is_usable() and not connection.needs_rollback
