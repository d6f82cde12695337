"""Verifies a bundle with nothing but a public key. No Django, no database, no home."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import zip_longest
from pathlib import Path

import msgspec

from audit import merkle
from audit.envelope import Envelope, leaf_hash, unseal
from audit.handovers import Keyring
from audit.pins import is_marked
from audit.signed_notes import Head, Note, Verifier
from cardroom.evidence import layout, results, witnessed
from cardroom.evidence.archive import Archive, open_archive
from cardroom.evidence.bundle_meaning import BundleMeaning
from cardroom.evidence.ceilings import Ceilings
from cardroom.evidence.contents import Contents, hashes, records
from cardroom.evidence.coverage import Coverage
from cardroom.evidence.layout import BadBundle, EvidenceRecord
from cardroom.evidence.meaning import MALFORMED
from cardroom.evidence.rounds import Rounds
from cardroom.witnesses.cosignatures import WitnessKey
from games.errors import Refusal, quoted
from ledger.room.versions import Schedule

FORMAT_1 = (
    "This bundle is of format 1, so it cannot show that the day has no other records: the room "
    "could have exported a second copy of it. Ask for a new bundle, and keep a new checkpoint."
)
WITNESSED_LATE = timedelta(days=1)
_BUSINESS = {"round", "count", "slip", "jackpot_posting", "jackpot_deposit"}


@dataclass
class Verified:
    format: int
    statement: EvidenceRecord
    exported: Envelope
    head: Head
    key: Verifier
    """The key that signed: the trusted one, or a successor."""
    contents: Contents
    coverage: Coverage
    covered: int | None = None
    """How many of the subject's records the kept checkpoint covers."""
    pinned: bool = False
    """Whether the kept checkpoint rules out any other history of the subject up to its size."""
    sightings: list[witnessed.Sighting] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    """Oddities that the reader should know of, but that honest books can have too."""

    @property
    def rounds(self) -> int:
        return self.contents.kinds["round"]

    @property
    def corrections(self) -> int:
        return self.contents.kinds["correction"]


def verify_bundle(
    path: Path, key: Verifier, kept: str | None = None, witnesses: Sequence[WitnessKey] = ()
) -> Verified:
    """Return what the bundle proves, or raise BadBundle. `kept` is an earlier checkpoint."""
    with open_archive(path) as archive:
        with _reading(layout.KEYS):
            ring = Keyring(key, archive.lines(layout.KEYS))
        verified = _check_complete(archive, ring)
        if archive.format == 1 and verified.statement.is_of_days:
            verified.notices.append(FORMAT_1)
        if kept is not None:
            with _reading("your kept checkpoint"):
                _check_kept(archive, verified, ring.open_kept(kept), must_pin=is_marked(kept))
        with _reading(layout.WITNESSED):
            _check_witnessed(archive, verified, ring, witnesses)
        with _reading(layout.RECORDS):
            _check_closed(archive, verified)
        _check_records(archive, verified)
    return verified


def _check_complete(archive: Archive, ring: Keyring) -> Verified:
    """Check the signatures, and that the records are the log's, with none left out."""
    _check_files(archive, ring.keys[-1])
    with _reading(layout.CHECKPOINT):
        head = ring.open(archive.text(layout.CHECKPOINT))
    if ring.key_for(head.size) != ring.keys[-1]:
        raise BadBundle("the checkpoint is signed by a key that was retired")
    with _reading(layout.STATEMENT):
        exported = _statement(archive, head)
        said = exported.read(EvidenceRecord)
    is_new = archive.format > 1
    if is_new != bool(said.pin) or (not is_new and (said.last or said.whole or said.cited)):
        raise BadBundle(f"the statement is not one of format {archive.format}")
    with _reading(layout.PINS):
        coverage = Coverage(said, head, archive.lines(layout.PINS) if is_new else ())
    with _reading(layout.RECORDS):
        contents = Contents(archive, said, head, coverage)
        coverage.check(head, required=is_new, name="its own checkpoint")
    return Verified(archive.format, said, exported, head, ring.keys[-1], contents, coverage)


def _check_kept(archive: Archive, verified: Verified, kept: Head, *, must_pin: bool) -> None:
    _check_continues(archive, verified, kept)
    said, coverage = verified.statement, verified.coverage
    verified.covered = coverage.check(kept, required=must_pin, name="your kept checkpoint")
    verified.pinned = said.whole or (said.is_of_days and coverage.has_pin(kept))
    covers = f"covers {verified.covered:,} of these {verified.contents.records:,} records"
    if said.is_of_days and not verified.pinned:
        verified.notices.append(
            f"Your kept checkpoint {covers}, and does not pin the days. It cannot show that they "
            "have no other records. Keep one made after the close, by this version or a later one."
        )
    elif later := [day for day, at in verified.contents.closes.items() if at >= kept.size]:
        verified.notices.append(
            f"Your kept checkpoint {covers}, but not the close of {later[0]}. If you took it after "
            "that close, this is not the day that was closed."
        )


