"""A room as its room file describes it: clock, jackpots, rule sets and tables."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, time
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from games import values
from games.catalogue import parse_rules
from games.errors import Refusal, nearest, quoted
from games.money import decimal_dollars
from games.rules import Rules
from ledger.accounts import GAME_ACCOUNTS, HOUSE_ACCOUNTS
from ledger.room.clock import Clock, parse_day
from ledger.room.jackpot_terms import Jackpot, parse_jackpot
from ledger.room.providers import Providers, describe_providers, parse_providers
from ledger.room.tables import Assignment, parse_table

__all__ = ["Jackpot", "Room", "parse_day", "parse_room", "parse_room_file"]

T = TypeVar("T")
MAX_TABLE_ENTRIES = 10_000
MAX_JACKPOTS = 100


@dataclass(frozen=True, slots=True, eq=False)
class Room:
    name: str
    clock: Clock
    variance_threshold_cents: int
    open_round_minutes: int
    require_totp: bool
    two_person: bool
    w2g_cents: int | None
    """None follows the federal threshold of the year of the win."""
    account_codes: Mapping[str, str]
    """By account, or by `ACCOUNT:NAME` for one game's or one jackpot's part of it."""
    account_names: Mapping[str, str]
    """With the same keys, for general ledgers that know accounts by name."""
    providers: Providers
    jackpots: Mapping[str, Jackpot]
    rule_sets: Mapping[str, Rules]
    tables: Mapping[str, list[Assignment]]
    """Oldest first."""

    @property
    def lists_boxes(self) -> bool:
        """Whether any table has boxes that are due in every shift."""
        return any(table.boxes for history in self.tables.values() for table in history)

    @property
    def account_keys(self) -> list[str]:
        """Everything that the room may give a code or a name."""
        games = {self.game_name(table) for history in self.tables.values() for table in history}
        of_jackpots = [account for account in HOUSE_ACCOUNTS if account.startswith("jackpot_")]
        return [
            *HOUSE_ACCOUNTS,
            *(f"{account}:{game}" for account in GAME_ACCOUNTS for game in sorted(games)),
            *(f"{account}:{jackpot}" for account in of_jackpots for jackpot in self.jackpots),
        ]

    def assignment_on(self, table: str, day: date) -> Assignment | None:
        for assignment in reversed(self.tables.get(table, ())):
            if assignment.since <= day:
                return assignment
        return None

    def rule_set_on(self, table: str, day: date) -> str | None:
        assignment = self.assignment_on(table, day)
        return (assignment.rule_set or None) if assignment else None

    def game_name(self, table: Assignment) -> str:
        """What reports call the table's game."""
        rules = self.rule_sets.get(table.rule_set)
        return table.game or (rules.game.title if rules else "Other games")

    def is_house_banked(self, table: Assignment) -> bool:
        rules = self.rule_sets.get(table.rule_set)
        return bool(rules and rules.game.house_banked) or (table.counted and "cash" in table.boxes)

    def jackpots_at(self, table: Assignment) -> list[Jackpot]:
        """The jackpot that the table names, and the progressive of its rules."""
        rules = self.rule_sets.get(table.rule_set)
        names = dict.fromkeys([table.jackpot, rules.progressive if rules else ""])
        return [self.jackpots[name] for name in names if name]

    def jackpot_fed(self, table: Assignment, box: str) -> Jackpot | None:
        """The jackpot whose money goes into this box of the table."""
        return next((jackpot for jackpot in self.jackpots_at(table) if jackpot.box == box), None)

    def boxes_due(self, table: Assignment, day: date) -> Iterator[str]:
        """The table's boxes, but for a jackpot's own before the books took that jackpot on."""
        for box in table.boxes:
            jackpot = self.jackpot_fed(table, box)
            if not (box != "cash" and jackpot and jackpot.opened and day < jackpot.opened):
                yield box

    def describe(self) -> dict[str, Any]:
        """Plain values that `parse_room` reads back.

        Defaults are spelled out, so that a later release cannot change them. A feature that the
        room does not use is left out.
        """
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
                **({"two_person": True} if self.two_person else {}),
            },
            "accounts": dict(self.account_codes),
            **({"account_names": dict(self.account_names)} if self.account_names else {}),
            **({"providers": describe_providers(self.providers)} if self.providers else {}),
            "jackpots": {name: jackpot.describe() for name, jackpot in self.jackpots.items()},
            "rules": {name: rules.options() for name, rules in self.rule_sets.items()},
            "tables": [
                assignment.describe(table)
                for table, assignments in sorted(self.tables.items())
                for assignment in assignments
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
            "accounts": values.mapping,
            "account_names": values.mapping,
            "providers": parse_providers,
            "jackpots": _named(values.mapping),
            "rules": _named(parse_rules),
            "tables": values.list_of(parse_table, 0, MAX_TABLE_ENTRIES),
        },
        ["room"],
        of="a room file",
    )
    settings, rule_sets = sections["room"], sections.get("rules", {})
    if employees := frozenset(providers := sections.get("providers", {})):
        rule_sets = {name: replace(each, providers=employees) for name, each in rule_sets.items()}
    jackpots = {
        name: values.under(f"jackpots.{name}", partial(parse_jackpot, name), terms)
        for name, terms in sections.get("jackpots", {}).items()
    }
    if len(jackpots) > MAX_JACKPOTS:
        raise Refusal("too_large", f"a room may have {MAX_JACKPOTS} at most", field="jackpots")
    for name, rules in rule_sets.items():
        if rules.progressive:
            _check_progressive(rules.progressive, jackpots, f"rules.{name}.progressive")
    day_starts = settings.get("day_starts", time(6))
    entries = sections.get("tables", [])
    room = Room(
        name=settings["name"],
        clock=Clock(settings["timezone"], day_starts, settings.get("shifts", {"day": day_starts})),
        variance_threshold_cents=settings.get("variance_threshold", 5_00),
        open_round_minutes=settings.get("open_round_minutes", 15),
        require_totp=settings.get("require_totp", False),
        two_person=settings.get("two_person", False),
        w2g_cents=settings.get("w2g_threshold"),
        account_codes={},
        account_names={},
        providers=providers,
        jackpots=jackpots,
        rule_sets=rule_sets,
        tables=_assignments(entries),
    )
    for index, (_, assignment) in enumerate(entries):
        _check_table(room, assignment, f"tables[{index}]")
    codes, names = (
        values.under(section, partial(_by_account, room, section), sections.get(section, {}))
        for section in ("accounts", "account_names")
    )
    return replace(room, account_codes=codes, account_names=names)


