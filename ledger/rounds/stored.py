"""Rounds in the books: their rows, and their settlement on demand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.db.models.functions import Coalesce

from audit import findings, log
from audit.bulk import copy_lines, copy_rows, fetch
from audit.copy_text import NULL, array_text, copy_text, day_text
from audit.envelope import unseal
from audit.models import Finding, Record
from games import values
from games.errors import Refusal
from ledger.journal import ROWS_PER_RECORD, Journal, first_open_day
from ledger.models import Award, BankShare, BigWin, Entry, Movement, Round
from ledger.records import CorrectionRecord, RoundMovedRecord, RoundRecord
from ledger.room.store import schedule
from ledger.rounds import clock_check
from ledger.rounds.prepare import (
    ENTRY_COLUMNS,
    SHARE_COLUMNS,
    Booking,
    RoundRow,
    book,
    settle_as_booked,
    settle_record,
)
from ledger.settlement.postings import Awarded
from ledger.settlement.settle import Settlement

ROUND_SCOPE = "round"

_AWARD = """
    SELECT amount_cents, contribution_cents, seed_cents FROM ledger_award
    WHERE "table" = %s AND round = %s
"""
_AWARDED = 'SELECT "table", round FROM ledger_award WHERE day = ANY(%s) AND "table" = ANY(%s)'
_COUNTED = """
    SELECT day, "table", shift, box FROM ledger_count
    WHERE day = ANY(%s) AND "table" = ANY(%s) AND superseded_by IS NULL
"""
_MOVEMENT_COLUMNS = (
    *("id", "position", "round_position", "at", "day", "cents", "jackpot", "kind", "table", "note"),
    "meter_cents",
)
_WIN_COLUMNS = (
    "id",
    "round_id",
    "day",
    "posted_on",
    "player",
    "seat",
    "wager",
    "stake_cents",
    "won_cents",
)


class _Item(NamedTuple):
    """A booking to write. `position` is of the record that posts it: the round or a correction."""

    booking: Booking
    round_position: int
    position: int
    row_id: int


def find_round(table: str, number: str) -> Round:
    table, number = values.under("table", values.name, table), values.name(number)
    row = Round.objects.filter(table=table, number=number).first()
    if row is None:
        raise Refusal("not_found", f"table {table} has no round {number}")
    return row


def record_of(row: Round) -> RoundRecord:
    """The round as it stands, after any correction."""
    return log.get(row.position if row.corrected_by is None else row.corrected_by).read(RoundRecord)


class Version(NamedTuple):
    """A round as it stood until a correction replaced it."""

    position: int
    day: date
    settlement: Settlement
    replaced_by: int | None
    """The number of the request for that correction."""


def earlier_versions(row: Round) -> Iterator[Version]:
    """What a round's corrections replaced, latest first."""
    position = row.position if row.corrected_by is None else row.corrected_by
    while position != row.position:
        correction = log.get(position).read(CorrectionRecord)
        position = correction.corrects
        stored, won = log.get(position), award_cents(row.table, row.number)
        settlement = settle_as_booked(stored.read(RoundRecord), stored.gaming_day, schedule(), won)
        yield Version(position, stored.gaming_day, settlement, correction.request)


def stored_rounds(rounds: QuerySet[Round]) -> Iterator[tuple[RoundRecord, date, int | None]]:
    """Each round as it stands, with its gaming day and any award, in bounded memory."""
    awards = {(a.table, a.round): a.amount_cents for a in Award.objects.all()}
    latest = rounds.values_list(Coalesce("corrected_by", "position"), flat=True)
    positions = latest.order_by("position").iterator()
    while page := list(islice(positions, log.PAGE)):
        for body in Record.objects.filter(position__in=page).values_list("body", flat=True):
            stored = unseal(body)
            data = stored.read(RoundRecord)
            yield data, stored.gaming_day, awards.get((data.round.table, data.round.round))


def settlement_of(row: Round) -> Settlement:
    """Replay a stored round under the rules that it was settled under."""
    return settle_version(record_of(row))


def settle_version(data: RoundRecord) -> Settlement:
    """Settle any version of a round, recorded or only asked for, with the round's award."""
    return settle_record(data, schedule(), award_cents(data.round.table, data.round.round))


def award_cents(table: str, number: str) -> int | None:
    awarded = award_of(table, number)
    return awarded.amount_cents if awarded else None


def award_of(table: str, number: str) -> Awarded | None:
    return next((Awarded(*row) for row in fetch(_AWARD, [table, number])), None)


def post_new(booked: Sequence[tuple[int, Booking]], open_day: date) -> None:
    """Derive the rows of new round records, given as position and booking."""
    items = [_Item(booking, at, at, at * ROWS_PER_RECORD) for at, booking in booked]
    _use_earlier_awards(items)
    _write(items, open_day)


def movements_of(row: Round) -> QuerySet[Movement]:
    """What a round has put on its jackpot's meter."""
    at = clock_check.meter_time(row.at, record_of(row).arrived)
    return Movement.objects.filter(jackpot=row.jackpot, at=at, round_position=row.position)


