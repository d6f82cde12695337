"""Slips of house-banked tables: openers, fills, credits, cash buy-ins and closers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import msgspec
from django.db.models import Func, TextField, Value
from django.db.models.functions import Cast

from audit import log
from audit.authors import SYSTEM
from audit.envelope import Envelope
from audit.projection import projects, record
from games import values
from games.errors import Refusal
from games.money import dollars
from ledger import accounts
from ledger.approvals import TWO_PERSON, Comparison, NeedsReason, applies, ask, compares, two_person
from ledger.drop import all_or_none, trays
from ledger.journal import Journal, is_closed, refuse_day_to_come, stamp
from ledger.models import Entry, Request, Slip
from ledger.records import SlipRecord, checked_cents
from ledger.room.definition import parse_day
from ledger.room.spelling import plain
from ledger.room.store import require_room, schedule
from ledger.rounds.record import DUPLICATE, HELD, RECORDED, Outcome

_DEBIT_AND_CREDIT = {
    "opener": (accounts.TRAY, accounts.CAGE),
    "fill": (accounts.TRAY, accounts.CAGE),
    "credit": (accounts.CAGE, accounts.TRAY),
    "closer": (accounts.CAGE, accounts.TRAY),
    "buy_in": (accounts.CASH_BOX, accounts.TRAY),
}
_NEAR = timedelta(days=31)
_SERIAL = re.compile(r"(.*?)([0-9]{1,15})")


@dataclass(frozen=True, kw_only=True)
class TableSlip:
    day: date
    shift: str
    table: str
    kind: str
    number: str
    amount_cents: int
    """Zero for a spoiled slip, which keeps its number from going missing."""


class Gap(NamedTuple):
    """Numbers that no slip has, between two slips of one series."""

    first: str
    last: str
    count_missing: int
    after: Slip
    before: Slip

    def __str__(self) -> str:
        one = self.count_missing == 1
        which = f"Slip {self.first} is" if one else f"Slips {self.first} to {self.last} are"
        return f"{which} missing"


def record_slips(
    slips: Sequence[TableSlip], *, by: str, dry_run: bool = False, reason: str = ""
) -> list[Outcome]:
    """Record all the slips or none. Returns RECORDED, DUPLICATE or a refusal for each.

    With a `reason`, a changed slip or one of a closed day is HELD for approval and not refused.
    """
    require_room()
    with log.writing():
        spelled = _as_first_spelled(slips)
        return all_or_none.record_all(spelled, lambda s: _record(s, by, reason), dry_run=dry_run)


def missing(first: date, last: date) -> list[Gap]:
    """Numbers skipped just before the period's slips, looking a month either side for them.

    A series is a kind and a prefix. Kinds whose numbers interleave without ever colliding are
    taken to share one pad, as fills and credits often do.
    """
    by_prefix: defaultdict[str, defaultdict[str, dict[int, Slip]]]
    by_prefix = defaultdict(lambda: defaultdict(dict))
    near = Slip.objects.filter(superseded_by=None, day__range=(first - _NEAR, last + _NEAR))
    for slip in near.order_by("position"):
        if match := _SERIAL.fullmatch(slip.number):
            by_prefix[match[1]][slip.kind][int(match[2])] = slip
    gaps = []
    for prefix, kinds in sorted(by_prefix.items()):
        for series in _pads(list(kinds.values())):
            for low, high in pairwise(sorted(series)):
                if high - low > 1 and first <= series[high].day <= last:
                    digits = len(series[low].number) - len(prefix)
                    ends = f"{prefix}{low + 1:0{digits}}", f"{prefix}{high - 1:0{digits}}"
                    gaps.append(Gap(*ends, high - low - 1, series[low], series[high]))
    return gaps


def _pads(series: list[dict[int, Slip]]) -> list[dict[int, Slip]]:
    pads: list[dict[int, Slip]] = []
    for numbers in sorted(series, key=min):
        if pads and min(numbers) < max(pads[-1]) and not pads[-1].keys() & numbers.keys():
            pads[-1] |= numbers
        else:
            pads.append(dict(numbers))
    return pads


def _as_first_spelled(slips: Sequence[TableSlip]) -> list[TableSlip]:
    """Write each number as the books first had it, since a spreadsheet turns 000451 into 451."""
    digits = Func("number", Value("[^1-9]"), Value(""), Value("g"), function="regexp_replace")
    wanted = {re.sub("[^1-9]", "", slip.number) for slip in slips}
    alike = Slip.objects.alias(digits=Cast(digits, TextField())).filter(digits__in=wanted)
    recorded = list(alike.order_by("-position").values_list("kind", "number"))
    first = {(kind, plain(number)): number for kind, number in recorded}
    # Books that already hold both 000451 and 451 keep them apart.
    exact = set(recorded)
    return [
        slip
        if (slip.kind, slip.number) in exact
        else replace(slip, number=first.setdefault((slip.kind, plain(slip.number)), slip.number))
        for slip in slips
    ]


def _record(slip: TableSlip, by: str, reason: str) -> str:
    rooms, day = schedule(), values.under("day", parse_day, slip.day)
    table, shift = rooms.spelled(slip.table, slip.shift, day)
    if not rooms.is_house_banked(table, day):
        message = f"players bank table {table}; slips are for house-banked tables"
        raise Refusal("bad_value", message, field="table")
    refuse_day_to_come(day)
    data = SlipRecord(
        table=table,
        shift=shift,
        kind=values.under("kind", values.one_of(*_DEBIT_AND_CREDIT), slip.kind),
        number=values.under("number", values.name, slip.number),
        amount=checked_cents(slip.amount_cents),
    )
    numbered = Slip.objects.filter(kind=data.kind, number=data.number)
    alike = numbered.filter(day=day, table=table, shift=shift, amount_cents=data.amount)
    # Loading an old sheet again changes nothing, unless a reason asks to return to its figure.
    if (alike.filter(superseded_by=None) if reason else alike).exists():
        return DUPLICATE
    if earlier := numbered.filter(superseded_by=None).first():
        why = (
            f"{earlier} is already recorded, as {dollars(earlier.amount_cents)} at {earlier.table}"
        )
        refusal = NeedsReason("conflict", why, field="number")
    elif is_closed(day):
        refusal = NeedsReason.day_closed(day, field="day")
    else:
        record(data, by=by, day=day)
        return RECORDED
    if not reason and (is_closed(day) or not two_person()):
        raise refusal
    summary = f"Record {data.kind} {data.number} as {dollars(data.amount)} at {table}, {shift}"
    if earlier:
        summary += f", in place of {_in_brief(earlier)}"
    ask(
        kind=Request.Kind.SLIP,
        change=msgspec.structs.replace(data, tray_apart=True),
        day=day,
        table=table,
        summary=summary,
        reason=reason or TWO_PERSON,
        by=by,
    )
    return HELD


def _in_brief(slip: Slip) -> str:
    return f"{dollars(slip.amount_cents)} at {slip.table}, {slip.shift} shift of {slip.day}"


def _standing(data: SlipRecord) -> Slip | None:
    return Slip.objects.filter(kind=data.kind, number=data.number, superseded_by=None).first()


@compares(SlipRecord)
def _compare(request: Request, data: SlipRecord) -> Comparison:
    asked = Slip(day=request.day, table=data.table, shift=data.shift, amount_cents=data.amount)
    subject, slip = f"{Slip.Kind(data.kind).label} {data.number}", _standing(data)
    if slip is None:
        return Comparison(subject, "not in the books", _in_brief(asked))
    return Comparison(subject, _in_brief(slip), _in_brief(asked), slip.position)


@applies(SlipRecord, Request.Kind.SLIP)
def _record_approved(request: Request, data: SlipRecord) -> None:
    refuse_day_to_come(request.day)
    touched = {(request.day, data.table)}
    if replaced := _standing(data):
        touched.add((replaced.day, replaced.table))
    record(data, by=request.by, day=request.day)
    for day, table in sorted(touched):
        if is_closed(day):
            trays.clear(day, table, by=SYSTEM)


@projects(SlipRecord)
def _project(envelope: Envelope, data: SlipRecord) -> None:
    journal, day = Journal(envelope.position, sweeps_trays=not data.tray_apart), envelope.gaming_day
    rooms, touched = schedule().before(envelope.position), {(day, data.table)}
    for earlier in Slip.objects.filter(kind=data.kind, number=data.number, superseded_by=None):
        touched.add((earlier.day, earlier.table))
        posted = Entry.objects.filter(played=earlier.day, table=earlier.table, kind=earlier.kind)
        journal.reverse(posted.get(position=earlier.position))
        earlier.superseded_by = envelope.position
        earlier.save()
    place = {"table": data.table, "shift": data.shift}
    Slip.objects.create(
        kind=data.kind, number=data.number, amount_cents=data.amount, **place, **stamp(envelope)
    )
    debit, credit = _DEBIT_AND_CREDIT[data.kind]
    postings = {(debit, ""): data.amount, (credit, ""): -data.amount}
    counted = {where for where in touched if trays.is_counted(*where, rooms)}
    if data.kind == "buy_in" and (day, data.table) in counted:
        postings = {}  # The count of the cash box will book this money.
    journal.sweep(journal.post(data.kind, day, postings, **place))
    for where in sorted(counted):
        trays.book_win(journal, *where)
