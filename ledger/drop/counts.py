"""Counts of drop boxes, and explanations of their variances."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from hashlib import sha256

import msgspec
from django.db.models import QuerySet

from audit import log
from audit.authors import same_person, written
from audit.envelope import Envelope, make_key
from audit.projection import projects, record
from games import values
from games.errors import Refusal
from games.money import Cents, decimal_dollars, dollars
from games.parsing import canonical
from ledger import accounts
from ledger.approvals import TWO_PERSON, Comparison, NeedsReason, applies, ask, compares, two_person
from ledger.drop import all_or_none, counted_boxes, trays
from ledger.journal import Journal, is_closed, refuse_day_to_come, stamp, table_balance
from ledger.models import Count, Entry, Explanation, Request
from ledger.records import CountRecord, ExplanationRecord, checked_cents
from ledger.room.definition import parse_day
from ledger.room.spelling import plain_name
from ledger.room.store import require_room, schedule
from ledger.room.tables import box_name
from ledger.rounds.record import DUPLICATE, HELD, RECORDED, Outcome

RECOUNTED = "recounted"
MAX_HOURS = 25
"""The length of the gaming day on which the clocks go back."""
MAX_WAGERS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class BoxCount:
    day: date
    shift: str
    table: str
    box: str
    amount_cents: int
    counted_by: str
    verified_by: str
    pieces: Mapping[int, int] = field(default_factory=dict)
    """Number of pieces by denomination in cents."""
    recount: bool = False
    """Needed only to return to a figure that an earlier recount superseded."""
    explanation: str = ""
    closed: bool = False
    """The table did not open in this shift. The amount is then 0."""
    hours: Decimal | None = None
    wagers: int | None = None
    """How many progressive wagers were made, won or lost."""
    source: str = "sheet"
    """How it came in: on a `sheet`, through the `api`, or typed `blind` by two logins."""


def record_counts(
    counts: Sequence[BoxCount], *, by: str, dry_run: bool = False, reason: str = ""
) -> list[Outcome]:
    """Record all the counts or none. Returns RECORDED, RECOUNTED, DUPLICATE or a refusal for each.

    With a `reason`, a count of a closed day is HELD for approval and not refused. Under the
    two-person setting, so is every recount.
    """
    require_room()
    return all_or_none.record_all(counts, lambda c: _record(c, by, reason), dry_run=dry_run)


def current_counts(day: date, table: str, shift: str, box: str) -> QuerySet[Count]:
    return Count.objects.filter(day=day, table=table, shift=shift, box=box, superseded_by=None)


def variance(day: date, table: str, shift: str, box: str) -> int | None:
    """Counted less expected; None if the box is not counted. Zero if its count is revenue."""
    count = current_counts(day, table, shift, box).first()
    if count is None:
        return None
    if count.is_revenue:
        return 0
    return count.amount_cents - put_in(day, table, shift, box)


def put_in(day: date, table: str, shift: str, box: str) -> int:
    """Cents that rounds and slips put in a box."""
    entries = Entry.objects.filter(played=day, table=table, shift=shift)
    account = accounts.BOXES[box]
    filling = entries.exclude(kind__in=["count", "variance"]).filter(accounts__contains=[account])
    rows = filling.values_list("accounts", "amounts")
    return sum(cents[names.index(account)] for names, cents in rows)


def beside(day: date, table: str, shift: str, box: str, if_approved: str) -> Comparison:
    """A box's count as it stands, for the person who approves a change to it."""
    last = Count.objects.filter(day=day, table=table, shift=shift, box=box).order_by("pk").last()
    subject = f"The count of the {box} box"
    if last is None or last.superseded_by is not None:
        return Comparison(subject, "not counted", if_approved, last.superseded_by if last else None)
    now = "closed" if last.closed else dollars(last.amount_cents)
    return Comparison(subject, now, if_approved, last.position)


