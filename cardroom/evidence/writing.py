"""Writes a bundle of some gaming days, of one round or of the whole log, a page at a time."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from hashlib import sha256
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO, Any, BinaryIO, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from django.db.models import Max, Q, QuerySet

from audit import checkpoints, listings, log, merkle, tree
from audit.envelope import Envelope, Payload, leaf_hash, make_key, seal, unseal
from audit.handovers import KeyRecord
from audit.models import Record
from audit.pins import SERIES_OF_KIND, Listing
from audit.reviews import ReviewRecord
from audit.signed_notes import Head, Note, to_base64
from cardroom.evidence import layout, results
from cardroom.evidence.layout import EvidenceRecord, PinLine, Withheld, WitnessedLine
from cardroom.evidence.meaning import ON_THE_REQUESTS_DAY, ONLY_MENTION_A_REQUEST
from cardroom.models import Cosignature
from cardroom.witnesses.selectors import for_bundle
from games.errors import Refusal
from ledger import live, records, tally
from ledger.models import ClosedDay, Request, Round
from ledger.room.store import schedule

PAGE = 1000

_NAMING_A_ROUND = (
    *(records.RequestRecord, records.MakeGoodRecord, ReviewRecord),
    *(records.AwardRevisedRecord, records.RestatementRecord, records.RoundMovedRecord),
)


class _Place(Payload):
    table: str = ""
    round: str = ""


class _Citing(Payload):
    request: int | None = None


class _Row(NamedTuple):
    position: int
    day: date | None
    day_index: int | None
    body: str


def write_day(
    day: date, out: BinaryIO, *, by: str, since: int = 0, last: date | None = None
) -> Head:
    """Write the bundle of a gaming day, or of those up to `last`, and return its checkpoint.

    `since` is the size of a checkpoint that the regulator kept.
    """
    check_request(day, since, last)
    last = last or day
    # Most of the search is done before the log is locked.
    searched = log.size()
    cited = _cited(day, last, Q(position__lt=searched))

    def statement(listing: Listing) -> EvidenceRecord:
        all_cited = sorted(cited | _cited(day, last, Q(position__gte=searched)))
        return _of_days(listing, day, last, since=since, cited=all_cited)

    return _write(statement, out, by)


def write_receipt(row: Round, out: BinaryIO, *, by: str, since: int = 0) -> Head:
    """Write one round, with its corrections, requests, decisions, reviews and award."""
    check_request(row.day, since)

    def statement(listing: Listing) -> EvidenceRecord:
        positions = sorted(envelope.position for envelope in _about(row))
        receipt = {"table": row.table, "round": row.number, "positions": positions}
        return _of_days(listing, row.day, row.day, since=since, every_room=True, **receipt)

    return _write(statement, out, by)


def write_log(out: BinaryIO, *, by: str, since: int = 0) -> Head:
    """Write every record. Unlike a backup, that holds no key, password, token or player's name."""
    check_request(None, since)

    def statement(listing: Listing) -> EvidenceRecord:
        rooms, pin = list(schedule().versions), listing.pin()
        return EvidenceRecord(
            whole=True, count=log.size(), closed=False, rooms=rooms, since=since, pin=pin
        )

    return _write(statement, out, by)


def check_request(day: date | None, since: int = 0, last: date | None = None) -> None:
    """Refuse what cannot be exported, and write nothing. With no day, it is the whole log."""
    if day and last and last < day:
        raise Refusal("bad_value", f"the range starts on {day}, after its end", field="last")
    if day is None:
        schedule().current  # noqa: B018 - It refuses if no room is set up.
    elif not Record.objects.filter(day__range=(day, last or day)).exists():
        days = f"gaming days {day} to {last}" if last and last != day else f"gaming day {day}"
        raise Refusal("not_found", f"nothing is recorded for {days}", field="day")
    if since > log.size():
        message = (
            f"the kept checkpoint has {since:,} records, and the log has fewer: it is another "
            "log's, or this one was cut short"
        )
        raise Refusal("bad_value", message, field="since")


