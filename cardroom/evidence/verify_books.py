"""Verifies the books: the log against its checkpoints and rules, and then all else against it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from audit import verdicts
from audit.bulk import fetch, snapshot
from audit.envelope import Envelope
from audit.signed_notes import Verifier
from audit.verdicts import Verdict, VerificationRecord
from audit.verification import LogReport, verify_log
from cardroom.evidence import people
from cardroom.evidence.meaning import MALFORMED, Meaning
from cardroom.evidence.statements import Statements
from cardroom.installation.database import is_outage
from games.errors import Refusal, printable
from ledger import rebuilding
from ledger.room.placement_check import Doubts
from ledger.rounds.workers import WorkerLost

Progress = Callable[[str, int, int], None]

MAX_NOTICES = 100

# The constraint that forbids these can be dropped.
_REPEATED_KEYS = """
    SELECT max(position), min(kind) FROM audit_record WHERE key IS NOT NULL
    GROUP BY key HAVING count(*) > 1 ORDER BY 1 LIMIT 10
"""


def verify_books(
    *,
    by: str,
    key: Verifier | None = None,
    kept: str | None = None,
    progress: Progress = lambda label, done, total: None,
) -> Verdict:
    """Check everything and record the result. `kept` is a checkpoint from earlier."""
    report = LogReport()

    def fail(fault: str) -> None:
        report.complain(f"{fault[0].upper()}{fault[1:]}.")

    meaning, statements = Meaning(fail, keys_are_unique=True), Statements(fail)

    def check(stored: Envelope, leaf: bytes) -> None:
        try:
            statements.add(stored, leaf)
            meaning.add(stored)
        except (Refusal, *MALFORMED):
            fail(f"record {stored.position} ({stored.kind}) cannot be understood")

    show = partial(progress, "Checking the log")
    verify_log(key=key, kept=kept, progress=show, on_record=check, report=report)
    for position, kind in fetch(_REPEATED_KEYS):
        fail(f"record {position} ({kind}) is there twice: an earlier record has the same key")
    doubts = Doubts(fail)
    if report.has_gaps:
        fail("the books were not compared with the log, since records are missing")
    else:
        with _unless_unreadable("The log could not be replayed", report):
            _compare_rows(partial(progress, "Replaying the log"), doubts, report)
        with _unless_unreadable("People and tokens could not be checked", report), snapshot():
            for difference in people.differences():
                report.complain(difference)
    notices = [*doubts.notices(), *meaning.notices][:MAX_NOTICES]
    result = VerificationRecord(
        size=report.size,
        problems=list(map(printable, report.problems)),
        notices=list(map(printable, notices)),
    )
    # A record would stop a restore into empty books, and would hide how a short log had ended.
    return verdicts.remember(result, by=by, in_log=bool(report.size) and not report.is_short)


def _compare_rows(progress: rebuilding.Progress, doubts: Doubts, report: LogReport) -> None:
    differences = rebuilding.compare(progress, doubts)
    is_sound = not report.problems
    report.problems += [f"The books differ from the log in {found}." for found in differences]
    if differences and is_sound:
        report.complain("The log itself is sound, so `cardroom rebuild` puts these rows right.")


@contextmanager
def _unless_unreadable(complaint: str, report: LogReport) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if is_outage(error) or isinstance(error, WorkerLost):
            raise  # An outage says nothing about the books, so no failure is stored.
        reason = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
        report.problems.append(f"{complaint} ({reason.splitlines()[0][:200]}).")
