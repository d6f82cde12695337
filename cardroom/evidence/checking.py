"""Verifies a bundle with nothing but a public key. No Django, no database, no home."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

import msgspec

from audit import merkle
from audit.envelope import Envelope, leaf_hash, unseal
from audit.handovers import Keyring
from audit.signed_notes import Head, Note, Verifier, from_base64
from cardroom.evidence import layout, results
from cardroom.evidence.archive import Archive, open_archive
from cardroom.evidence.layout import BadBundle, EvidenceRecord, Withheld
from cardroom.evidence.rounds import Rounds
from games.errors import Refusal, quoted
from ledger.records import (
    AwardRecord,
    CloseRecord,
    CorrectionRecord,
    RoomRecord,
    RoundRecord,
    round_key,
)
from ledger.room.versions import Schedule

MAX_HELD_BYTES = 128 << 20
"""The limit on room and award records, which are the only ones kept in memory."""
_MALFORMED = (
    msgspec.MsgspecError,
    ValueError,
    LookupError,
    TypeError,
    RecursionError,
    OverflowError,
)


@dataclass
class Verified:
    statement: EvidenceRecord
    exported: Envelope
    head: Head
    key: Verifier
    """The key that signed: the trusted one, or a successor."""
    records: int = 0
    withheld: int = 0
    rounds: int = 0
    corrections: int = 0
    notices: list[str] = field(default_factory=list)
    """Oddities that the reader should know of, but that honest books can have too."""


def verify_bundle(path: Path, key: Verifier, kept: str | None = None) -> Verified:
    """Return what the bundle proves, or raise BadBundle. `kept` is an earlier checkpoint."""
    with open_archive(path) as archive:
        with _reading(layout.KEYS):
            ring = Keyring(key, archive.lines(layout.KEYS))
        _check_files(archive, ring.keys[-1])
        with _reading(layout.CHECKPOINT):
            head = ring.open(archive.text(layout.CHECKPOINT))
        if ring.key_for(head.size) != ring.keys[-1]:
            raise BadBundle("the checkpoint is signed by a key that was retired")
        with _reading(layout.STATEMENT):
            exported = _statement(archive, head)
            verified = Verified(exported.read(EvidenceRecord), exported, head, ring.keys[-1])
        if kept is not None:
            with _reading("your kept checkpoint"):
                _check_continues(archive, verified, ring.open_kept(kept))
        with _reading(layout.RECORDS):
            rooms, awards, corrected = _check_records(archive, verified)
            schedule = Schedule(rooms)
        rounds = Rounds(archive, verified.statement, schedule, corrected)
        with _reading(layout.RESULTS):
            settled = results.settle_all(rounds.checked(), schedule, results.awards_in(awards))
            _check_results(archive, settled)
        verified.notices = rounds.notices()
    return verified


@contextmanager
def _reading(subject: str) -> Iterator[None]:
    """Turn any error of parsing into BadBundle, since even a signed file may be malformed."""
    try:
        yield
    except BadBundle:
        raise
    except Refusal as refusal:
        raise BadBundle(f"{subject}: {refusal}") from None
    except _MALFORMED as error:
        reason = f"{type(error).__name__}: {str(error)[:120]}"
        raise BadBundle(f"{subject} cannot be understood ({reason})") from None


def _check_files(archive: Archive, key: Verifier) -> None:
    with _reading(layout.MANIFEST):
        text = archive.text(layout.MANIFEST)
        manifest = Note.parse(text)
    # Nothing else covers the manifest's own bytes, so a second signature is a change too.
    if not key.has_signed(manifest) or len(manifest.signatures) != 1:
        raise BadBundle(
            f"the manifest is not signed by the key {key.label} alone: the bundle was changed, "
            "or is another room's, or is older than this key"
        )
    title, *listed = manifest.text.splitlines()
    if title != layout.TITLE or len(listed) != len(layout.LISTED):
        raise BadBundle(f"the format is {quoted(title)}; upgrade Cardroom to read it")
    for name, line in zip(layout.LISTED, listed, strict=True):
        # The signed size is compared first, so that a bomb is never unpacked.
        if not line.startswith(f"{name} {archive.size(name)} ") or line != archive.listing(name):
            raise BadBundle(f"the file {name} was changed or cut")


def _hashes(archive: Archive, name: str) -> Iterator[bytes]:
    for line in archive.lines(name):
        if len(hash_ := from_base64(line)) != merkle.HASH_BYTES:
            raise BadBundle(f"{name} has a line that is not a hash")
        yield hash_


def _statement(archive: Archive, head: Head) -> Envelope:
    (body,) = archive.lines(layout.STATEMENT)
    envelope, last = unseal(body), head.size - 1
    proof = list(_hashes(archive, layout.STATEMENT_PROOF))
    if (envelope.kind, envelope.position) != (EvidenceRecord.KIND, last) or not merkle.is_included(
        last, head.size, leaf_hash(body), proof, head.root
    ):
        raise BadBundle("the statement is not the last record under the checkpoint")
    return envelope


def _check_continues(archive: Archive, verified: Verified, kept: Head) -> None:
    head = verified.head
    if kept.size > head.size:
        raise BadBundle(
            f"your kept checkpoint covers {kept.size:,} records and this bundle's only "
            f"{head.size:,}: the bundle is the older of the two, or the log was cut short"
        )
    if kept.size not in {0, head.size, verified.statement.since}:
        raise BadBundle(
            "it has no proof from your kept checkpoint; give the room that file and ask for "
            "`cardroom evidence --checkpoint FILE`"
        )
    proof = list(_hashes(archive, layout.SINCE_PROOF)) if kept.size < head.size else []
    if kept.size and not merkle.is_consistent(kept.size, head.size, kept.root, head.root, proof):
        raise BadBundle(
            f"the log is not what your kept checkpoint of {kept.size:,} records signed: "
            "history was rewritten"
        )


class _RangeProof:
    """Builds the root from the bundle's leaves and the hashes of the gaps between them."""

    def __init__(self, archive: Archive, head: Head) -> None:
        self._hashes = _hashes(archive, layout.RECORDS_PROOF)
        self._head = head
        self._tree = merkle.Frontier()

    def add(self, position: int, leaf: bytes) -> None:
        if not self._tree.size <= position < self._head.size or len(leaf) != merkle.HASH_BYTES:
            raise BadBundle(f"record {position} is out of place")
        self._bridge(position)
        self._tree.add(leaf)

    def finish(self) -> None:
        self._bridge(self._head.size)
        if self._tree.root() != self._head.root or next(self._hashes, None):
            raise BadBundle("the records are not the ones that the checkpoint signed")

    def _bridge(self, stop: int) -> None:
        for block in merkle.blocks(self._tree.size, stop):
            self._tree.add(next(self._hashes, b""), block.height)


