"""Sets a bundle's awards against the most that its records can have put on the meter.

The books know a meter to the cent. A bundle lacks the other days, so it can give only a ceiling.
"""

from collections import Counter
from typing import Any

from audit.envelope import Envelope, Payload
from audit.pins import Listing
from cardroom.evidence.layout import BadBundle, EvidenceRecord
from cardroom.evidence.results import SETTLED_KINDS
from games.money import Cents, dollars
from ledger.records import AwardRecord, DepositRecord, SignRecord
from ledger.room.versions import Schedule

MOST_WAGERS = 100
"""Of one round. A live royal is awarded before its own wagers are recorded."""
_NOTHING = Cents(0)


class _Money(Payload):
    """The fields by which a record of any kind may move a meter."""

    jackpot: Any = None
    box: Any = None
    amount: Cents = _NOTHING
    seed: Cents = _NOTHING
    wagers: int | None = None


class Ceilings:
    """Takes the records in order. Raises BadBundle at an award that nothing can account for."""

    def __init__(self, said: EvidenceRecord, rooms: Schedule, log: Listing) -> None:
        """`log` lists all the log's days. It is empty in format 1."""
        self._rooms, self._knows_other_days = rooms, bool(log.series) or said.whole
        shown = log.days_between(*said.days)
        self._first_day = str(said.days[0])
        self._others = {d: s for d, s in log.series.items() if d[0].isdigit() and d not in shown}
        self._wagers = self._boxes = 0
        self._moved: Counter[str] = Counter()
        self._posted: dict[str, tuple[int, int]] = {}
        """For each jackpot, the position of its last posting and the books' meter then."""
        self.notices: list[str] = []

    def add(self, stored: Envelope, line: bytes) -> None:
        if stored.kind in SETTLED_KINDS:
            # Counts its payouts too. That only raises the ceiling, and spares reading the events.
            self._wagers += line.count(b'"progressive"')
        elif stored.kind == SignRecord.KIND:
            sign, clock = stored.read(SignRecord), self._rooms.current.room.clock
            if sign.at >= clock.start_of(stored.gaming_day):
                self._posted[sign.jackpot] = stored.position, max(sign.meter, 0)
        elif stored.day and stored.kind not in {DepositRecord.KIND, "events"}:
            money = stored.read(_Money)
            amount = abs(money.amount)
            # A revision may be of an award that was won on another day, and has moved here.
            if stored.kind == AwardRecord.KIND:
                self._check(stored.position, money.jackpot, amount)
            if money.jackpot:
                # A voided award goes back on the meter.
                self._moved[money.jackpot] += amount + abs(money.seed)
            elif money.box in {"progressive", "jackpot"}:
                self._boxes += amount
            self._wagers += money.wagers or 0

    def _check(self, position: int, name: str, amount: int) -> None:
        rooms = (version.room for version in self._rooms.versions.values())
        terms = [room.jackpots[name] for room in rooms if name in room.jackpots]
        since, meter = self._posted.get(name) or (0, max(t.opening_cents for t in terms))
        wagered = (self._wagers + MOST_WAGERS) * max(t.rate_cents for t in terms)
        most = meter + wagered + self._boxes + self._moved[name]
        if amount <= most:
            return
        text = (
            f"awards {dollars(amount)}, but these records put at most {dollars(most)} on the meter"
        )
        could_have_added = any(
            series.first < position and (series.last > since or day > self._first_day)
            for day, series in self._others.items()
        )
        if self._knows_other_days and not could_have_added:
            raise BadBundle(f"record {position} {text}")
        if since:
            self.notices.append(
                f"Record {position} {text}. Other days' records may explain that; the books tell."
            )
