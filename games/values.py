"""Readers of single values. Each returns the tidy value or says what would be right."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from games.errors import Refusal, nearest, quoted
from games.events import MAX_NAME, MAX_TEXT, WAGER_KIND
from games.money import parse_cents

T = TypeVar("T")
Reader = Callable[[object], Any]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")
_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?", re.ASCII)
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def wrong(value: object, right: str) -> Refusal:
    return Refusal("bad_value", f"{quoted(value)} cannot be used; write {right}")


def under(path: str, read: Callable[[object], T], value: object) -> T:
    """Read a value, placing any refusal under `path`."""
    try:
        return read(value)
    except Refusal as refusal:
        raise refusal.within(path) from None


def name(value: object) -> str:
    """An id: of a table, round, player, dealer or shoe."""
    if type(value) is int and value.bit_length() < 128:
        value = str(value)
    if isinstance(value, str):
        tidy = value.strip()
        if 0 < len(tidy) <= MAX_NAME and not _CONTROL.search(tidy):
            return tidy
    raise wrong(value, f"text of 1 to {MAX_NAME} characters, with no control characters")


def text(value: object) -> str:
    if isinstance(value, str) and len(value) <= MAX_TEXT and not _UNSTORABLE.search(value):
        return value
    raise wrong(value, f"text of at most {MAX_TEXT:,} characters, with no NUL")


def flag(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.strip().lower() in _FLAGS:
        return _FLAGS[value.strip().lower()]
    raise wrong(value, "true or false")


def moment(value: object) -> datetime:
    if isinstance(value, datetime):
        return value
    if isinstance(value, str) and _TIME.fullmatch(written := value.strip().upper()):
        try:
            return datetime.fromisoformat(written)
        except ValueError:
            pass
    raise Refusal(
        "bad_time", f"{quoted(value)} is not a time; write it as 2026-12-01T19:00:00-08:00"
    )


def amount(least_cents: int = 0) -> Callable[[object], int]:
    def read(value: object) -> int:
        cents = parse_cents(value)
        if cents < least_cents:
            raise wrong(value, f"an amount of at least {Decimal(least_cents).scaleb(-2)}")
        return cents

    return read


def odds(value: object) -> Fraction | int:
    """Odds as `6:5`, or a number to one."""
    written = str(value).strip() if type(value) in {str, int, Decimal} else ""
    if match := re.fullmatch(r"([0-9]{1,6}(?:\.[0-9]{1,4})?)(?::([1-9][0-9]{0,3}))?", written):
        ratio = Fraction(match[1]) / int(match[2] or 1)
        if ratio > 0:
            return ratio.numerator if ratio.denominator == 1 else ratio
    raise wrong(value, 'odds above zero, as 30 or "3:2"')


def wager_kind(value: object) -> str:
    if isinstance(value, str) and re.match(WAGER_KIND, kind := _spelling(value)):
        return kind
    raise wrong(value, "a kind of wager, as base or pair_plus")


def whole(low: int, high: int, *words: str) -> Callable[[object], Any]:
    """A number in a range, or one of `words`."""

    def read(value: object) -> int | str:
        number = value
        if isinstance(value, str):
            word = value.strip().lower()
            if word in words:
                return word
            if word.isascii() and word.isdigit() and len(word) < 20:
                number = int(word)
        elif isinstance(value, Decimal) and value.is_finite() and low <= value <= high:
            number = int(value) if value == int(value) else value
        if type(number) is int and low <= number <= high:
            return number
        raise wrong(value, " or ".join([f"a whole number from {low} to {high}", *words]))

    return read


def one_of(*words: str) -> Callable[[object], str]:
    """One of `words`, in any letter case, with spaces, hyphens and underscores alike."""
    by_spelling = {_spelling(word): word for word in words}

    def read(value: object) -> str:
        if isinstance(value, str):
            if value in words:
                return value
            if word := by_spelling.get(_spelling(value)):
                return word
        raise wrong(value, f"one of {', '.join(words)}")

    return read


def _spelling(word: str) -> str:
    return re.sub(r"[ _-]+", "_", word.strip().lower())


def list_of(read: Callable[[object], T], least: int, most: int) -> Callable[[object], list[T]]:
    def read_list(value: object) -> list[T]:
        if not isinstance(value, list) or not least <= len(value) <= most:
            size = f"{least:,}" if least == most else f"{least:,} to {most:,}"
            found = f"has {len(value):,} items" if isinstance(value, list) else "is not a list"
            raise Refusal("bad_value", f"{found}; write a list of {size} items")
        return [under(f"[{index}]", read, item) for index, item in enumerate(value)]

    return read_list


def mapping(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise wrong(value, "an object with named fields")
    return value


def fields(
    value: object, readers: Mapping[str, Reader], required: Collection[str] = (), *, of: str
) -> dict[str, Any]:
    """Read an object's fields. A null counts as left out."""
    given = mapping(value)
    for key in given:
        if key not in readers:
            raise Refusal(
                "unknown_field",
                f"is not a field of {of}; the nearest is {nearest(key, readers)!r}",
                field=key if key.isidentifier() and len(key) < MAX_NAME else quoted(key),
            )
    for key in required:
        if given.get(key) is None:
            raise Refusal(
                "missing_field", f"is missing; {of} needs {', '.join(required)}", field=key
            )
    return {key: under(key, readers[key], item) for key, item in given.items() if item is not None}
