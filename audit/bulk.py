"""Writing and reading the rows that come in thousands."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import connection, models, transaction
from psycopg import Copy, Cursor
from psycopg.abc import Params


def fetch(query: str, parameters: Params = ()) -> list[tuple[Any, ...]]:
    """Return a query's rows without the ORM, which takes several times as long as the server."""
    connection.ensure_connection()
    with connection.wrap_database_errors, Cursor(connection.connection) as cursor:
        return cursor.execute(query.encode(), parameters, binary=True).fetchall()


@contextmanager
def snapshot() -> Iterator[None]:
    """A transaction whose queries all see the same moment, unless one is open already."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


def copy_rows(
    model: type[models.Model], columns: Sequence[str], rows: Sequence[Sequence[object]]
) -> None:
    if rows:
        with _copying(model, columns) as copy:
            for row in rows:
                copy.write_row(row)


def copy_binary(
    model: type[models.Model], types: Mapping[str, str], rows: Sequence[Sequence[object]]
) -> None:
    """Insert rows with a binary COPY, which is faster for long texts: nothing is escaped."""
    if rows:
        with _copying(model, types, "(FORMAT binary)") as copy:
            copy.set_types(list(types.values()))
            for row in rows:
                copy.write_row(row)


def copy_lines(model: type[models.Model], columns: Sequence[str], lines: Sequence[str]) -> None:
    """Insert rows that are already in COPY's text form."""
    if lines:
        with _copying(model, columns) as copy:
            copy.write("\n".join(lines) + "\n")


@contextmanager
def _copying(model: type[models.Model], columns: Iterable[str], how: str = "") -> Iterator[Copy]:
    quote = connection.ops.quote_name
    table, names = quote(model._meta.db_table), ", ".join(map(quote, columns))
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table} ({names}) FROM STDIN {how}") as copy,
    ):
        yield copy
