"""Money is integer cents; odds are exact fractions."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from games.errors import Refusal, quoted

MAX_CENTS = 100_000_000_00

_DOLLARS = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?")


class Cents(int):
    """Cents inside a record, where they are written as a decimal string of dollars."""

    __slots__ = ()


def parse_cents(value: object) -> int:
    """Read dollars, given as text or as an exact number."""
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 40:
        value = format(value, "f")
    elif type(value) is int and value.bit_length() < 128:
        value = str(value)
    match = _DOLLARS.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None or not (match[2] or match[3]):
        raise Refusal("bad_amount", f'{quoted(value)} is not an amount; write dollars, as "12.50"')
    whole, fraction = match[2].lstrip("0"), (match[3] or "").rstrip("0")
    if len(fraction) > 2:
        raise Refusal(
            "bad_amount", f"{quoted(value)} has a fraction of a cent; use at most two decimals"
        )
    if len(whole) > 12 or (cents := int(whole + fraction.ljust(2, "0"))) > MAX_CENTS:
        raise Refusal("bad_amount", f"{quoted(value)} is past the limit of {dollars(MAX_CENTS)}")
    return -cents if match[1] == "-" else cents


@lru_cache(maxsize=8192)
def decimal_dollars(cents: int) -> str:
    """`1234.50`, as the formats write money."""
    whole, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}{whole}.{part:02d}"


def dollars(cents: int) -> str:
    """`$1,234.50`, as people read money."""
    whole, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}${whole:,}.{part:02d}"


def short_dollars(cents: int) -> str:
    """`$50` where the cents are zero."""
    return dollars(cents).removesuffix(".00")


def odds_text(odds: Fraction | int) -> str:
    return f"{odds.numerator}:{odds.denominator}"


def percent(share: Fraction) -> str:
    """`5.259%`."""
    return f"{Decimal(round(share * 100_000)).scaleb(-3):,}%"


def winnings(stake_cents: int, odds: Fraction | int, chip_cents: int) -> int:
    """`odds` on the stake, rounded down to the chip."""
    return stake_cents * odds.numerator // (odds.denominator * chip_cents) * chip_cents
