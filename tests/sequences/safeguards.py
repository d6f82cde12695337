"""Ways to take one safeguard out of the books, to show that the sequences then go wrong."""

from contextlib import contextmanager
from unittest.mock import patch

from audit.authors import SYSTEM


@contextmanager
def late_tray():
    """A late slip goes to over and short whole, and not by what its tray still lacks."""
    from ledger.drop import table_slips, trays
    from ledger.journal import Journal

    def only_at_the_close(day, table, *, by):
        return 0 if by == SYSTEM else clear(day, table, by=by)

    clear = trays.clear
    with (
        patch.object(table_slips, "Journal", lambda position, **_: Journal(position)),
        patch.object(trays, "clear", only_at_the_close),
    ):
        yield


def overlap():
    """A correction may show as paid what was already made good."""
    return patch("ledger.rounds.corrections.refuse_overlap")


def reopening():
    """A closed finding stays closed when its amount changes."""
    from ledger.rounds import restating

    def never_reopen(*arguments):
        return [step for step in due(*arguments) if step[1] != "reopen"]

    due = restating.reviews_due
    return patch.object(restating, "reviews_due", never_reopen)


def lapsing():
    """A request can be approved after its subject has changed."""
    return patch("ledger.approvals.why_outdated", return_value="")


WITHOUT = {way.__name__.replace("_", "-"): way for way in (late_tray, overlap, reopening, lapsing)}
