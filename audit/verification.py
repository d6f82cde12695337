"""Checks the log against its checkpoints, trusting only the records' text and a public key."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from heapq import merge
from typing import NamedTuple

from msgspec import Struct

from audit import checkpoints, keys, log, rereading, tree
from audit.chain import Chain, OnRecord, span, stored_pages
from audit.envelope import NO_PREVIOUS
from audit.handovers import Keyring
from audit.merkle import Block
from audit.models import Checkpoint
from audit.signed_notes import Head, Note, Verifier
from games.errors import Refusal

MAX_PROBLEMS = 100
PAGE = 1000

STORED, IN_HOME, KEPT = "the checkpoint", "the home's checkpoint", "your kept checkpoint"


class Reached(Struct):
    """Where a pass over the log ended, so that the next can go on from there."""

    size: int = 0
    tree: list[bytes] = []
    previous: bytes | None = NO_PREVIOUS
    day_sizes: dict[date, int] = {}
    on: date = date.min


@dataclass
class LogReport:
    reached: Reached = field(default_factory=Reached)
    size: int = 0
    signed: int = 0
    """How many records the latest checkpoint covers."""
    reread: int = 0
    """How many of the records before the start were hashed again."""
    has_gaps: bool = False
    is_short: bool = False
    """A checkpoint covers more records than the log has."""
    problems: list[str] = field(default_factory=list)

    def complain(self, text: str) -> None:
        if len(self.problems) < MAX_PROBLEMS:
            self.problems.append(text)
        elif len(self.problems) == MAX_PROBLEMS:
            self.problems.append("There is more; these are the first problems in the log.")


class _Claim(NamedTuple):
    size: int
    root: bytes
    source: str


def verify_log(
    report: LogReport | None = None,
    *,
    key: Verifier | None = None,
    kept: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    on_record: OnRecord = lambda stored, leaf: None,
) -> LogReport:
    """Check the records and checkpoints beyond `report.reached`, and today's share of the others.

    It trusts `key`, or else the home's. `kept` is a checkpoint from earlier.
    """
    report = report or LogReport()
    start = report.reached
    # Signing writes the database and then the home. Reading them in reverse avoids a false alarm.
    in_home = keys.kept_checkpoint()
    last = checkpoints.latest()
    report.signed = last.size if last else 0
    ring = _keyring(key, report, needed=bool(last or in_home or kept))
    if key and not last:
        report.complain(f"Nothing in this log is signed by the key {key.label}.")
    outside = sorted(_outside_claims(ring, in_home, kept, report))
    today, expected = datetime.now(UTC).date(), log.size()
    if start.size and last:
        _check_old(start, today, ring, last.note, outside, report)
    later = [claim for claim in outside if claim.size >= start.size]
    claims = _Claims(merge(_stored_claims(ring, start.size, report), later), report)

    chain = Chain(report.complain, on_record, start.size, start.previous, start.day_sizes)
    grown = tree.GrowingTree(start.size, start.tree)
    odd_block: Block | None = None
    claims.check(grown)
    with closing(stored_pages(start.size)) as pages:
        for page in pages:
            for row in page:
                grown.add(chain.check(row))
                if grown.size == claims.next_size:
                    claims.check(grown)
            made = {b: h for b, h in grown.take_blocks().items() if b.stop <= report.signed}
            if not odd_block and made != (found := tree.stored(made)):
                odd_block = next(block for block in made if made[block] != found.get(block))
            if progress:
                progress(chain.size, expected)
    report.size, report.has_gaps = chain.size, chain.has_gaps
    claims.finish(chain.size)
    if odd_block and not report.problems:
        report.complain(
            f"The stored tree is wrong over records {odd_block.start} to {odd_block.stop - 1}, "
            "though the records are sound. `cardroom checkpoint --rescan` makes it again."
        )
    report.reached = Reached(chain.size, grown.hashes, chain.previous, dict(chain.day_sizes), today)
    return report


def _check_old(
    start: Reached,
    today: date,
    ring: Keyring | None,
    latest: str,
    outside: list[_Claim],
    report: LogReport,
) -> None:
    """Set a share of the old records, and any old checkpoint, against the latest checkpoint."""
    try:
        signed = _open(ring, latest)
    except Refusal as refusal:
        report.complain(f"The latest checkpoint does not verify: {refusal}.")
        return
    report.reread = rereading.reread(start.size, signed, start.on, today, report.complain)
    for size, root, source in outside:
        if 0 < size < start.size and not rereading.begins(signed, size, root):
            report.complain(f"The log is not what {source} of {size:,} records signed.")


def _open(ring: Keyring | None, note: str) -> Head:
    """With no key, which has drawn its own complaint, a checkpoint is taken at its word."""
    return ring.open(note) if ring else Head.of(Note.parse(note))


def _keyring(key: Verifier | None, report: LogReport, *, needed: bool) -> Keyring | None:
    try:
        if key is None and (own := keys.held()):
            key = own.verifier
        if key:
            return keys.keyring(key)
        if needed:
            report.complain(
                "The signatures cannot be checked: this home has no key. Restore "
                f"{keys.path(keys.KEY)}, or give the verifier key with --key."
            )
    except Refusal as refusal:
        report.complain(f"The signatures cannot be checked: {refusal}.")
    return None


def _outside_claims(
    ring: Keyring | None, in_home: str | None, kept: str | None, report: LogReport
) -> Iterator[_Claim]:
    for source, note in ((IN_HOME, in_home), (KEPT, kept)):
        if note is None:
            continue
        try:
            head = ring.open_kept(note) if ring else Head.of(Note.parse(note))
        except Refusal as refusal:
            report.complain(f"{source.capitalize()} does not verify: {refusal}.")
            continue
        if source == IN_HOME and not Checkpoint.objects.filter(size=head.size).exists():
            report.complain(
                f"This home signed a checkpoint of {head.size:,} records that the database does "
                "not have: it was removed, or these are older or other books."
            )
        yield _Claim(head.size, head.root, source)


def _stored_claims(ring: Keyring | None, start: int, report: LogReport) -> Iterator[_Claim]:
    stored = Checkpoint.objects.filter(size__lte=report.signed).order_by("size")
    rest = stored.filter(size__gte=start) if start else stored
    while page := list(rest.values_list("size", "note")[:PAGE]):
        for size, note in page:
            try:
                head = _open(ring, note)
            except Refusal as refusal:
                report.complain(f"The checkpoint of {size:,} records does not verify: {refusal}.")
                continue
            if head.size == size:
                yield _Claim(size, head.root, STORED)
            else:
                report.complain(f"The checkpoint of {head.size:,} records was moved to {size:,}.")
        rest = stored.filter(size__gt=page[-1][0])


class _Claims:
    """Signed roots, smallest tree first, each compared as the pass reaches its size."""

    def __init__(self, claims: Iterator[_Claim], report: LogReport) -> None:
        self._claims = claims
        self._report = report
        self._agreed = 0
        self._broken: set[str] = set()
        self._advance()

    def _advance(self) -> None:
        self._next = next(self._claims, None)
        self.next_size = self._next.size if self._next else -1

    def check(self, grown: tree.GrowingTree) -> None:
        while self._next and self._next.size == grown.size:
            size, root, source = self._next
            if root != grown.root():
                self._differs(size, source)
            elif source == STORED:
                self._agreed = size
            self._advance()

    def _differs(self, size: int, source: str) -> None:
        if source in self._broken or (source == IN_HOME and self._broken):
            return  # Every later root differs for the same reason.
        self._broken.add(source)
        first = self._agreed if source == STORED else 0
        self._report.complain(
            f"The log is not what {source} of {size:,} records signed: history was rewritten "
            f"between records {first} and {size - 1}."
        )

    def finish(self, size: int) -> None:
        """Complain of checkpoints that cover more records than the log now has."""
        furthest: dict[str, int] = {}
        while self._next:
            furthest[self._next.source] = self._next.size
            self._advance()
        for source, signed in furthest.items():
            self._report.is_short |= signed > size and source != KEPT
            if signed > size and source == KEPT:
                # Someone with the key can close up a gap and sign again, so its place is unknown.
                self._report.complain(
                    f"The log has {size:,} records and {source} covers {signed:,}: records were "
                    "removed, from its end or from anywhere before."
                )
            elif signed > size and (source != IN_HOME or furthest.get(STORED) != signed):
                self._report.complain(
                    f"{span(size, signed)} removed from the end: {source} covers {signed:,}."
                )
