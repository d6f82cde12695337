"""A jackpot's terms, as a `[jackpots.NAME]` section of the room file gives them."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from games import values
from games.errors import Refusal
from games.money import decimal_dollars
from ledger.room.clock import parse_day

WAGERS, DROP = "wagers", "drop"
"""What funds a jackpot: progressive wagers, or a drop box of its own."""

_KEYS_OF = {WAGERS: ("seed", "rate", "box"), DROP: ("admin_fee", "reserve", "opening_reserve")}


class Split(NamedTuple):
    """Where the cents of one jackpot box go."""

    admin_fee: int
    reserve: int
    meter: int


@dataclass(frozen=True, slots=True)
class Jackpot:
    name: str
    seed_cents: int
    rate_cents: int
    """What each $1 wager adds to the meter."""
    opening_cents: int
    """The meter when the books first took it on."""
    box: str
    """The drop box that its money goes into."""
    public: bool
    """The full-screen meter may be opened without a login."""
    funded_by: str = WAGERS
    admin_fee: Decimal = Decimal(0)
    """The house's share of each box."""
    reserve: Decimal = Decimal(0)
    """The reserve's share of what the fee leaves."""
    opened: date | None = None
    """The gaming day on which its opening amounts were brought forward from earlier books."""
    opening_reserve_cents: int = 0
    opening_bank_cents: int = 0

    @property
    def is_progressive(self) -> bool:
        return self.funded_by == WAGERS

    def split(self, cents: int) -> Split:
        """Divide a box. The fee and the reserve are rounded down, so odd cents go on the meter."""
        fee = int(cents * Fraction(self.admin_fee))
        reserve = int((cents - fee) * Fraction(self.reserve))
        return Split(fee, reserve, cents - fee - reserve)

    def describe(self) -> dict[str, Any]:
        """Plain values that `parse_jackpot` reads back."""
        terms: dict[str, Any]
        if self.is_progressive:
            terms = {
                "seed": decimal_dollars(self.seed_cents),
                "rate": decimal_dollars(self.rate_cents),
                "box": self.box,
            }
        else:
            terms = {
                "funded_by": DROP,
                "admin_fee": f"{self.admin_fee:f}",
                "reserve": f"{self.reserve:f}",
                "opening_reserve": decimal_dollars(self.opening_reserve_cents),
            }
        terms |= {"opening": decimal_dollars(self.opening_cents), "public": self.public}
        if self.opened:
            terms["opened"] = self.opened.isoformat()
            terms["opening_bank"] = decimal_dollars(self.opening_bank_cents)
        return terms


def parse_jackpot(name: str, value: object) -> Jackpot:
    readers: dict[str, values.Reader] = {
        "funded_by": values.one_of(WAGERS, DROP),
        "seed": values.amount(),
        "rate": _rate,
        "box": values.one_of("progressive", "cash"),
        "admin_fee": _share,
        "reserve": _share,
        "opened": parse_day,
        "opening": values.amount(),
        "opening_reserve": values.amount(),
        "opening_bank": values.amount(),
        "public": values.flag,
    }
    terms = values.fields(value, readers, of="a jackpot")
    funded_by = terms.get("funded_by", WAGERS)
    other = DROP if funded_by == WAGERS else WAGERS
    for key in _KEYS_OF[other]:
        if key in terms:
            raise Refusal(
                "bad_room", f'is only for a jackpot with funded_by = "{other}"', field=key
            )
    if terms.get("opening_bank") and "opened" not in terms:
        message = "is missing; give the gaming day on which the opening amounts stood"
        raise Refusal("missing_field", message, field="opened")
    if funded_by == DROP:
        terms |= {"seed": 0, "rate": 0, "box": "jackpot"}
    seed = terms.get("seed", 500_00)
    return Jackpot(
        name,
        seed_cents=seed,
        rate_cents=terms.get("rate", 25),
        opening_cents=terms.get("opening", seed),
        box=terms.get("box", "progressive"),
        public=terms.get("public", False),
        funded_by=funded_by,
        admin_fee=terms.get("admin_fee", Decimal(0)),
        reserve=terms.get("reserve", Decimal(0)),
        opened=terms.get("opened"),
        opening_reserve_cents=terms.get("opening_reserve", 0),
        opening_bank_cents=terms.get("opening_bank", 0),
    )


def _rate(value: object) -> int:
    cents = values.amount()(value)
    if not 25 <= cents <= 100:
        raise values.wrong(value, "the part of each $1 wager that accrues, from 0.25 to 1.00")
    return cents


def _share(value: object) -> Decimal:
    written = str(value).strip() if isinstance(value, str | int | Decimal) else ""
    if re.fullmatch(r"0|0?\.[0-9]{1,6}|1(\.0{1,6})?", written):
        # Normalised, so that "0.1" and "0.10" are one version of the room.
        return Decimal(written).normalize()
    raise values.wrong(value, 'a share from 0 to 1 with up to six decimals, as "0.10" for 10%')
