"""PostgreSQL's session locks, which span transactions and die with their holder."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error, connection


@contextmanager
def holding(lock: int, *, wait: bool = True, shared: bool = False) -> Iterator[bool]:
    """Hold a lock, and yield True. With `wait=False`, yield False if another session has it."""
    mode = "_shared" if shared else ""
    take = f"pg_advisory_lock{mode}(%s) IS NOT NULL" if wait else f"pg_try_advisory_lock{mode}(%s)"
    free = f"pg_advisory_unlock{mode}(%s)"
    if not _ask(take, lock):
        yield False
        return
    try:
        yield True
    except BaseException:
        try:
            _ask(free, lock)
        except Error:
            # A failed transaction takes no statement, and the lock would outlive its rollback.
            connection.close()
        raise
    _ask(free, lock)


def _ask(call: str, lock: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {call}", [lock])
        return bool(cursor.fetchone()[0])
