"""What a bundle is made of. docs/evidence-format.md is the specification."""

from datetime import date

import msgspec

from audit.envelope import Payload
from games.errors import Refusal

FORMAT = 2
TITLE = "cardroom evidence {}"
"""The manifest's first line. An origin has no spaces, so it cannot pass for a checkpoint."""

MANIFEST = "manifest"
CHECKPOINT = "checkpoint"
KEYS = "keys.jsonl"
STATEMENT = "statement.json"
STATEMENT_PROOF = "statement.proof"
SINCE_PROOF = "since.proof"
RECORDS = "records.jsonl"
RECORDS_PROOF = "records.proof"
RESULTS = "results.jsonl"
PINS = "pins.jsonl"
WITNESSED = "witnessed.jsonl"

_FIRST_FILES = (
    *(CHECKPOINT, KEYS, STATEMENT, STATEMENT_PROOF, SINCE_PROOF),
    *(RECORDS, RECORDS_PROOF, RESULTS),
)
LISTED = {1: _FIRST_FILES, 2: (*_FIRST_FILES, PINS, WITNESSED)}
"""For each format, the files that the manifest lists, in its order."""


class EvidenceRecord(Payload, kw_only=True):
    """A bundle's statement of what it holds. It is also the export's entry in the trail."""

    KIND = "evidence"
    day: date | None = None
    last: date | None = None
    """The last gaming day, if there are several."""
    whole: bool = False
    """Whether the bundle holds the whole log."""
    count: int
    """How many records the gaming days had."""
    closed: bool
    rooms: list[int]
    """Positions of the room records in the bundle."""
    every_room: bool = False
    """Whether a receipt has every version of the room, as a day's bundle always does."""
    table: str = ""
    round: str = ""
    positions: list[int] = []
    """For a receipt, the records about its round."""
    since: int = 0
    """The size of an earlier checkpoint, from which consistency is proved."""
    cited: list[int] = []
    """Other days' requests and decisions, on which records of the bundle rely."""
    pin: bytes = b""

    def __post_init__(self) -> None:
        if self.whole == bool(self.day) or (self.positions and (self.whole or self.last)):
            raise ValueError("a bundle is of some days, of one round or of the whole log")

    @property
    def days(self) -> tuple[date, date]:
        """The first gaming day and the last."""
        return self.day or date.min, self.last or self.day or date.max

    @property
    def is_of_days(self) -> bool:
        return not self.whole and not self.positions

    @property
    def subject(self) -> str:
        if self.whole:
            return "the whole log"
        return f"gaming days {self.day} to {self.last}" if self.last else f"gaming day {self.day}"


class PinLine(msgspec.Struct):
    """Opens a checkpoint's pin: its last record, that record's audit path, and the listing."""

    record: str
    proof: list[bytes]
    listing: str


class WitnessedLine(msgspec.Struct):
    """A cosigned checkpoint, and the proof that the bundle's own continues it."""

    checkpoint: str
    proof: list[bytes]


class Withheld(msgspec.Struct, forbid_unknown_fields=True):
    """Stands in for a record that would show a hole card still in play."""

    withheld: bytes
    """Its leaf hash."""
    position: int
    day_index: int | None
    day: date | None = None


WITHHELD_PREFIX = b'{"withheld":'


class BadBundle(Refusal):
    def __init__(self, message: str) -> None:
        super().__init__("bad_bundle", message)