def explain(*, day: date, table: str, shift: str, box: str, text: str, by: str) -> Explanation:
    text = written(text, "explanation")
    box = values.under("box", box_name, box)
    with log.writing():
        table, shift = schedule().spelled(table, shift, day)
        cents = variance(day, table, shift, box)
        if cents is None:
            message = f"the {box} box of {table}, {shift} shift of {day}, is not counted yet"
            raise Refusal("not_counted", message)
        place = {"table": table, "shift": shift, "box": box}
        latest = Explanation.objects.filter(day=day, **place).order_by("position").last()
        if latest and (latest.text, latest.variance_cents) == (text, cents):
            return latest
        if is_closed(day):
            raise Refusal("day_closed", f"gaming day {day} is closed", field="day")
        written_down = ExplanationRecord(variance=Cents(cents), text=text, **place)
        return Explanation.objects.get(position=record(written_down, by=by, day=day).position)


def as_record(count: BoxCount) -> CountRecord:
    """Check a count, and return it in the form that the log stores."""
    rooms, day = schedule(), values.under("day", parse_day, count.day)
    refuse_day_to_come(day)
    table, shift = rooms.spelled(count.table, count.shift, day)
    counted_by = values.under("counted_by", values.name, count.counted_by)
    verified_by = values.under("verified_by", values.name, count.verified_by)
    if same_person(counted_by, verified_by):
        message = f"{counted_by} counted this box, so another person must verify it"
        raise Refusal("same_person", message, field="verified_by")
    amount = checked_cents(count.amount_cents)
    pieces = {cents: number for cents, number in count.pieces.items() if number}
    added = sum(cents * number for cents, number in pieces.items())
    if pieces and (added != count.amount_cents or min(*pieces, *pieces.values()) < 0):
        raise Refusal("bad_total", f"the pieces add up to {dollars(added)}", field="amount")
    if count.closed and (amount or count.hours or count.wagers):
        message = "a table that did not open has no money, hours or wagers"
        raise Refusal("bad_value", message, field="amount")
    if count.wagers is not None:
        values.under("wagers", values.whole(0, MAX_WAGERS), count.wagers)
    data = CountRecord(
        table=table,
        shift=shift,
        box=values.under("box", box_name, count.box),
        amount=amount,
        pieces={decimal_dollars(cents): number for cents, number in pieces.items()},
        counted_by=counted_by,
        verified_by=verified_by,
        recount=count.recount,
        closed=count.closed,
        hours=None if count.hours is None else _hours(count.hours),
        wagers=count.wagers,
        source=count.source,
    )
    counted_boxes.check(data, day, rooms)
    return data


def _hours(hours: Decimal) -> str:
    if not (hours.is_finite() and 0 <= hours <= MAX_HOURS):
        raise Refusal("bad_value", f"must be from 0 to {MAX_HOURS}", field="hours")
    return f"{abs(hours):.2f}"


def _key(day: date, data: CountRecord) -> str:
    """A key made from the content, so that loading a sheet again does not undo a recount."""
    content = canonical(msgspec.structs.replace(data, pieces={}, source="", request=None))
    return make_key(data.KIND, day, sha256(content).hexdigest()[:32])


def _is_repeated(day: date, data: CountRecord, of_box: list[Count]) -> bool:
    """Whether this is a recorded count again, with its names as a spreadsheet has reshaped them."""
    alike = [old for old in of_box if (old.amount_cents, old.closed) == (data.amount, data.closed)]
    people = {plain_name(data.counted_by), plain_name(data.verified_by)}
    for old in alike:
        if {plain_name(old.counted_by), plain_name(old.verified_by)} != people:
            continue
        # Only a row that says it is a recount may return to a figure, whatever else it holds.
        if not data.recount and all(count.superseded_by is not None for count in alike):
            return True
        as_before = msgspec.structs.replace(
            data, counted_by=old.counted_by, verified_by=old.verified_by
        )
        is_same_counter = plain_name(old.counted_by) == plain_name(data.counted_by)
        if is_same_counter and log.find([_key(day, as_before)]):
            return True
    return False


