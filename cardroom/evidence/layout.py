"""What a bundle is made of, format 1. docs/evidence-format.md is the specification."""

from datetime import date

import msgspec

from audit.envelope import Payload
from games.errors import Refusal

TITLE = "cardroom evidence 1"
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

LISTED = (
    *(CHECKPOINT, KEYS, STATEMENT, STATEMENT_PROOF, SINCE_PROOF),
    *(RECORDS, RECORDS_PROOF, RESULTS),
)
"""The files that the manifest lists, in its order."""


class EvidenceRecord(Payload, kw_only=True):
    """A bundle's statement of what it holds. It is also the export's entry in the trail."""

    KIND = "evidence"
    day: date
    count: int
    """How many records the gaming day had."""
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


class Withheld(msgspec.Struct, forbid_unknown_fields=True):
    """Stands in for a record that would show a hole card still in play."""

    withheld: bytes
    """Its leaf hash."""
    position: int
    day_index: int


WITHHELD_PREFIX = b'{"withheld":'


class BadBundle(Refusal):
    def __init__(self, message: str) -> None:
        super().__init__("bad_bundle", message)
