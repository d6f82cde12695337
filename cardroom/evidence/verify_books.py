"""Verifies the books: the log against its checkpoints, then every derived row against the log."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

from audit.models import Verification
from audit.signed_notes import Verifier
from audit.verification import LogReport, verify_log
from cardroom.installation.database import is_outage
from games.errors import Refusal, printable
from ledger import rebuilding
from ledger.room.placement_check import Doubts
from ledger.rounds.workers import WorkerLost

Progress = Callable[[str, int, int], None]


def verify_books(
    *,
    by: str,
    key: Verifier | None = None,
    kept: str | None = None,
    progress: Progress = lambda label, done, total: None,
    on_notice: Callable[[str], None] = lambda notice: None,
) -> Verification:
    """Check everything and remember the result. `kept` is a checkpoint from earlier.

    A notice is an oddity that the reader should know of, but that honest books can have too.
    """
    report = verify_log(key=key, kept=kept, progress=partial(progress, "Checking the log"))
    problems = report.problems
    if report.has_gaps:
        problems.append("The books were not compared with the log, since records are missing.")
    else:
        doubts = Doubts(lambda fault: report.complain(f"{fault[0].upper()}{fault[1:]}."))
        problems += _derived_rows(partial(progress, "Replaying the log"), doubts, report)
        for notice in doubts.notices():
            on_notice(notice)
    return Verification.objects.create(
        at=datetime.now(UTC),
        by=by,
        size=report.size,
        ok=not problems,
        problems=[printable(problem) for problem in problems],
    )


def _derived_rows(progress: rebuilding.Progress, doubts: Doubts, report: LogReport) -> list[str]:
    try:
        differences = rebuilding.compare(progress, doubts)
    except Exception as error:
        if is_outage(error) or isinstance(error, WorkerLost):
            raise  # An outage says nothing about the books, so no failure is stored.
        reason = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
        return [f"The log could not be replayed ({reason.splitlines()[0][:200]})."]
    problems = [f"The books differ from the log in {difference}." for difference in differences]
    if problems and not report.problems:
        problems.append("The log itself is sound, so `cardroom rebuild` puts these rows right.")
    return problems
