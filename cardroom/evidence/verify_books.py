"""Verifies the books: the log against its checkpoints and rules, and then all else against it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import msgspec

from audit import verdicts
from audit.bulk import fetch, snapshot
from audit.envelope import Envelope
from audit.signed_notes import Verifier
from audit.verdicts import Verdict, VerificationRecord
from audit.verification import LogReport, Reached, verify_log
from cardroom.evidence import people
from cardroom.evidence.meaning import MALFORMED, Meaning, Memory
from cardroom.evidence.statements import Seen, Statements
from cardroom.installation.database import is_outage
from games.errors import Refusal, printable
from ledger import rebuilding, tally
from ledger.rebuilding import baselines
from ledger.rebuilding.baselines import VERIFICATION, Baseline
from ledger.rounds.workers import WorkerLost

Progress = Callable[[str, int, int], None]

MAX_NOTICES = 100

logger = logging.getLogger(__name__)

# The constraint that forbids these can be dropped.
_REPEATED_KEYS = """
    SELECT position, kind FROM audit_record AS later WHERE position >= %s AND EXISTS (
        SELECT FROM audit_record WHERE key = later.key AND position < later.position
    ) ORDER BY 1 LIMIT 10
"""


class _Notes(msgspec.Struct):
    """What the checks of the log need in order to go on from where they stopped."""

    reached: Reached = msgspec.field(default_factory=Reached)
    memory: Memory = msgspec.field(default_factory=Memory)
    seen: Seen = msgspec.field(default_factory=Seen)


def verify_books(
    *,
    by: str,
    key: Verifier | None = None,
    kept: str | None = None,
    only_new: bool = False,
    progress: Progress = lambda label, done, total: None,
) -> Verdict:
    """Check the books and record the result. `kept` is a checkpoint from earlier.

    `only_new` goes on from the last verification, if that passed and its baseline is at hand.
    """
    last = verdicts.latest() if only_new else None
    start = baselines.latest(VERIFICATION) if last and last.ok else None
    run = _Run(start, key, kept, progress)
    if start and run.replay_failed:
        # A part of the books can mislead, so it takes the whole to call a row or a report false.
        logger.warning("verifying everything, to confirm this: %s", run.report.problems[0])
        run = _Run(None, key, kept, progress)
    report = run.report
    result = VerificationRecord(
        size=report.size,
        problems=list(map(printable, report.problems)),
        notices=list(map(printable, run.notices[:MAX_NOTICES])),
        since=run.since,
        reread=report.reread,
        all_checked_at=last.all_checked_at if last and run.since else None,
        baseline=run.baseline,
    )
    # A record would stop a restore into empty books, and would hide how a short log had ended.
    verdict = verdicts.remember(result, by=by, in_log=bool(report.size) and not report.is_short)
    if verdict.is_recorded:
        baselines.forget_all_but(VERIFICATION, run.baseline)
    return verdict


class _Run:
    """One pass, from a baseline or from the beginning."""

    def __init__(
        self, start: Baseline | None, key: Verifier | None, kept: str | None, progress: Progress
    ) -> None:
        self.notices: list[str] = []
        self.baseline = b""
        self.replay_failed = False
        self._notes = msgspec.json.decode(start.notes, type=_Notes) if start else _Notes()
        self.report = LogReport(self._notes.reached)
        self.since = self._notes.reached.size
        self._check_log(key, kept, partial(progress, "Checking the log"))
        if self.report.has_gaps:
            self._fail("the books were not compared with the log, since records are missing")
            return
        with self._unless_unreadable("People and tokens could not be checked"), snapshot():
            for difference in people.differences():
                self.report.complain(difference)
        problems_before = len(self.report.problems)
        with self._unless_unreadable("The log could not be replayed"):
            self._replay(start, partial(progress, "Replaying the log"))
        self.replay_failed = not problems_before and bool(self.report.problems)

    def _fail(self, fault: str) -> None:
        self.report.complain(f"{fault[0].upper()}{fault[1:]}.")

    def _check_log(self, key: Verifier | None, kept: str | None, show: rebuilding.Progress) -> None:
        notes = self._notes
        meaning = Meaning(self._fail, notes.memory, keys_are_unique=True)
        statements = Statements(self._fail, notes.seen)

        def check(stored: Envelope, leaf: bytes) -> None:
            try:
                statements.add(stored, leaf)
                meaning.add(stored)
            except (Refusal, *MALFORMED):
                self._fail(f"record {stored.position} ({stored.kind}) cannot be understood")

        verify_log(self.report, key=key, kept=kept, progress=show, on_record=check)
        notes.reached = self.report.reached
        self.notices += meaning.notices
        for position, kind in fetch(_REPEATED_KEYS, [self.since]):
            self._fail(f"record {position} ({kind}) is there twice: an earlier one has its key")

    def _replay(self, start: Baseline | None, show: rebuilding.Progress) -> None:
        report = self.report
        if start and report.problems:
            return  # It would prove nothing, and the next verification starts from the beginning.
        if start:
            tally.run()
        keep = msgspec.json.encode(self._notes) if report.size and not report.problems else None
        differences, objections, self.baseline = rebuilding.check(show, start=start, keep=keep)
        self.notices = objections.doubts.notices() + self.notices
        for fault in objections.faults:
            self._fail(fault)
        is_sound = not report.problems
        report.problems += [f"The books differ from the log in {found}." for found in differences]
        if differences and is_sound:
            report.complain("The log itself is sound, so `cardroom rebuild` puts these rows right.")

    @contextmanager
    def _unless_unreadable(self, complaint: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if is_outage(error) or isinstance(error, WorkerLost):
                raise  # An outage says nothing about the books, so no failure is stored.
            why = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
            self.report.problems.append(f"{complaint} ({why.splitlines()[0][:200]}).")
