"""Boxes whose count is the only record of what went in, and so is booked as it stands."""

from collections import Counter
from datetime import date, datetime

from django.db.models import Q

from games.errors import Refusal
from ledger import accounts
from ledger.accounts import Postings
from ledger.journal import Journal
from ledger.models import Count, Entry, Movement
from ledger.records import CountRecord
from ledger.room.jackpot_terms import Jackpot, Split
from ledger.room.versions import Schedule


def check_box(day: date, name: str, box: str, rooms: Schedule) -> None:
    """Refuse a box that the table does not have."""
    _, table = rooms.assignment_on(name, day)
    if box not in table.boxes and (table.counted or box == "jackpot"):
        message = (
            f"table {name} has no {box} box on {day}; check the box, or add it to the table's boxes"
        )
        raise Refusal("bad_value", message, field="box")


def check(data: CountRecord, day: date, rooms: Schedule) -> None:
    """Refuse a count that cannot be booked."""
    check_box(day, data.table, data.box, rooms)
    version, table = rooms.assignment_on(data.table, day)
    jackpot = rooms.room(version).jackpot_fed(table, data.box)
    if data.wagers and not (data.box == "progressive" or (jackpot and jackpot.is_progressive)):
        message = f"are only for the box that takes progressive wagers, not the {data.box} box"
        raise Refusal("bad_value", message, field="wagers")
    if (table.counted or data.box == "jackpot") and jackpot and jackpot.opened:
        feeds_it = data.wagers or (data.amount and data.box != "cash")
        if feeds_it and day < jackpot.opened:
            message = (
                f"the {jackpot.name} jackpot was brought forward on {jackpot.opened}, "
                "so its opening amount already holds this box"
            )
            raise Refusal("bad_value", message, field="day")


def terms_for(count: Count, earlier: Count | None, rooms: Schedule) -> int | None:
    """The room version that books a count as revenue; None if it is compared with rounds."""
    # A recount corrects a figure, so it keeps the fee and the rate that the first count had.
    if earlier and earlier.is_revenue:
        return earlier.room_version
    version, table = rooms.assignment_on(count.table, count.day)
    if count.box == "jackpot":
        return version
    if not table.counted:
        return None
    # What was recorded before the table became a counted one is still expected in its box.
    entries = Entry.objects.filter(played=count.day, table=count.table, shift=count.shift)
    filled = Q(kind="round") | Q(accounts__contains=[accounts.BOXES[count.box]])
    return None if entries.filter(filled).exists() else version


def rebook(
    journal: Journal, rooms: Schedule, at: datetime, *, old: Count | None, new: Count | None
) -> None:
    """Post the difference between a box's old count and its new one. Either may be missing."""
    box = new or old
    if box is None:
        return
    postings: Counter[tuple[str, str]] = Counter(_postings(new, rooms))
    postings.subtract(_postings(old, rooms))
    journal.post("count", box.day, dict(postings), table=box.table, shift=box.shift)
    if (jackpot := _jackpot(box, rooms)) is None:
        return
    fee, reserve, meter = (
        now - was for now, was in zip(_split(new, rooms), _split(old, rooms), strict=True)
    )
    if fee or reserve or meter:
        shift_end = rooms.current.room.clock.last_moment(box.day, box.shift)
        details = {"table": box.table, "note": f"{box.shift} shift of {box.day}"}
        shares = {"reserve_cents": reserve, "admin_fee_cents": fee}
        kind, when = Movement.Kind.CONTRIBUTION, min(shift_end, at)
        journal.move(jackpot.name, kind, meter, when, box.day, **details, **shares)


def jackpot_shares(count: Count | None, rooms: Schedule) -> list[tuple[str, int]]:
    """What a count gave to its jackpot's meter, its reserve and the house, each with a label."""
    labels = ("Administrative fee", "To the reserve", "To the meter")
    shares = zip(labels, _split(count, rooms), strict=True)
    return [(label, cents) for label, cents in shares if cents]


def _jackpot(count: Count, rooms: Schedule) -> Jackpot | None:
    if count.room_version is None:
        return None
    room = rooms.room(count.room_version)
    table = room.assignment_on(count.table, count.day)
    return room.jackpot_fed(table, count.box) if table else None


def _split(count: Count | None, rooms: Schedule) -> Split:
    """What a count adds to its jackpot."""
    if count is None or (jackpot := _jackpot(count, rooms)) is None:
        return Split(0, 0, 0)
    if not jackpot.is_progressive:
        return jackpot.split(count.amount_cents)
    if count.wagers is not None:
        return Split(0, 0, count.wagers * jackpot.rate_cents)
    # A cash box holds buy-ins too, so its amount says nothing of the wagers.
    dropped = count.amount_cents if count.box == "progressive" else 0
    return Split(0, 0, dropped * jackpot.rate_cents // 100)


def _postings(count: Count | None, rooms: Schedule) -> Postings:
    if count is None:
        return {}
    cents, jackpot = count.amount_cents, _jackpot(count, rooms)
    postings = {(accounts.CAGE, ""): cents}
    if not count.is_revenue:
        # It was counted before the table became a counted one, with nothing expected.
        postings[accounts.OVER_SHORT, ""] = -cents
    elif count.box in accounts.REVENUE_OF_BOX:
        postings[accounts.REVENUE_OF_BOX[count.box], ""] = -cents
    if jackpot:
        split = _split(count, rooms)
        postings[accounts.JACKPOT_LIABILITY, jackpot.name] = -split.meter
        if jackpot.is_progressive:
            postings[accounts.JACKPOT_CONTRIBUTIONS, jackpot.name] = split.meter
        else:
            postings[accounts.JACKPOT_RESERVE, jackpot.name] = -split.reserve
            postings[accounts.JACKPOT_ADMIN_FEES, jackpot.name] = -split.admin_fee
    return postings
