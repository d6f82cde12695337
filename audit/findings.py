"""Stores findings. Each gets a reference made from its content, so a rebuild gives the same."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from hashlib import sha256
from typing import Any, NamedTuple

from audit.bulk import copy_rows
from audit.envelope import make_key
from audit.models import Finding as StoredFinding
from games.findings import Finding


class Subject(NamedTuple):
    """What findings are about: a round or, with no round, a table's day."""

    day: date
    at: datetime
    table: str
    round: str = ""
    round_position: int | None = None
    dealer: str = ""


_COLUMNS = ("ref", "scope", *Subject._fields, *Finding.__struct_fields__)


def store(scope: str, found: Iterable[tuple[Subject, Iterable[Finding]]]) -> None:
    rows = [row for subject, findings in found for row in _rows(scope, subject, findings)]
    copy_rows(StoredFinding, _COLUMNS, rows)


def unsaved(scope: str, subject: Subject, findings: Iterable[Finding]) -> list[StoredFinding]:
    """The rows that `store` would write."""
    rows = _rows(scope, subject, findings)
    return [StoredFinding(**dict(zip(_COLUMNS, row, strict=True))) for row in rows]


def _rows(scope: str, subject: Subject, findings: Iterable[Finding]) -> Iterator[tuple[Any, ...]]:
    alike: Counter[str] = Counter()
    for f in findings:
        # The message is left out, so that rewording it does not detach the finding's review.
        what = make_key(scope, subject.table, subject.round, subject.day, f.code, f.event, f.seat)
        alike[what] += 1
        ref = sha256(make_key(what, alike[what]).encode()).hexdigest()[:20]
        details = f.code, f.message, f.event, f.seat, f.player or "", f.owed_cents
        yield ref, scope, *subject, *details
