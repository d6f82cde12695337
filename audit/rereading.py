"""Hashes old records again, a share of them each day, so that all are read within a period."""

from collections.abc import Callable
from contextlib import closing
from datetime import date

from audit import merkle, tree
from audit.chain import Chain, stored_pages
from audit.signed_notes import Head

PERIOD_DAYS = 30
RUN = 1024
"""The log is dealt out to the days of the period in runs of this many records."""


def reread(
    below: int, signed: Head, last_day: date, today: date, complain: Callable[[str], None]
) -> int:
    """Check the shares of today and of each day missed since `last_day`. Returns how many."""
    days = min(max((today - last_day).days, 1), PERIOD_DAYS)
    due = {(today.toordinal() - back) % PERIOD_DAYS for back in range(days)}
    end, count = min(below, signed.size), 0
    for start in range(0, end, RUN):
        if start // RUN % PERIOD_DAYS in due:
            stop = min(start + RUN, end)
            _check_run(start, stop, signed, complain)
            count += stop - start
    return count


def _check_run(start: int, stop: int, signed: Head, complain: Callable[[str], None]) -> None:
    faults: list[str] = []
    chain = Chain.midway(faults.append, start)
    with closing(stored_pages(start, stop)) as pages:
        leaves = [chain.check(row) for page in pages for row in page]
    if not faults and not _are_signed(start, stop, leaves, signed):
        faults.append(
            f"Records {start} to {stop - 1}, or the stored tree beside them, are not what the "
            "latest checkpoint signed."
        )
    for fault in faults:
        complain(fault)


def _are_signed(start: int, stop: int, leaves: list[bytes], signed: Head) -> bool:
    try:
        grown = tree.frontier(start)
    except tree.LogDamaged:
        return False
    for leaf in leaves:
        grown.add(leaf)
    return begins(signed, stop, grown.root())


def begins(signed: Head, size: int, root: bytes) -> bool:
    """Whether a signed log begins with the tree of this size and root."""
    try:
        proof = tree.proof(merkle.consistency_path(size, signed.size)) if size < signed.size else []
    except tree.LogDamaged:
        return False
    return merkle.is_consistent(size, signed.size, root, signed.root, proof)