def file_name(day: date | None, last: date | None = None) -> str:
    """What to call a download of these days or, with none, of the whole log."""
    return f"evidence-{day}-to-{last}.zip" if last else f"evidence-{day or 'all'}.zip"


def _of_days(listing: Listing, first: date, last: date, **fields: Any) -> EvidenceRecord:
    closes = [make_key(records.CloseRecord.KIND, day) for day in listing.days_between(first, last)]
    return EvidenceRecord(
        day=first,
        last=last if last != first else None,
        count=listing.records_between(first, last),
        closed=Record.objects.filter(key__in=closes).count() == len(closes),
        rooms=list(schedule().versions),
        pin=listing.pin(),
        **fields,
    )


def _cited(first: date, last: date, among: Q) -> set[int]:
    """The requests and decisions of other days that allowed these days' records, or the room's."""
    shown = Record.objects.filter(among, Q(day__range=(first, last)) | Q(kind="room"))
    citing = shown.exclude(kind__in=[*ON_THE_REQUESTS_DAY, *ONLY_MENTION_A_REQUEST, "close"])
    numbers = {unseal(body).read(_Citing).request for body in citing.values_list("body", flat=True)}
    requests = Request.objects.filter(position__in=numbers - {None}, decision__isnull=False)
    elsewhere = requests.exclude(day__range=(first, last))
    return set(filter(None, chain(*elsewhere.values_list("position", "decision"))))


def _about(row: Round) -> Iterator[Envelope]:
    def of_the_day(kind: str) -> Iterator[Envelope]:
        bodies = Record.objects.filter(day=row.day, kind=kind).values_list("body", flat=True)
        return map(unseal, bodies)

    place = row.table, row.number
    kinds = records.RoundRecord.KIND, records.AwardRecord.KIND
    # If a correction has moved the round, these are of the day that it had before.
    keyed = log.find([make_key(kind, *place) for kind in kinds]).values()
    yield from (envelope for envelope in keyed if envelope.day == row.day)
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


def _write(state: Callable[[Listing], EvidenceRecord], out: BinaryIO, by: str) -> Head:
    tally.catch_up(wait=False)  # A royal that awaits its award would be shown as incomplete.
    envelope, checkpoint, signer = checkpoints.sign_statement(state, by=by)
    statement, head = envelope.read(EvidenceRecord), Head.of(Note.parse(checkpoint.note))
    before = Record.objects.filter(position__lt=envelope.position)
    shown = before.filter(_shown(statement))
    since = merkle.consistency_path(statement.since, head.size) if statement.since else []
    cosigned = for_bundle(_last_position(statement, before), head.size)
    pinned = {statement.since, head.size, *(one.size for one in cosigned)}
    with ZipFile(out, "w", ZIP_DEFLATED, compresslevel=3) as archive, TemporaryFile() as proof:
        contents: dict[str, Iterable[bytes]] = {
            layout.CHECKPOINT: checkpoint.note.encode().splitlines(),
            layout.KEYS: (row.body.encode() for row in _rows(before.filter(kind=KeyRecord.KIND))),
            layout.STATEMENT: [seal(envelope)],
            layout.STATEMENT_PROOF: _proof(merkle.inclusion_path(envelope.position, head.size)),
            layout.SINCE_PROOF: _proof(since),
            layout.RECORDS: _records(_rows(shown), head, proof),
            layout.RECORDS_PROOF: _spooled(proof),
            layout.RESULTS: _results(shown),
            layout.PINS: _pins(pinned if statement.is_of_days else set()),
            layout.WITNESSED: _witnessed(cosigned, head),
        }
        files = "".join(
            _add(archive, name, contents[name]) for name in layout.LISTED[layout.FORMAT]
        )
        manifest = Note.sign(f"{layout.TITLE.format(layout.FORMAT)}\n{files}", signer)
        _add(archive, layout.MANIFEST, str(manifest).encode().splitlines())
    return head