def moves_between(start: int, stop: int) -> list[tuple[date, RoundMovedRecord]]:
    """The rounds that corrections gave another time, each with the gaming day that it had."""
    marks = Record.objects.filter(kind=RoundMovedRecord.KIND, position__range=(start, stop - 1))
    return [(mark.envelope.gaming_day, mark.envelope.read(RoundMovedRecord)) for mark in marks]


def post_again(
    row: Round, journal: Journal, corrected_by: int | None, day: date | None = None
) -> None:
    """Reverse what a round has posted, and post it as it now stands. Call it last on `journal`.

    `day` is its gaming day, if that may have changed.
    """
    if row.status != Round.Status.AWAITING_AWARD:
        _take_back(row, journal)
    Finding.objects.filter(scope=ROUND_SCOPE, round_position=row.position).delete()
    Round.objects.filter(position=row.position).delete()

    row.corrected_by = corrected_by
    booking = book(record_of(row), day or row.day, schedule(), award_of(row.table, row.number))
    item = _Item(booking, row.position, journal.position, journal.next_id())
    _write([item], first_open_day(), corrected_by)


def _take_back(row: Round, journal: Journal) -> None:
    last = row.entries.filter(kind__in=["round", "reversal"]).order_by("-id").first()
    if last is not None and last.kind == "round":
        journal.reverse(last)
    moved = movements_of(row).values_list("kind", "at").annotate(Sum("cents"))
    for kind, at, cents in moved.order_by("kind"):
        if cents:
            place = {"round_position": row.position, "table": row.table}
            journal.move(row.jackpot, kind, -cents, at, row.day, **place)
    BigWin.objects.filter(round=row).delete()
    BankShare.objects.filter(round=row).delete()


def _days_and_tables(items: list[_Item]) -> tuple[list[date], str]:
    summaries = [item.booking.summary for item in items]
    return list({s.day for s in summaries}), array_text(list({s.table for s in summaries}))


def _use_earlier_awards(items: list[_Item]) -> None:
    """A live table is paid its jackpot at the flop, before the round is recorded."""
    if not any(item.booking.summary.jackpot for item in items):
        return
    won = set(fetch(_AWARDED, _days_and_tables(items)))
    for place, item in enumerate(items):
        summary = item.booking.summary
        if (summary.table, summary.number) in won:
            data = log.get(item.position).read(RoundRecord)
            awarded = award_of(summary.table, summary.number)
            items[place] = item._replace(booking=book(data, summary.day, schedule(), awarded))


def _write(items: list[_Item], open_day: date, corrected_by: int | None = None) -> None:
    entries, movements, wins, shares, found = [], [], [], [], []
    meters: dict[str, int] = {}
    for booking, round_position, position, row_id in items:
        s = booking.summary
        if booking.findings:
            subject = findings.Subject(s.day, s.at, s.table, s.number, round_position, s.dealer)
            found.append((subject, booking.findings))
        if booking.entry is None:
            continue
        day = max(s.day, open_day)
        entries.append(f"{row_id}\t{position}\t{round_position}\t{day_text(day)}\t{booking.entry}")
        for step, kind, cents in (
            (0, "contribution", booking.accrued_cents),
            (1, "restored", booking.restored_cents),
        ):
            if cents:
                if s.jackpot not in meters:
                    meters[s.jackpot] = Movement.meter(s.jackpot)
                meters[s.jackpot] += cents
                what = cents, s.jackpot, kind, s.table, "", meters[s.jackpot]
                movements.append((row_id + step, position, round_position, s.meter_at, day, *what))
        for step, win in enumerate(booking.big_wins):
            wins.append((row_id + step, round_position, s.day, day, *win))
        for step, share in enumerate(booking.shares):
            shares.append((row_id + step, round_position, *share))
    correction = copy_text((NULL if corrected_by is None else corrected_by,))
    rows = [f"{item.round_position}\t{correction}\t{item.booking.row}" for item in items]
    copy_lines(Round, ("position", "corrected_by", *RoundRow.__struct_fields__), rows)
    copy_lines(Entry, ("id", "position", "round_id", "day", *ENTRY_COLUMNS), entries)
    copy_rows(Movement, _MOVEMENT_COLUMNS, movements)
    copy_rows(BigWin, _WIN_COLUMNS, wins)
    copy_rows(BankShare, ("id", "round_id", *SHARE_COLUMNS), shares)
    findings.store(ROUND_SCOPE, found)
    _sweep(items, open_day)


def _sweep(items: list[_Item], open_day: date) -> None:
    """Pass on to over and short what went into a counted box or a closed day's tray."""
    counted: defaultdict[tuple[date, str, str], set[str]] = defaultdict(set)
    for day, table, shift, box in fetch(_COUNTED, _days_and_tables(items)):
        counted[day, table, shift].add(box)
    places = ((item.row_id, item.booking.summary) for item in items)
    late = [id_ for id_, s in places if s.day < open_day or (s.day, s.table, s.shift) in counted]
    if not late:
        return
    for entry in Entry.objects.filter(id__in=late):
        journal = Journal(entry.position, used=entry.id % ROWS_PER_RECORD + 1)
        journal.sweep(entry, counted[entry.played, entry.table, entry.shift])
