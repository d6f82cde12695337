"""A room as its room file describes it: clock, jackpots, rule sets and tables."""

import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from games import values
from games.catalogue import parse_rules
from games.errors import Refusal, nearest, quoted
from games.money import decimal_dollars
from games.parsing import FIRST_YEAR, LAST_YEAR
from games.rules import Rules
from ledger.accounts import HOUSE_ACCOUNTS
from ledger.room.clock import Clock

T = TypeVar("T")
MAX_TABLE_ENTRIES = 10_000
MAX_JACKPOTS = 100


@dataclass(frozen=True, slots=True)
class Jackpot:
    name: str
    seed_cents: int
    rate_cents: int
    """Accrued on each $1 wager."""
    opening_cents: int
    """The meter when the books first took it on."""
    box: str
    public: bool
    """The full-screen meter may be opened without a login."""


class Assignment(NamedTuple):
    """A table plays under a rule set from a gaming day on."""

    since: date
    rule_set: str


@dataclass(frozen=True, slots=True, eq=False)
class Room:
    name: str
    clock: Clock
    variance_threshold_cents: int
    open_round_minutes: int
    require_totp: bool
    w2g_cents: int | None
    """None follows the federal threshold of the year of the win."""
    account_codes: Mapping[str, str]
    jackpots: Mapping[str, Jackpot]
    rule_sets: Mapping[str, Rules]
    tables: Mapping[str, list[Assignment]]
    """Oldest first."""

    def rule_set_on(self, table: str, day: date) -> str | None:
        for since, rule_set in reversed(self.tables.get(table, ())):
            if since <= day:
                return rule_set
        return None

    def describe(self) -> dict[str, Any]:
        """Plain values with every default spelled out; `parse_room` reads them back."""
        return {
            "room": {
                "name": self.name,
                "timezone": self.clock.zone.key,
                "day_starts": f"{self.clock.day_starts:%H:%M}",
                "shifts": {name: f"{start:%H:%M}" for name, start in self.clock.shifts.items()},
                "variance_threshold": decimal_dollars(self.variance_threshold_cents),
                "open_round_minutes": self.open_round_minutes,
                "require_totp": self.require_totp,
                "w2g_threshold": self.w2g_cents and decimal_dollars(self.w2g_cents),
            },
            "accounts": dict(self.account_codes),
            "jackpots": {
                name: {
                    "seed": decimal_dollars(jackpot.seed_cents),
                    "rate": decimal_dollars(jackpot.rate_cents),
                    "opening": decimal_dollars(jackpot.opening_cents),
                    "box": jackpot.box,
                    "public": jackpot.public,
                }
                for name, jackpot in self.jackpots.items()
            },
            "rules": {name: rules.options() for name, rules in self.rule_sets.items()},
            "tables": [
                {"id": table, "rules": rule_set, "from": since.isoformat()}
                for table, assignments in sorted(self.tables.items())
                for since, rule_set in assignments
            ],
        }


def parse_room_file(text: str) -> Room:
    try:
        return parse_room(tomllib.loads(text, parse_float=Decimal))
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise Refusal("bad_toml", f"this is not valid TOML: {str(error)[:200]}") from None


def parse_room(described: object) -> Room:
    sections = values.fields(
        described,
        {
            "room": _settings,
            "accounts": _account_codes,
            "jackpots": _named(_jackpot),
            "rules": _named(parse_rules),
            "tables": values.list_of(_table, 0, MAX_TABLE_ENTRIES),
        },
        ["room"],
        of="a room file",
    )
    settings, rule_sets = sections["room"], sections.get("rules", {})
    jackpots = {
        name: Jackpot(
            name,
            seed_cents=terms.get("seed", 500_00),
            rate_cents=terms.get("rate", 25),
            opening_cents=terms.get("opening", terms.get("seed", 500_00)),
            box=terms.get("box", "progressive"),
            public=terms.get("public", False),
        )
        for name, terms in sections.get("jackpots", {}).items()
    }
    if len(jackpots) > MAX_JACKPOTS:
        raise Refusal("too_large", f"a room may have {MAX_JACKPOTS} at most", field="jackpots")
    for name, rules in rule_sets.items():
        if rules.progressive and rules.progressive not in jackpots:
            raise _undefined("jackpots", rules.progressive, jackpots, f"rules.{name}.progressive")
    day_starts = settings.get("day_starts", time(6))
    return Room(
        name=settings["name"],
        clock=Clock(settings["timezone"], day_starts, settings.get("shifts", {"day": day_starts})),
        variance_threshold_cents=settings.get("variance_threshold", 5_00),
        open_round_minutes=settings.get("open_round_minutes", 15),
        require_totp=settings.get("require_totp", False),
        w2g_cents=settings.get("w2g_threshold"),
        account_codes=sections.get("accounts", {}),
        jackpots=jackpots,
        rule_sets=rule_sets,
        tables=_assignments(sections.get("tables", []), rule_sets),
    )