def _record(count: BoxCount, by: str, reason: str) -> str:
    data, day = as_record(count), count.day
    key = _key(day, data)
    of_box = list(Count.objects.filter(day=day, table=data.table, shift=data.shift, box=data.box))
    current = next((old for old in of_box if old.superseded_by is None), None)
    is_known = bool(log.find([key])) or _is_repeated(day, data, of_box)
    if is_known and not current and not data.recount:
        message = "this count was withdrawn; leave it out, or mark it as a recount to restore it"
        raise Refusal("conflict", message, field="amount")
    # Loading an old sheet again changes nothing, unless a reason asks to return to its recount.
    returns = data.recount and reason and current and current.amount_cents != data.amount
    if is_known and current and not returns:
        outcome = DUPLICATE
    elif is_closed(day) or (is_known and returns) or (current and two_person()):
        if is_closed(day) and not reason:
            raise NeedsReason.day_closed(day, field="day")
        what = "Mark as closed" if data.closed else f"Count {dollars(data.amount)} in"
        summary = f"{what} the {data.box} box of {data.table}, {data.shift}"
        ask(
            kind=Request.Kind.COUNT,
            change=data,
            day=day,
            table=data.table,
            summary=summary,
            reason=reason or TWO_PERSON,
            by=by,
        )
        return HELD
    else:
        record(data, by=by, day=day, key=None if is_known else key)
        outcome = RECOUNTED if current else RECORDED
    stands = outcome != DUPLICATE or (current and current.amount_cents == data.amount)
    if count.explanation and stands and not is_closed(day):
        place = {"table": data.table, "shift": data.shift, "box": data.box}
        if not Explanation.objects.filter(
            day=day, text=count.explanation.strip(), **place
        ).exists():
            explain(day=day, text=count.explanation, by=by, **place)
    return outcome


@compares(CountRecord)
def _compare(request: Request, data: CountRecord) -> Comparison:
    figure = "closed" if data.closed else dollars(data.amount)
    return beside(request.day, data.table, data.shift, data.box, figure)


@applies(CountRecord, Request.Kind.COUNT)
def _record_approved(request: Request, data: CountRecord) -> None:
    key = _key(request.day, data)
    record(data, by=request.by, day=request.day, key=None if log.find([key]) else key)


@projects(CountRecord)
def _project_count(envelope: Envelope, data: CountRecord) -> None:
    day, rooms = envelope.gaming_day, schedule().before(envelope.position)
    earlier = next(iter(current_counts(day, data.table, data.shift, data.box)), None)
    if earlier:
        Count.objects.filter(pk=earlier.pk).update(superseded_by=envelope.position)
    count = Count(
        table=data.table,
        shift=data.shift,
        box=data.box,
        amount_cents=int(data.amount),
        pieces=data.pieces,
        counted_by=data.counted_by,
        verified_by=data.verified_by,
        closed=data.closed,
        hours=data.hours,
        wagers=data.wagers,
        **stamp(envelope),
    )
    count.room_version = counted_boxes.terms_for(count, earlier, rooms)
    count.save(force_insert=True)
    journal = Journal(envelope.position)
    if count.is_revenue:
        counted_boxes.rebook(journal, rooms, envelope.at, old=earlier, new=count)
        # Its slips may have been recorded before the table became a counted one.
        if count.box == "cash" and trays.is_counted(day, count.table, rooms):
            trays.book_win(journal, day, count.table)
        return
    account = accounts.BOXES[data.box]
    to_cage = data.amount - (earlier.amount_cents if earlier else 0)
    in_box = table_balance(account, day, data.table, data.shift)
    postings = {
        (accounts.CAGE, ""): to_cage,
        (account, ""): -in_box,
        (accounts.OVER_SHORT, ""): in_box - to_cage,
    }
    journal.post("count", day, postings, table=data.table, shift=data.shift)


@projects(ExplanationRecord)
def _project_explanation(envelope: Envelope, data: ExplanationRecord) -> None:
    place = {"table": data.table, "shift": data.shift, "box": data.box, **stamp(envelope)}
    Explanation.objects.create(variance_cents=data.variance, text=data.text, **place)
