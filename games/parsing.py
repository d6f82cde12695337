"""JSON to a `Round` and back.

Tidy input is decoded by msgspec alone. Anything else goes through `games.lenient_parsing`, which
accepts other spellings and words the refusals.
"""

from collections.abc import Callable
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from typing import Any

import msgspec

from games import lenient_parsing, values
from games.errors import Refusal
from games.events import Bank, Decision, Event, Fee, Meter, Outcome, Round, Wager
from games.money import Cents, decimal_dollars, odds_text, parse_cents

MAX_ROUND_BYTES = 256 * 1024
MAX_DEPTH = 8
MAX_ODDS = 100_000
FIRST_YEAR, LAST_YEAR = 1990, 2199

_CONTAINERS = (dict, list)
_time_of = attrgetter("at")


def _decode_cents(_type: type, value: object) -> Cents:
    try:
        return Cents(parse_cents(value))
    except Refusal as refusal:
        raise ValueError(refusal.message) from None


decode_cents: Callable[[Any, Any], Cents] = lru_cache(maxsize=8192, typed=True)(_decode_cents)
"""msgspec's hook for reading `Cents`. A round has twenty amounts, and a cache runs no Python."""

_decoder = msgspec.json.Decoder(Round, dec_hook=decode_cents, float_hook=Decimal)
_loose_decoder = msgspec.json.Decoder(float_hook=Decimal)

canonical = msgspec.json.Encoder(enc_hook=decimal_dollars, order="deterministic").encode
"""The one byte form of a value: what is stored, hashed and compared."""


def parse_round(raw: bytes) -> Round:
    """Read one round. Times stay as written; see `pin_times`."""
    if len(raw) > MAX_ROUND_BYTES:
        raise Refusal("too_large", f"a round may take at most {MAX_ROUND_BYTES // 1024} KiB")
    try:
        round_ = _decoder.decode(raw)
    except (msgspec.MsgspecError, UnicodeError, RecursionError, ArithmeticError):
        return build_round(parse_json(raw))
    return _checked(round_)


def parse_json(raw: bytes) -> Any:
    """Any JSON value, with exact numbers and bounded nesting."""
    try:
        value = _loose_decoder.decode(raw)
    except RecursionError:
        raise _too_deep() from None
    except (msgspec.MsgspecError, UnicodeError, ArithmeticError) as error:
        reason = str(error).removeprefix("JSON is malformed: ")[:120]
        raise Refusal("bad_json", f"this is not valid JSON ({reason})") from None
    _check_depth(value, MAX_DEPTH)
    return value


def build_round(fields: object) -> Round:
    """Read one round from plain values, as JSON, a sheet or a form gives them."""
    try:
        round_ = msgspec.convert(lenient_parsing.tidy_round(fields), Round, dec_hook=decode_cents)
    except msgspec.ValidationError as error:
        raise Refusal("bad_value", str(error)) from None
    return _checked(round_)


def pin_times(round_: Round, zone: tzinfo) -> None:
    """Put every time of the round in UTC, reading those with no offset on the room's clock."""
    round_.at = pin_time(round_.at, zone, "at")
    if not any(map(_time_of, round_.events)):
        return
    for index, event in enumerate(round_.events):
        if event.at is not None:
            event.at = pin_time(event.at, zone, f"events[{index}].at")


def pin_time(moment: datetime, zone: tzinfo, field: str) -> datetime:
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise Refusal("bad_time", f"the year must be from {FIRST_YEAR} to {LAST_YEAR}", field=field)
    if moment.tzinfo is None:
        first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
        if first.utcoffset() != second.utcoffset():
            repeated = first.astimezone(UTC) < second.astimezone(UTC)
            trouble = "comes twice" if repeated else "does not exist"
            raise Refusal(
                "ambiguous_time",
                f"{moment.isoformat()} {trouble} in {zone}, because the clocks change; "
                f"add the offset, as {first.isoformat()} or {second.isoformat()}",
                field=field,
            )
        moment = first
    return moment.astimezone(UTC)


def _checked(round_: Round) -> Round:
    if round_.rules is not None:
        _check_depth(round_.rules, MAX_DEPTH - 1)
    if round_.unseen is not None:
        round_.unseen = sorted(set(round_.unseen)) or None
    for event in round_.events:
        if type(event) in _OBJECTIONS and (refusal := _OBJECTIONS[type(event)](event)):
            raise refusal.within(f"events[{round_.events.index(event)}]")
    return round_


def _objection_to_wager(wager: Wager) -> Refusal | None:
    if wager.toke and not wager.line:
        message = "a bet for the dealer rides beside the seat's own; give it a line from 1"
        return Refusal("bad_value", message, field="line")
    return _not_positive("amount") if wager.amount <= 0 else None


def _if_negative(event: Fee | Meter) -> Refusal | None:
    if event.amount < 0:
        return Refusal("bad_amount", "must be zero or more", field="amount")
    return None


def _tidy_odds(outcome: Outcome) -> Refusal | None:
    """Give the odds one spelling, so that a round that comes twice is seen to be the same."""
    try:
        odds = 1 if outcome.odds is None else values.odds(outcome.odds)
    except Refusal as refusal:
        return refusal.within("odds")
    if odds > MAX_ODDS:
        return Refusal("bad_value", f"may be at most {MAX_ODDS:,} to 1", field="odds")
    outcome.odds = None if odds == 1 else odds_text(odds)
    return None


def _objection_to_decision(decision: Decision) -> Refusal | None:
    if decision.seat == "bank" and decision.action not in {"hit", "stand"}:
        return Refusal("bad_value", "the bank can only hit or stand", field="action")
    if decision.amount is None and not decision.followers:
        return None
    if decision.action not in {"double", "split"}:
        field = "followers" if decision.followers else "amount"
        return Refusal("bad_value", "belongs on a double or a split only", field=field)
    if decision.amount is not None and decision.amount <= 0:
        return _not_positive("amount")
    for index, follower in enumerate(decision.followers):
        if follower.amount is not None and follower.amount <= 0:
            return _not_positive(f"followers[{index}].amount")
    if len({follower.line for follower in decision.followers}) < len(decision.followers):
        return Refusal("bad_value", "list each line once", field="followers")
    return None


_OBJECTIONS: dict[type[Event], Callable[[Any], Refusal | None]] = {
    Wager: _objection_to_wager,
    Bank: lambda bank: _not_positive("amount") if bank.amount <= 0 else None,
    Decision: _objection_to_decision,
    Fee: _if_negative,
    Meter: _if_negative,
    Outcome: _tidy_odds,
}
"""They check what the types cannot: signs of amounts, and fields that go together."""


def _not_positive(field: str) -> Refusal:
    return Refusal("bad_amount", "must be more than zero", field=field)


def _check_depth(value: object, room: int) -> None:
    level = [value] if isinstance(value, _CONTAINERS) else []
    for _ in range(room):
        level = [
            item
            for container in level
            for item in (container.values() if isinstance(container, dict) else container)
            if type(item) is not str and isinstance(item, _CONTAINERS)
        ]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> Refusal:
    return Refusal("too_deep", f"lists and objects may nest at most {MAX_DEPTH} deep")
