"""The cosigned checkpoints in a bundle, and what the word of a witness then adds."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

import msgspec

from audit import merkle
from audit.handovers import Keyring
from audit.pins import is_marked
from audit.signed_notes import Head, Note
from cardroom.evidence.coverage import Coverage
from cardroom.evidence.layout import BadBundle, WitnessedLine
from cardroom.witnesses.cosignatures import WitnessKey


class WitnessedCheckpoint(NamedTuple):
    """A checkpoint that the bundle's log continues."""

    note: Note
    covered: int
    """How many of the subject's records it covers."""
    vouches: bool
    """Whether a cosignature on it is enough for `--witness`."""


class Sighting(NamedTuple):
    """When a witness saw the bundle's records, by its own clock."""

    witness: str
    first: datetime
    """They had been written by then."""
    last: datetime
    """The room had shown the witness nothing more about these days by then."""
    covered: int


def read(
    lines: Iterable[bytes], ring: Keyring, head: Head, coverage: Coverage, subject_records: int
) -> list[WitnessedCheckpoint]:
    """Check every line, whoever cosigned it: an honest bundle has no false one."""
    found, said = [], coverage.statement
    for line in lines:
        given = msgspec.json.decode(line, type=WitnessedLine)
        earlier = ring.open_kept(given.checkpoint)
        if not merkle.is_consistent(earlier.size, head.size, earlier.root, head.root, given.proof):
            raise BadBundle(
                f"the log is not what the witnessed checkpoint of {earlier.size:,} records signed: "
                "history was rewritten"
            )
        must_pin = is_marked(given.checkpoint)
        covered = coverage.check(earlier, required=must_pin, name="the witnessed checkpoint")
        is_pinned = not said.is_of_days or coverage.has_pin(earlier)
        # The whole log ends with its own export, which no witness can have seen yet.
        vouches = said.whole or (is_pinned and covered == subject_records)
        found.append(WitnessedCheckpoint(Note.parse(given.checkpoint), covered, vouches))
    return found


def sighting(witness: WitnessKey, checkpoints: list[WitnessedCheckpoint]) -> Sighting:
    """Raise BadBundle unless this witness has vouched for the bundle's subject."""
    signed = [(by.at, one) for one in checkpoints if (by := witness.cosignature_on(one.note))]
    if not signed:
        raise BadBundle(f"it has no cosignature of the witness {witness.name}")
    if not (enough := [(at, one.covered) for at, one in signed if one.vouches]):
        raise BadBundle(
            f"the witness {witness.name} has not cosigned a checkpoint that covers and pins all of "
            "these records; ask for a new bundle once it has, which takes two minutes"
        )
    (first, _), (last, covered) = min(enough), max(enough)
    return Sighting(witness.name, first, last, covered)