def _check_witnessed(
    archive: Archive, verified: Verified, ring: Keyring, witnesses: Sequence[WitnessKey]
) -> None:
    contents = verified.contents
    lines = archive.lines(layout.WITNESSED) if archive.format > 1 else ()
    cosigned = witnessed.read(lines, ring, verified.head, verified.coverage, contents.records)
    for witness in witnesses:
        verified.sightings.append(seen := witnessed.sighting(witness, cosigned))
        if contents.last_at and (delay := seen.first - contents.last_at) > WITNESSED_LATE:
            verified.notices.append(
                f"The witness {witness.name} first saw these records {delay.days:,} days after the "
                "last of them is dated. Until then the room could have written them afresh."
            )


def _check_records(archive: Archive, verified: Verified) -> None:
    """One pass checks what the records mean, and settles the rounds among them."""
    said, contents = verified.statement, verified.contents
    with _reading(layout.RECORDS):
        schedule = Schedule(contents.rooms.values())
        awards = results.awards_in(contents.awards)
    rounds = Rounds(archive, said, schedule, contents.corrected)
    ceilings = Ceilings(said, schedule, verified.coverage.listing) if awards else None
    meaning = BundleMeaning(archive.format, said, ceilings)
    with _reading(f"{layout.RECORDS} or {layout.RESULTS}"):
        _check_results(archive, results.settle_all(rounds.checked(meaning), schedule, awards))
        verified.notices += rounds.notices() + meaning.finish(verified.exported)


def _check_closed(archive: Archive, verified: Verified) -> None:
    said, unclosed = verified.statement, verified.contents.unclosed
    is_cut_short = said.is_of_days and said.closed and unclosed
    # Format 1 also called a day closed if it had no business, and closed with a later one.
    if is_cut_short and (archive.format > 1 or _had_business(archive)):
        raise BadBundle(f"gaming day {unclosed[0]} is called closed, but its close is left out")


def _had_business(archive: Archive) -> bool:
    lines = map(msgspec.json.decode, archive.lines(layout.RESULTS))
    unposted = {line["position"] for line in lines if line["status"] == "incomplete"}
    return any(
        isinstance(stored, Envelope)
        and stored.kind in _BUSINESS
        and stored.position not in unposted
        and "request" not in msgspec.json.decode(stored.data)
        for _, stored in records(archive)
    )


@contextmanager
def _reading(subject: str) -> Iterator[None]:
    """Turn any error of parsing into BadBundle, since even a signed file may be malformed."""
    try:
        yield
    except BadBundle:
        raise
    except Refusal as refusal:
        raise BadBundle(f"{subject}: {refusal}") from None
    except MALFORMED as error:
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
    names = layout.LISTED[archive.format]
    if title != layout.TITLE.format(archive.format) or len(listed) != len(names):
        raise BadBundle(f"the format is {quoted(title)}; upgrade Cardroom to read it")
    for name, line in zip(names, listed, strict=True):
        # The signed size is compared first, so that a bomb is never unpacked.
        if not line.startswith(f"{name} {archive.size(name)} ") or line != archive.listing(name):
            raise BadBundle(f"the file {name} was changed or cut")


def _statement(archive: Archive, head: Head) -> Envelope:
    (body,) = archive.lines(layout.STATEMENT)
    envelope, last = unseal(body), head.size - 1
    proof = list(hashes(archive, layout.STATEMENT_PROOF))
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
    proof = list(hashes(archive, layout.SINCE_PROOF)) if kept.size < head.size else []
    if kept.size and not merkle.is_consistent(kept.size, head.size, kept.root, head.root, proof):
        raise BadBundle(
            f"the log is not what your kept checkpoint of {kept.size:,} records signed: "
            "history was rewritten"
        )


def _check_results(archive: Archive, settled: Iterator[bytes]) -> None:
    for ours, theirs in zip_longest(settled, archive.lines(layout.RESULTS)):
        if ours == theirs:
            continue
        if ours is None or theirs is None:
            raise BadBundle("there is not exactly one result for each round")
        if not results.agree(ours, theirs):
            right = msgspec.json.decode(ours)
            raise BadBundle(
                f"{right['table']} round {right['round']} (record {right['position']}) "
                "does not settle to the result in the bundle"
            )
