"""Where a jackpot stands now, as cardroom/parts/jackpot.html shows it."""

from datetime import date
from typing import NamedTuple

from ledger.jackpots import desk
from ledger.models import Sign
from ledger.room.definition import Room


class Standing(NamedTuple):
    name: str
    funding: desk.Funding
    postings: list[tuple[str, date, Sign | None]]
    """Today's and, if another day is being looked at, that day's; each with its label."""


def posting(name: str, day: date) -> Sign | None:
    return Sign.objects.filter(jackpot=name, day=day).order_by("position").last()


def standing(name: str, room: Room, day: date | None = None) -> Standing:
    today = room.clock.today()
    days = {today: "Today's posting"}
    if day and day != today:
        days[day] = f"Posting for {day:%b} {day.day}"
    postings = [(label, when, posting(name, when)) for when, label in days.items()]
    return Standing(name, desk.funding(name), postings)
