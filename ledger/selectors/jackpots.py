"""Where a jackpot stands now, and how it got there."""

from datetime import date, timedelta
from typing import NamedTuple

import msgspec
from django.db.models import Max, Min, OuterRef, Subquery, Sum

from audit.models import Record
from ledger import accounts
from ledger.jackpots import desk, meters
from ledger.models import Award, Balance, Movement, Prize, Request, Round, Sign
from ledger.records import RequestRecord
from ledger.room.definition import Room

RECENT = 8


class Standing(NamedTuple):
    name: str
    is_progressive: bool
    funding: desk.Funding
    needs_new_posting: bool
    postings: list[tuple[str, date, Sign | None]]
    """Today's and, if another day is being looked at, that day's; each with its label."""


def posting(name: str, day: date) -> Sign | None:
    return Sign.objects.filter(jackpot=name, day=day).order_by("position").last()


def needs_new_posting(name: str, today: date) -> bool:
    """Whether the meter has been won since the amount on display was posted."""
    wins = (Award.objects.all(), Prize.objects.filter(from_reserve=False))
    sign = posting(name, today) or Sign.objects.filter(jackpot=name).order_by("position").last()
    since = sign.position if sign else 0
    return any(won.filter(jackpot=name, position__gt=since).exists() for won in wins)


def tables_feeding(name: str, room: Room, day: date) -> list[str]:
    jackpot = room.jackpots[name]
    run_as = {table: room.assignment_on(table, day) for table in sorted(room.tables)}
    return [table for table, how in run_as.items() if how and jackpot in room.jackpots_at(how)]


def standing(name: str, room: Room, day: date | None = None) -> Standing:
    today = room.clock.today()
    days = {today: "Today's posting"}
    if day and day != today:
        days[day] = f"Posting for {day:%b} {day.day}"
    postings = [(label, when, posting(name, when)) for when, label in days.items()]
    return Standing(
        name,
        room.jackpots[name].is_progressive,
        desk.funding(name),
        needs_new_posting(name, today),
        postings,
    )


def closing_meters(name: str, days: list[date]) -> dict[date, int]:
    """The meter at the end of each of these consecutive days."""
    meter = desk.funding(name, days[0] - timedelta(days=1)).meter
    owed = Balance.objects.filter(account=accounts.JACKPOT_LIABILITY, party=name, day__in=days)
    changes = dict(owed.values_list("day").annotate(Sum("cents")))
    return {day: (meter := meter - int(changes.get(day, 0))) for day in days}


def latest_awards(name: str) -> list[tuple[Award, int]]:
    """Each with the cents that were wagered before its royal and recorded after it."""
    won = Award.objects.filter(jackpot=name).annotate(
        round_position=Subquery(
            Round.objects.filter(table=OuterRef("table"), number=OuterRef("round")).values("pk")
        )
    )
    return [(award, meters.came_late(award)) for award in won.order_by("-at")[:RECENT]]


def changes_before(sign: Sign) -> list[Movement]:
    """Awards, adjustments and transfers since the last day's sign, which must explain each."""
    earlier = Sign.objects.filter(jackpot=sign.jackpot, day__lt=sign.day).order_by("at").last()
    since = earlier.at if earlier else sign.at - timedelta(days=1)
    moved = Movement.objects.filter(jackpot=sign.jackpot, at__range=(since, sign.at))
    told = moved.filter(kind__in=["award", "adjustment", "transfer"]).exclude(cents=0)
    return list(told.order_by("at")[:RECENT])


def days_moved(name: str) -> tuple[date | None, date | None]:
    """The first and the last day on which the meter changed."""
    span = Movement.objects.filter(jackpot=name).aggregate(first=Min("day"), last=Max("day"))
    return span["first"], span["last"]


def waiting_requests(name: str) -> list[Request]:
    """The oldest requests about this jackpot that nobody has decided."""
    kind = Request.Kind
    kinds = kind.ADJUSTMENT, kind.AWARD, kind.DEPOSIT, kind.POSTING
    waiting = Request.objects.filter(kind__in=kinds, status=Request.Status.WAITING)
    # Only the request's record names its jackpot.
    about_it = [
        stored.position
        for stored in Record.objects.filter(position__in=waiting.values("position"))
        if msgspec.json.decode(stored.envelope.read(RequestRecord).change)["jackpot"] == name
    ]
    return list(waiting.filter(position__in=about_it).order_by("position")[:RECENT])


def moved_by_kind(name: str, day: date) -> list[tuple[str, int]]:
    """A day's changes of the meter, added up under the label of each kind."""
    moved = Movement.objects.filter(jackpot=name, day=day)
    sums = dict(moved.values_list("kind").annotate(Sum("cents")))
    return [(kind.label, int(sums[kind])) for kind in Movement.Kind if kind in sums]
