"""Derives the books again from the log, beside the live ones, to check or repair those."""

from typing import NamedTuple

from audit.repairs import Difference
from ledger import tally
from ledger.rebuilding import baselines
from ledger.rebuilding.baselines import Baseline
from ledger.rebuilding.replay import Objections, Progress, second_books

__all__ = ["Checked", "Difference", "Progress", "check", "compare", "rebuild"]


class Checked(NamedTuple):
    differences: list[Difference]
    objections: Objections
    baseline: bytes
    """The hash of the figures that a later check may start from, if they were kept."""


def check(
    progress: Progress | None = None, *, start: Baseline | None = None, keep: bytes | None = None
) -> Checked:
    """Replay the log, from `start` or else from its beginning, and change no row of the books.

    With `keep`, sound books leave a new baseline, which holds those bytes for the caller.
    """
    objections = Objections()
    with second_books(objections) as books:
        differences = books.replay_and_compare(progress, start)
        if differences or objections.faults or keep is None:
            return Checked(differences, objections, b"")
        return Checked([], objections, books.keep(baselines.VERIFICATION, keep))


def compare() -> list[str]:
    """Everything that a replay of the whole log finds wrong."""
    checked = check()
    return [*checked.objections.faults, *map(str, checked.differences)]


def rebuild(progress: Progress | None = None, *, by: str | None = None) -> list[Difference]:
    """Replay the log and put right what differs. Tables wait only while a repair is written.

    The repair is recorded in the name `by`. A restore, which repairs nothing, gives none.
    """
    with second_books() as books:
        if differences := books.replay_and_compare(progress):
            books.repair(differences, by)
    tally.catch_up()
    return differences