def _check_records(
    archive: Archive, verified: Verified
) -> tuple[list[str], list[Envelope], set[int]]:
    """Proves each record, and that none is left out.

    Gives the rooms, the awards, and the positions of the records that are corrected.
    """
    statement, proof = verified.statement, _RangeProof(archive, verified.head)
    rooms: dict[int, str] = {}
    awards, corrected, held_bytes = [], set(), 0
    closed, has_its_round = statement.closed, not statement.positions
    for line in archive.lines(layout.RECORDS):
        if line.startswith(layout.WITHHELD_PREFIX):
            hidden = msgspec.json.decode(line, type=Withheld)
            proof.add(hidden.position, hidden.withheld)
            _count(verified, hidden.position, hidden.day_index)
            verified.withheld += 1
            continue
        envelope = unseal(line)
        proof.add(envelope.position, leaf_hash(line))
        if envelope.kind in {RoomRecord.KIND, AwardRecord.KIND}:
            held_bytes += len(line)
            if held_bytes > MAX_HELD_BYTES:
                raise BadBundle("the room and award records are too large")
        if envelope.kind == RoomRecord.KIND:
            rooms[envelope.position] = line.decode()
            continue
        if envelope.day != statement.day:
            raise BadBundle(f"record {envelope.position} is not of gaming day {statement.day}")
        _count(verified, envelope.position, envelope.day_index)
        if envelope.kind == AwardRecord.KIND:
            awards.append(envelope)
        elif envelope.kind == RoundRecord.KIND:
            verified.rounds += 1
            has_its_round = has_its_round or envelope.key == round_key(
                statement.table, statement.round
            )
        elif envelope.kind == CorrectionRecord.KIND:
            verified.corrections += 1
            corrected.add(envelope.read(CorrectionRecord).corrects)
        closed |= envelope.kind == CloseRecord.KIND
    proof.finish()
    _check_complete(verified, list(rooms), closed=closed, has_its_round=has_its_round)
    return list(rooms.values()), awards, corrected


def _count(verified: Verified, position: int, day_index: int | None) -> None:
    listed, place = verified.statement.positions, verified.records
    is_next = listed[place : place + 1] == [position] if listed else day_index == place
    if not is_next:
        raise BadBundle(f"a record was left out, or added, just before record {position}")
    verified.records += 1


def _check_complete(
    verified: Verified, rooms: list[int], *, closed: bool, has_its_round: bool
) -> None:
    statement = verified.statement
    promised = len(statement.positions) or statement.count
    if verified.records != promised:
        raise BadBundle(f"records were left out: it has {verified.records:,} of {promised:,}")
    if rooms != statement.rooms:
        raise BadBundle("a version of the room's rules was left out")
    if not has_its_round or bool(statement.positions) != bool(statement.round):
        raise BadBundle("the receipt does not hold the round that it names")
    if verified.withheld and (closed or statement.positions):
        raise BadBundle("records are withheld, but nothing of a closed day or a receipt is in play")


def _check_results(archive: Archive, settled: Iterator[bytes]) -> None:
    for ours, theirs in zip_longest(settled, archive.lines(layout.RESULTS)):
        if ours == theirs:
            continue
        if ours is None or theirs is None:
            raise BadBundle("there is not exactly one result for each round")
        if (right := results.without_wording(ours)) != results.without_wording(theirs):
            raise BadBundle(
                f"{right['table']} round {right['round']} (record {right['position']}) "
                "does not settle to the result in the bundle"
            )
