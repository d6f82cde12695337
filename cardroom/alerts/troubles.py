"""What is wrong with the room now, and has been for long enough that somebody should be told."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import Sum

from audit import log, verdicts
from cardroom.models import LastBackup
from games.money import dollars
from ledger import closing, tally
from ledger.jackpots import desk
from ledger.models import Deposit
from ledger.room.clock import ONE_DAY
from ledger.room.definition import Room
from ledger.room.store import current_room, schedule

MAX_LINES = 10


class Trouble(NamedTuple):
    key: str
    """Stays the same for as long as the trouble lasts, though its figures change."""
    headline: str
    details: list[str]


def standing(now: datetime) -> list[Trouble]:
    found = list(_failed_verification())
    if not schedule().versions:
        return found
    tally.run()
    room = current_room().room
    checks = {"shortfall": _shortfalls, "open_day": _open_day, "backup": _overdue_backup}
    patience: dict[str, timedelta] = settings.ALERT_PATIENCE
    for kind, wait in patience.items():
        found += checks[kind](room, now - wait)
    return found


def _failed_verification() -> Iterator[Trouble]:
    last = verdicts.latest()
    if last and not last.ok:
        when = f"The verification of {last.at:%Y-%m-%d %H:%M} UTC found:"
        advice = "Run `cardroom verify` for all of it, and keep your backups until it is explained."
        details = [when, *_first(last.problems), advice]
        yield Trouble("verification", "The books failed verification", details)


def _shortfalls(room: Room, cutoff: datetime) -> Iterator[Trouble]:
    """Play leaves the account short until the next deposit, so only days that are over count."""
    day = _last_day_over(room, cutoff)
    for name in room.jackpots:
        since = Deposit.objects.filter(jackpot=name, day__gt=day)
        deposited = since.aggregate(cents=Sum("amount_cents", default=0))["cents"]
        then, funding = desk.funding(name, day), desk.funding(name)
        if funding.shortfall and then.liability - then.in_bank > deposited:
            headline = f"The {name} jackpot's account is {dollars(funding.shortfall)} short"
            details = [
                f"Players are owed {dollars(funding.liability)}.",
                f"By the books, the account holds {dollars(funding.in_bank)}.",
                f"Deposits do not yet cover play up to gaming day {day}. Make one, and record it.",
            ]
            yield Trouble(f"shortfall {name}", headline, details)


def _open_day(room: Room, cutoff: datetime) -> Iterator[Trouble]:
    day = closing.earliest_unclosed()
    if day and day <= _last_day_over(room, cutoff):
        # Their texts would give away figures that the count room must not see.
        stops = sum(item.blocks for item in closing.open_items(day))
        state = f"Items that stop its close: {stops}." if stops else "Nothing stops its close."
        yield Trouble("open_day", f"Gaming day {day} is not closed", [state, "See the Close page."])


def _overdue_backup(room: Room, cutoff: datetime) -> Iterator[Trouble]:
    last = LastBackup.objects.first()
    if (last.at if last else log.get(0).at) < cutoff:
        when = f"The last ended at {last.at:%Y-%m-%d %H:%M} UTC." if last else "None is on record."
        advice = "Run `cardroom backup`, and see why its timer did not."
        yield Trouble("backup", "A backup is overdue", [when, advice])


def _last_day_over(room: Room, moment: datetime) -> date:
    return room.clock.day_of(moment) - ONE_DAY


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - MAX_LINES
    return [f"- {line}" for line in lines[:MAX_LINES]] + [f"- and {more} more"] * (more > 0)