def _shown(statement: EvidenceRecord) -> Q:
    """Which records the bundle holds."""
    if statement.whole:
        return Q()
    if statement.positions:
        return Q(position__in=statement.positions + statement.rooms)
    context = Q(kind__in=SERIES_OF_KIND) | Q(position__in=statement.cited)
    return Q(day__range=statement.days) | context


def _last_position(statement: EvidenceRecord, before: QuerySet[Record]) -> int:
    """Of the bundle's subject, which a witness must have seen."""
    if not statement.is_of_days:
        return max(statement.positions, default=statement.count)
    return int(before.filter(day__range=statement.days).aggregate(last=Max("position"))["last"])


def _witnessed(cosigned: list[Cosignature], head: Head) -> Iterator[bytes]:
    for one in cosigned:
        proof = tree.proof(merkle.consistency_path(one.size, head.size))
        yield msgspec.json.encode(WitnessedLine(one.note, proof))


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


def _rows(found: QuerySet[Record]) -> Iterator[_Row]:
    """The records in order. Their positions are read first, so that the search is made once."""
    positions = array("q", found.order_by("position").values_list("position", flat=True).iterator())
    for start in range(0, len(positions), PAGE):
        page = Record.objects.filter(position__in=positions[start : start + PAGE].tolist())
        yield from map(_Row._make, page.order_by("position").values_list(*_Row._fields))


def _records(rows: Iterator[_Row], head: Head, proof: IO[bytes]) -> Iterator[bytes]:
    """The lines of the records' file. The hashes of the gaps between them go to `proof`."""
    frontier = merkle.Frontier()

    def bridge(gap: Iterable[merkle.Block], known: dict[merkle.Block, bytes]) -> None:
        for block in gap:
            frontier.add(known[block], block.height)
            proof.write(known[block])

    while page := list(islice(rows, PAGE)):
        starts = [frontier.size, *(row.position + 1 for row in page[:-1])]
        gaps = [list(merkle.blocks(at, row.position)) for at, row in zip(starts, page, strict=True)]
        known = _hashes([block for gap in gaps for block in gap])
        hidden = _in_play(page)
        for gap, row in zip(gaps, page, strict=True):
            bridge(gap, known)
            body = row.body.encode()
            frontier.add(leaf := leaf_hash(body))
            if row.position in hidden:
                body = msgspec.json.encode(Withheld(leaf, row.position, row.day_index, row.day))
            yield body
    known = _hashes(list(merkle.blocks(frontier.size, head.size)))
    bridge(known, known)
    if frontier.root() != head.root:
        raise tree.LogDamaged("the records are not the ones that were signed")


def _hashes(blocks: list[merkle.Block]) -> dict[merkle.Block, bytes]:
    return dict(zip(blocks, tree.hashes(blocks), strict=True))


def _in_play(page: list[_Row]) -> set[int]:
    hidden = live.withheld([row.position for row in page])
    days = {row.day for row in page if row.position in hidden}
    if closed := ClosedDay.objects.filter(day__in=days - {None}).first():
        message = (
            f"gaming day {closed.day} is closed but has a round in play, which its bundle may "
            "neither show nor leave out; once its table ends it, or it is flagged as left open and "
            "ended with `cardroom finish`, export again"
        )
        raise Refusal("round_in_play", message)
    return hidden


def _results(shown: QuerySet[Record]) -> Iterator[bytes]:
    awarded = _rows(shown.filter(kind__in=results.AWARD_KINDS))
    awards = results.awards_in(unseal(row.body) for row in awarded)
    bodies = (row.body.encode() for row in _rows(shown.filter(kind__in=results.SETTLED_KINDS)))
    yield from results.settle_all(bodies, schedule(), awards)


def _pins(sizes: set[int]) -> Iterator[bytes]:
    """A line for each checkpoint of these sizes that pins the days."""
    for size in sorted(sizes):
        if listing := listings.pinned_by(size):
            last = Record.objects.values_list("body", flat=True).get(position=size - 1)
            path = tree.proof(merkle.inclusion_path(size - 1, size))
            yield msgspec.json.encode(PinLine(last, path, listing.text()))
