"""Holds a bundle's records to the rules of the log, as far as those records can show."""

from audit.envelope import Envelope, leaf_hash, seal
from audit.pins import series_of
from cardroom.evidence.ceilings import Ceilings
from cardroom.evidence.layout import BadBundle, EvidenceRecord, Withheld
from cardroom.evidence.meaning import Meaning, Memory
from cardroom.evidence.statements import Seen, Statements
from ledger.room.placement_check import Filed


def fail(fault: str) -> None:
    raise BadBundle(fault)


class BundleMeaning:
    """Takes every line of the records' file in order, and raises BadBundle at a broken rule."""

    def __init__(self, format_: int, said: EvidenceRecord, ceilings: Ceilings | None) -> None:
        """`ceilings` is None for a bundle with no award."""
        self._format = format_
        elsewhere = {"room"} if said.positions else set()
        elsewhere |= {"jackpot_adjustment"} if format_ == 1 else set()
        self._meaning = Meaning(fail, Memory(), may_lack_request=elsewhere)
        self._ceilings = ceilings
        self._statements = Statements(fail, Seen()) if said.whole else None

    def add(self, line: bytes, stored: Envelope, filed: Filed | None) -> None:
        """`filed` is the data of a round or correction."""
        self._meaning.add(stored, filed)
        if self._ceilings:
            self._ceilings.add(stored, line)
        if self._statements:
            self._statements.add(stored, leaf_hash(line))

    def add_withheld(self, hidden: Withheld) -> None:
        if self._statements:
            series = series_of("", hidden.day)
            self._statements.listing.add(series, hidden.position, hidden.withheld)

    def finish(self, statement: Envelope) -> list[str]:
        """Return the notices."""
        if self._statements:
            self._statements.add(statement, leaf_hash(seal(statement)))
        notices = self._meaning.notices + (self._ceilings.notices if self._ceilings else [])
        if (old := self._meaning.old_edition) and self._format > 1:
            notices.append(
                f"{old:,} of these rounds and corrections are settled under an earlier edition, "
                "which is right only if they were recorded before the room upgraded."
            )
        return notices