def parse_day(value: object) -> date:
    day = value
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip(), re.ASCII):
        try:
            day = date.fromisoformat(value.strip())
        except ValueError:
            day = None
    if (
        isinstance(day, date)
        and not isinstance(day, datetime)
        and (FIRST_YEAR <= day.year <= LAST_YEAR)
    ):
        return day
    raise values.wrong(value, f"a date from {FIRST_YEAR} to {LAST_YEAR}, as 2026-12-01")


def _assignments(
    entries: list[dict[str, Any]], rule_sets: Mapping[str, Rules]
) -> dict[str, list[Assignment]]:
    tables: dict[str, list[Assignment]] = {}
    for index, entry in enumerate(entries):
        if entry["rules"] not in rule_sets:
            raise _undefined("rules", entry["rules"], rule_sets, f"tables[{index}].rules")
        since = entry.get("from", date(FIRST_YEAR, 1, 1))
        assignments = tables.setdefault(entry["id"], [])
        if any(other.since == since for other in assignments):
            message = f"table {quoted(entry['id'])} already has rules from {since}; use another day"
            raise Refusal("bad_room", message, field=f"tables[{index}].from")
        assignments.append(Assignment(since, entry["rules"]))
        assignments.sort()
    return tables


def _undefined(section: str, name: str, defined: Mapping[str, object], field: str) -> Refusal:
    hint = f"; the nearest is {nearest(name, defined)!r}" if defined else ""
    return Refusal("bad_room", f"there is no [{section}.{name}] section{hint}", field=field)


def _named(read: Callable[[object], T]) -> Callable[[object], dict[str, T]]:
    return lambda value: {
        values.name(name): values.under(values.name(name), read, item)
        for name, item in values.mapping(value).items()
    }


def _settings(value: object) -> dict[str, Any]:
    readers: dict[str, values.Reader] = {
        "name": values.name,
        "timezone": _zone,
        "day_starts": _wall_time,
        "shifts": _shifts,
        "variance_threshold": values.amount(),
        "open_round_minutes": values.whole(1, 1440),
        "require_totp": values.flag,
        "w2g_threshold": values.amount(1),
    }
    return values.fields(value, readers, ["name", "timezone"], of="[room]")


def _zone(value: object) -> ZoneInfo:
    try:
        return ZoneInfo(values.name(value))
    except (KeyError, ValueError, OSError):
        raise values.wrong(value, 'a time zone, as "America/Los_Angeles"') from None


def _wall_time(value: object) -> time:
    written = value.isoformat() if isinstance(value, time) else value
    if isinstance(written, str) and (
        match := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?", written.strip())
    ):
        return time(int(match[1]), int(match[2]))
    raise values.wrong(value, 'a time of day, as "06:00"')


def _shifts(value: object) -> dict[str, time]:
    shifts = _named(_wall_time)(value)
    different = min(len(set(shifts.values())), len({name.lower() for name in shifts}))
    if not shifts or different < len(shifts):
        raise Refusal("bad_room", "name at least one shift, each with its own name and start")
    return shifts


def _account_codes(value: object) -> dict[str, str]:
    return values.fields(value, dict.fromkeys(HOUSE_ACCOUNTS, values.name), of="[accounts]")


def _jackpot(value: object) -> dict[str, Any]:
    readers: dict[str, values.Reader] = {
        "seed": values.amount(),
        "rate": _rate,
        "opening": values.amount(),
        "box": values.one_of("progressive", "cash"),
        "public": values.flag,
    }
    return values.fields(value, readers, of="a jackpot")


def _rate(value: object) -> int:
    cents = values.amount()(value)
    if not 25 <= cents <= 100:
        raise values.wrong(value, "the part of each $1 wager that accrues, from 0.25 to 1.00")
    return cents


def _table(value: object) -> dict[str, Any]:
    readers: dict[str, values.Reader] = {"id": values.name, "rules": values.name, "from": parse_day}
    return values.fields(value, readers, ["id", "rules"], of="a table")
