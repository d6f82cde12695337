"""What can happen in a small room, as plain values. Amounts are cents.

P1 is banked by a player. X1 and X2 are banked by the house, and share a progressive with T1, which
is only counted. PK1 is a counted poker table with a bad beat.
"""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, timezone

from games.money import decimal_dollars
from tests.notation import written

FIRST_DAY = date(2025, 6, 2)
ONE_DAY = timedelta(days=1)
SHIFTS = {"day": timedelta(hours=8), "night": timedelta(hours=24)}
"""When each ends, from the start of the gaming day."""
BOXES = [
    *(("P1", "collection"), ("X1", "progressive"), ("X1", "cash"), ("X2", "progressive")),
    *(("T1", "progressive"), ("T1", "cash"), ("PK1", "collection"), ("PK1", "jackpot")),
]
ROYAL, BAD_BEAT = "royal", "bad-beat"
OPENING = {ROYAL: 9000_00, BAD_BEAT: 1000_00}
OPENING_RESERVE, RESERVE_PERCENT = 200_00, 35
BANK_FEE, SIDE_BET = 2_00, 1_00
SHOWN_AT_T1 = 777_00
"""The meter that a sampled royal is checked against."""
WINS, PUSHES, LOSES = CARDS_AT_P1 = "TS", "8S", "7S"
HITS = "JS"
CARDS_AT_TEXAS = HITS, "8H"


def start_of(day):
    return datetime.combine(day, time(6), timezone(timedelta(hours=-7)))


def end_of(day, shift="night"):
    return start_of(day) + SHIFTS[shift] - timedelta.resolution


def day_of(moment):
    return FIRST_DAY + ONE_DAY * (moment - start_of(FIRST_DAY)).days


@dataclass(frozen=True)
class Terms:
    """What a change to the room can change."""

    fee: int = 1_00
    seed: int = 500_00
    rate: int = 25
    admin_percent: int = 10
    two_person: bool = False
    p1_counted_from: date | None = None
    name: str = "Test Club"

    def is_counted(self, table, day):
        return table in {"T1", "PK1"} or (
            table == "P1" and day >= (self.p1_counted_from or date.max)
        )

    def as_room(self):
        since = {"from": FIRST_DAY - ONE_DAY}
        counted = {"drop": "counted", **since}
        tables = [
            {"id": "P1", "rules": "pure", **since},
            {"id": "X1", "rules": "texas", **since},
            {"id": "X2", "rules": "texas", **since},
            {"id": "T1", "rules": "texas", "boxes": ["cash", "progressive"], **counted},
            {"id": "PK1", "game": "Poker", "boxes": ["collection", "jackpot"], **counted}
            | {"jackpot": BAD_BEAT},
        ]
        if self.p1_counted_from:
            tables.append({"id": "P1", "rules": "pure", **counted, "from": self.p1_counted_from})
        amounts = {"seed": self.seed, "rate": self.rate, "opening": OPENING[ROYAL]}
        fees = {"player": decimal_dollars(self.fee), "bank": decimal_dollars(BANK_FEE)}
        return {
            "room": {
                "name": self.name,
                "timezone": "America/Los_Angeles",
                "shifts": {"day": "06:00", "night": "14:00"},
                "two_person": self.two_person,
            },
            "jackpots": {
                ROYAL: {key: decimal_dollars(cents) for key, cents in amounts.items()},
                BAD_BEAT: {
                    "funded_by": "drop",
                    "admin_fee": f"0.{self.admin_percent:02}",
                    "reserve": f"0.{RESERVE_PERCENT}",
                    "opened": FIRST_DAY,
                    "opening": decimal_dollars(OPENING[BAD_BEAT]),
                    "opening_reserve": decimal_dollars(OPENING_RESERVE),
                },
            },
            "rules": {
                "pure": {"game": "pure-21.5", "action_button": "none", "fees": fees},
                "texas": {"game": "texas-21", "progressive": ROYAL},
            },
            "tables": tables,
        }


@dataclass(frozen=True)
class Hand:
    """A round in which Ann plays alone. One card decides it."""

    table: str
    number: str
    at: datetime
    source: str
    terms: Terms
    """Those in force when it was first sent."""
    stake: int
    card: str
    fee: int
    paid: int | None
    """On the base wager. None if the table records no payouts."""
    paid_on_side_bet: int = 0
    is_void: bool = False
    overcharge_kept: int = 0
    """What it had been shown to overcharge when it was voided."""

    @property
    def day(self):
        return day_of(self.at)

    @property
    def shift(self):
        return "day" if self.at <= end_of(self.day, "day") else "night"

    @property
    def is_sample(self):
        return self.terms.is_counted(self.table, self.day)

    @property
    def feeds_meter(self):
        return self.table != "P1" and not self.is_sample and not self.is_void

    @property
    def is_royal(self):
        return self.feeds_meter and self.card == HITS

    @property
    def contribution(self):
        return self.terms.rate if self.feeds_meter else 0

    @property
    def due(self):
        """On the base wager. At Texas 21 Ann always has a natural."""
        return {WINS: self.stake, PUSHES: 0, LOSES: -self.stake}.get(self.card, self.stake * 3 // 2)

    def voided(self):
        over = self.fee - self.terms.fee if self.table == "P1" else 0
        return replace(self, is_void=True, overcharge_kept=max(0, over))

    def as_written(self, *, to_the_flop=False):
        stake, card = decimal_dollars(self.stake), self.card[0] + self.card[1].lower()
        if self.table == "P1":
            steps = ["bank 1 1000 Bob", f"bet 2 {stake} base Ann"]
            steps += [f"fee 1 {decimal_dollars(BANK_FEE)}", f"fee 2 {decimal_dollars(self.fee)}"]
            steps += [f"deal 2=Kh{card} bank=Td8d"]
        else:
            steps = [f"jackpot {decimal_dollars(SHOWN_AT_T1)}"] * self.is_sample
            steps += [f"bet 2 {stake} base Ann", "bet 2 1 progressive Ann"]
            steps += ["deal 2=AsKs bank=QsTd", f"flop={card}Ts2d3c"]
        if self.paid is not None and not to_the_flop:
            if self.table != "P1":
                steps.append(f"pay 2 {decimal_dollars(self.paid_on_side_bet)} progressive")
            steps.append(f"pay 2 {decimal_dollars(self.paid)}")
        script = ", ".join(steps + ["void"] * self.is_void)
        return written(script, table=self.table, round=self.number, at=self.at.isoformat())


@dataclass(frozen=True)
class Correction:
    hand: Hand


@dataclass(frozen=True)
class MakeGood:
    number: str
    cents: int
    payer: str
    finding: str = ""


@dataclass(frozen=True)
class Count:
    box: tuple[date, str, str, str]
    """Day, table, shift and kind."""
    cents: int
    closed: bool = False
    wagers: int | None = None
    recount: bool = False


@dataclass(frozen=True)
class CountWithdrawn:
    box: tuple[date, str, str, str]


@dataclass(frozen=True)
class Slip:
    kind: str
    number: str
    day: date
    table: str
    shift: str
    cents: int


@dataclass(frozen=True)
class Deposit:
    jackpot: str
    day: date
    reference: str
    cents: int


@dataclass(frozen=True)
class Adjustment:
    jackpot: str
    cents: int
    cause: str


@dataclass(frozen=True)
class Prize:
    jackpot: str
    day: date
    shift: str
    cents: int
    from_reserve: bool
    seed: int


@dataclass(frozen=True)
class Transfer:
    day: date
    cents: int


@dataclass(frozen=True)
class Posting:
    day: date
