"""Writes a gaming day's bundle or a round's receipt, a page of records at a time."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from hashlib import sha256
from heapq import merge
from itertools import islice
from tempfile import TemporaryFile
from typing import IO, BinaryIO, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from django.db.models import QuerySet

from audit import checkpoints, log, merkle, tree
from audit.envelope import Envelope, Payload, leaf_hash, make_key, seal, unseal
from audit.handovers import KeyRecord
from audit.models import Record
from audit.reviews import ReviewRecord
from audit.signed_notes import Head, Note, to_base64
from cardroom.evidence import layout, results
from cardroom.evidence.layout import EvidenceRecord, Withheld
from games.errors import Refusal
from ledger import live, records, tally
from ledger.journal import is_closed
from ledger.models import Round
from ledger.room.store import schedule

PAGE = 1000

_NAMING_A_ROUND = (records.RequestRecord, records.MakeGoodRecord, ReviewRecord)


class _Place(Payload):
    table: str = ""
    round: str = ""


class _Row(NamedTuple):
    position: int
    kind: str
    day_index: int | None
    body: str


def write_day(day: date, out: BinaryIO, *, by: str, since: int = 0) -> Head:
    """`since` is the size of a checkpoint that the regulator kept. Gives the new checkpoint."""
    check_request(day, since)
    return _write(lambda: _statement(day, since), out, by)


def write_receipt(row: Round, out: BinaryIO, *, by: str, since: int = 0) -> Head:
    """One round, with its corrections, requests, decisions, reviews and award."""
    check_request(row.day, since)

    def statement() -> EvidenceRecord:
        return msgspec.structs.replace(
            _statement(row.day, since),
            every_room=True,
            table=row.table,
            round=row.number,
            positions=sorted(envelope.position for envelope in _about(row)),
        )

    return _write(statement, out, by)


def check_request(day: date, since: int = 0) -> None:
    """Refuse what cannot be exported. Writes nothing."""
    if not log.day_size(day):
        raise Refusal("not_found", f"nothing is recorded for gaming day {day}", field="day")
    if since > log.size():
        message = (
            f"the kept checkpoint has {since:,} records, and the log has fewer: it is another "
            "log's, or this one was cut short"
        )
        raise Refusal("bad_value", message, field="since")


def _statement(day: date, since: int) -> EvidenceRecord:
    rooms = list(schedule().versions)
    return EvidenceRecord(
        day=day, count=log.day_size(day), closed=is_closed(day), rooms=rooms, since=since
    )


def _about(row: Round) -> Iterator[Envelope]:
    def of_the_day(kind: str) -> Iterator[Envelope]:
        bodies = Record.objects.filter(day=row.day, kind=kind).values_list("body", flat=True)
        return map(unseal, bodies)

    place = row.table, row.number
    kinds = records.RoundRecord.KIND, records.AwardRecord.KIND
    yield from log.find([make_key(kind, *place) for kind in kinds]).values()
    for envelope in of_the_day(records.CorrectionRecord.KIND):
        corrected = envelope.read(records.CorrectionRecord).round
        if (corrected.table, corrected.round) == place:
            yield envelope
    naming = set()
    for kind in _NAMING_A_ROUND:
        for envelope in of_the_day(kind.KIND):
            data = envelope.read(_Place)
            if (data.table, data.round) == place:
                naming.add(envelope.position)
                yield envelope
    for envelope in of_the_day(records.DecisionRecord.KIND):
        if envelope.read(records.DecisionRecord).request in naming:
            yield envelope


def _write(state: Callable[[], EvidenceRecord], out: BinaryIO, by: str) -> Head:
    tally.catch_up(wait=False)  # A royal that awaits its award would be shown as incomplete.
    envelope, checkpoint, signer = checkpoints.sign_statement(state, by=by)
    statement, head = envelope.read(EvidenceRecord), Head.of(Note.parse(checkpoint.note))
    handovers = Record.objects.filter(kind=KeyRecord.KIND, position__lt=head.size)
    since = merkle.consistency_path(statement.since, head.size) if statement.since else []
    with ZipFile(out, "w", ZIP_DEFLATED, compresslevel=3) as archive, TemporaryFile() as proof:
        contents: dict[str, Iterable[bytes]] = {
            layout.CHECKPOINT: checkpoint.note.encode().splitlines(),
            layout.KEYS: (row.body.encode() for row in _rows(handovers)),
            layout.STATEMENT: [seal(envelope)],
            layout.STATEMENT_PROOF: _proof(merkle.inclusion_path(envelope.position, head.size)),
            layout.SINCE_PROOF: _proof(since),
            layout.RECORDS: _records(statement, head, proof),
            layout.RECORDS_PROOF: _spooled(proof),
            layout.RESULTS: _results(statement),
        }
        listing = "".join(_add(archive, name, contents[name]) for name in layout.LISTED)
        manifest = Note.sign(f"{layout.TITLE}\n{listing}", signer)
        _add(archive, layout.MANIFEST, str(manifest).encode().splitlines())
    return head


def _add(archive: ZipFile, name: str, lines: Iterable[bytes]) -> str:
    """Write one file, and give its line of the manifest."""
    digest, size, lines = sha256(), 0, iter(lines)
    with archive.open(name, "w", force_zip64=True) as file:
        while chunk := b"".join([line + b"\n" for line in islice(lines, PAGE)]):
            digest.update(chunk)
            size += file.write(chunk)
    return f"{name} {size} {digest.hexdigest()}\n"


def _proof(path: list[range]) -> list[bytes]:
    return [to_base64(hash_).encode() for hash_ in tree.proof(path)]


def _spooled(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    while hash_ := file.read(merkle.HASH_BYTES):
        yield to_base64(hash_).encode()


def _rows(found: QuerySet[Record]) -> list[_Row]:
    return list(map(_Row._make, found.order_by("position").values_list(*_Row._fields)))


def _subject(statement: EvidenceRecord, *kinds: str) -> Iterator[_Row]:
    """The records that the statement is about: all of them, or those of some kinds."""
    found = Record.objects.filter(day=statement.day, **({"kind__in": kinds} if kinds else {}))
    if statement.positions:
        yield from _rows(found.filter(position__in=statement.positions))
        return
    for first in range(0, statement.count, PAGE):
        last = min(first + PAGE, statement.count) - 1
        yield from _rows(found.filter(day_index__range=(first, last)))


def _records(statement: EvidenceRecord, head: Head, proof: IO[bytes]) -> Iterator[bytes]:
    """The lines of the records' file. The hashes of the gaps between them go to `proof`."""
    rooms = (_rows(Record.objects.filter(position=at))[0] for at in statement.rooms)
    rows, frontier, count = merge(rooms, _subject(statement)), merkle.Frontier(), 0

    def bridge(gap: Iterable[merkle.Block], known: dict[merkle.Block, bytes]) -> None:
        for block in gap:
            frontier.add(known[block], block.height)
            proof.write(known[block])

    while page := list(islice(rows, PAGE)):
        starts = [frontier.size, *(row.position + 1 for row in page[:-1])]
        gaps = [list(merkle.blocks(at, row.position)) for at, row in zip(starts, page, strict=True)]
        known = _hashes([block for gap in gaps for block in gap])
        hidden = _in_play(page, statement)
        for gap, row in zip(gaps, page, strict=True):
            bridge(gap, known)
            body = row.body.encode()
            frontier.add(leaf := leaf_hash(body))
            if row.position in hidden:
                body = msgspec.json.encode(Withheld(leaf, row.position, row.day_index or 0))
            yield body
        count += len(page)
    known = _hashes(list(merkle.blocks(frontier.size, head.size)))
    bridge(known, known)
    promised = len(statement.rooms) + (len(statement.positions) or statement.count)
    if (frontier.root(), count) != (head.root, promised):
        raise tree.LogDamaged("the records are not the ones that were signed")


def _hashes(blocks: list[merkle.Block]) -> dict[merkle.Block, bytes]:
    return dict(zip(blocks, tree.hashes(blocks), strict=True))


def _in_play(page: list[_Row], statement: EvidenceRecord) -> set[int]:
    hidden = live.withheld([row.position for row in page])
    if hidden and statement.closed:
        message = (
            f"gaming day {statement.day} is closed but has a round in play, which its bundle may "
            "neither show nor leave out; once its table ends it, or it is flagged as left open and "
            "ended with `cardroom finish`, export again"
        )
        raise Refusal("round_in_play", message)
    return hidden


def _results(statement: EvidenceRecord) -> Iterator[bytes]:
    awarded = _subject(statement, records.AwardRecord.KIND)
    awards = results.awards_in(unseal(row.body) for row in awarded)
    bodies = (row.body.encode() for row in _subject(statement, *results.SETTLED_KINDS))
    yield from results.settle_all(bodies, schedule(), awards)
