"""A bundle's rounds and corrections, each checked against the room as it is read."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property

import msgspec

from audit.envelope import Envelope
from cardroom.evidence import contents
from cardroom.evidence.archive import Archive
from cardroom.evidence.bundle_meaning import BundleMeaning, fail
from cardroom.evidence.layout import EvidenceRecord, Withheld
from cardroom.evidence.results import SETTLED_KINDS
from ledger.records import RoundRecord
from ledger.room import placement_check
from ledger.room.versions import Schedule

ONE_VERSION = (
    "This receipt has only the version of the room that its round names, so it does not show "
    "that this version was in force. A new receipt, or the day's bundle, does."
)


class Rounds:
    def __init__(
        self, archive: Archive, statement: EvidenceRecord, schedule: Schedule, corrected: set[int]
    ) -> None:
        self._archive, self._schedule, self._corrected = archive, schedule, corrected
        self._is_receipt = bool(statement.positions)
        self._has_every_room = statement.every_room or not self._is_receipt
        self._doubts = placement_check.Doubts(fail)

    def checked(self, meaning: BundleMeaning) -> Iterator[bytes]:
        """Yield each round and correction record, once its rules, day and shift are checked.

        Every record goes to `meaning` on the way, since reading the file again would be slow.
        """
        check = (
            placement_check.check_round if self._has_every_room else placement_check.check_rule_set
        )
        opened_at = None if self._is_receipt else self._opened_at
        earlier: dict[int | None, Envelope] = {}
        for line, stored in contents.records(self._archive):
            if isinstance(stored, Withheld):
                meaning.add_withheld(stored)
                continue
            data = stored.read(placement_check.Filed) if stored.kind in SETTLED_KINDS else None
            meaning.add(line, stored, data)
            if data is None:
                continue
            if stored.kind == RoundRecord.KIND:
                self._doubts.add(check(stored, data, self._schedule), opened_at)
            else:
                self._doubts.add(
                    placement_check.check_correction(
                        stored, earlier.get(data.corrects), self._schedule
                    )
                )
            if stored.position in self._corrected:
                without_events = msgspec.Raw(msgspec.json.encode(data))
                earlier[stored.position] = msgspec.structs.replace(stored, data=without_events)
            yield line

    def notices(self) -> list[str]:
        return self._doubts.notices() if self._has_every_room else [ONE_VERSION]

    def _opened_at(self, key: str) -> datetime | None:
        return self._first_deliveries.get(key)

    @cached_property
    def _first_deliveries(self) -> dict[str, datetime]:
        """When each live round began. Few bundles need this, so it is read only on demand."""
        return {
            stored.key: stored.at
            for _, stored in contents.records(self._archive)
            if isinstance(stored, Envelope) and stored.key and stored.key.endswith("\t0")
        }
