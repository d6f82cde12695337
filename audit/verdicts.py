"""The results of `cardroom verify`. Each is a record, so that none can be edited afterwards."""

from contextlib import suppress
from datetime import UTC, datetime
from heapq import merge
from typing import NamedTuple

from audit import log
from audit.envelope import Envelope, Payload
from audit.models import Record, Verification
from audit.projection import record


class VerificationRecord(Payload, kw_only=True):
    KIND = "verification"
    size: int
    problems: list[str] = []
    notices: list[str] = []
    since: int = 0
    """The records before this position were taken as an earlier verification had found them."""
    reread: int = 0
    """How many of those were hashed again."""
    all_checked_at: datetime | None = None
    """With `since`, the time of the last verification that had none."""
    baseline: bytes = b""
    """The hash of the figures that the next may start from."""


class Verdict(NamedTuple):
    at: datetime
    by: str
    size: int
    problems: list[str]
    notices: list[str]
    ok: bool
    is_recorded: bool
    """False for a row of the Verification table, whose word on a pass is worth nothing."""
    all_checked_at: datetime
    since: int = 0
    reread: int = 0

    @property
    def checked(self) -> int:
        """How many records were checked in full."""
        return self.size - self.since


def remember(result: VerificationRecord, *, by: str, in_log: bool) -> Verdict:
    """Store a result in the log or, if it should not or cannot go there, in the table."""
    if in_log:
        with suppress(log.LogBusy):
            return _of_record(record(result, by=by))
    fields = {"size": result.size, "ok": not result.problems, "problems": result.problems}
    row = Verification.objects.create(at=datetime.now(UTC), by=by, **fields)
    return _of_row(row)._replace(notices=result.notices)


def newest(count: int) -> list[Verdict]:
    """The latest results, newest first. A clock that was set back does not reorder the records."""
    records = Record.objects.filter(kind=VerificationRecord.KIND).order_by("-position")[:count]
    recorded = [_of_record(row.envelope) for row in records]
    others = map(_of_row, Verification.objects.order_by("-pk")[:count])
    return list(merge(recorded, others, key=lambda verdict: verdict.at, reverse=True))[:count]


def latest() -> Verdict | None:
    return next(iter(newest(1)), None)


def _of_record(stored: Envelope) -> Verdict:
    data = stored.read(VerificationRecord)
    return Verdict(
        at=stored.at,
        by=stored.by,
        size=data.size,
        problems=data.problems,
        notices=data.notices,
        ok=not data.problems,
        is_recorded=True,
        all_checked_at=data.all_checked_at or stored.at,
        since=data.since,
        reread=data.reread,
    )


def _of_row(row: Verification) -> Verdict:
    return Verdict(row.at, row.by, row.size, row.problems, [], row.ok, False, row.at)