def _assignments(entries: list[tuple[str, Assignment]]) -> dict[str, list[Assignment]]:
    tables: dict[str, list[Assignment]] = {}
    for index, (table, assignment) in enumerate(entries):
        assignments, since = tables.setdefault(table, []), assignment.since
        if any(other.since == since for other in assignments):
            message = f"table {quoted(table)} already has rules from {since}; use another day"
            raise Refusal("bad_room", message, field=f"tables[{index}].from")
        assignments.append(assignment)
        assignments.sort()
    return tables


def _check_progressive(name: str, jackpots: Mapping[str, Jackpot], field: str) -> None:
    if name not in jackpots:
        raise _undefined("jackpots", name, jackpots, field)
    if not jackpots[name].is_progressive:
        message = f"{quoted(name)} is funded by a drop; name a jackpot that wagers fund"
        raise Refusal("bad_room", message, field=field)


def _check_table(room: Room, table: Assignment, field: str) -> None:
    """Refuse names that the room lacks, and a box whose money would have no jackpot to go to."""
    if table.rule_set and table.rule_set not in room.rule_sets:
        raise _undefined("rules", table.rule_set, room.rule_sets, f"{field}.rules")
    if table.jackpot and table.jackpot not in room.jackpots:
        raise _undefined("jackpots", table.jackpot, room.jackpots, f"{field}.jackpot")
    if sum(jackpot.is_progressive for jackpot in room.jackpots_at(table)) > 1:
        message = "is not the progressive of the table's rules; leave it out"
        raise Refusal("bad_room", message, field=f"{field}.jackpot")
    needs = {"jackpot": 'a jackpot with funded_by = "drop"'}
    if table.counted:
        needs["progressive"] = "a progressive jackpot whose wagers go in that box"
    for box in table.boxes:
        if box in needs and room.jackpot_fed(table, box) is None:
            message = f"the table has a {box} box, so it must name {needs[box]}"
            raise Refusal("bad_room", message, field=f"{field}.jackpot")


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
        "two_person": values.flag,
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


def _by_account(room: Room, section: str, value: object) -> dict[str, str]:
    return values.fields(value, dict.fromkeys(room.account_keys, values.name), of=f"[{section}]")
