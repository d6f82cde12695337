"""The sample day as the demo prints it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from io import BytesIO
from textwrap import fill

from django.db.models import Count, Sum

from audit.models import Finding
from cardroom.demo.loading import sample_day
from cardroom.demo.other_days import DAYS_AFTER, PROGRESSIVE
from games.money import dollars
from ledger import exports, reports
from ledger.models import Award, Round
from ledger.reports import Query
from ledger.room.store import current_room
from ledger.rounds.stored import settlement_of
from ledger.settlement.narrative import account_of

WIDTH = 100
_LEFT_OUT = {"day", "fees_waived", "previous", "change", "change_rate", "by_the_hour"}


def story() -> str:
    day = sample_day()
    parts = [
        _totals(day),
        _findings(day),
        _bank_runs_out(day),
        _report("drop", Query(day, day), lambda row: row["expected"] is not None),
        _awards(day),
        _report("jackpot", Query(day, day), lambda row: row["name"] == PROGRESSIVE),
        _whole_room(day),
    ]
    return "\n\n".join("\n".join(part).strip("\n") for part in parts) + "\n"


def _totals(day: date) -> Iterator[str]:
    row = Round.objects.filter(day=day).aggregate(
        rounds=Count("*"),
        tables=Count("table", distinct=True),
        due=Sum("fees_due_cents"),
        waived=Sum("fees_waived_cents"),
        collected=Sum("fees_collected_cents"),
    )
    yield f"{current_room().room.name}, gaming day {day} (invented)"
    yield f"{row['rounds']:,} rounds at {row['tables']} tables, each recorded, settled and posted."
    yield (
        f"Collection fees: {dollars(row['due'])} due, {dollars(row['waived'])} waived, "
        f"{dollars(row['collected'])} collected."
    )


def _findings(day: date) -> Iterator[str]:
    found = Finding.objects.filter(day=day).order_by("at", "table", "ref")
    yield f"{len(found)} findings"
    for finding in found:
        where = f"{finding.table} round {finding.round}" if finding.round else finding.table
        if finding.event is not None:
            where += f", event {finding.event + 1}"
        yield fill(
            f"{where}: {finding.message}.", WIDTH, initial_indent="  ", subsequent_indent="      "
        )


def _bank_runs_out(day: date) -> Iterator[str]:
    ran_out = Round.objects.filter(day=day, uncovered_cents__gt=0).exclude(bank_player="")
    yield f"The bank ran out in {ran_out.count()} rounds. One of them, in coverage order:\n"
    if row := ran_out.filter(bank_cents__gte=100_00).order_by("at").first():
        settlement = settlement_of(row)
        settlement.round.at = row.at.astimezone(current_room().room.clock.zone)
        yield account_of(settlement)


def _awards(day: date) -> Iterator[str]:
    for award in Award.objects.filter(day=day).order_by("at"):
        yield (
            f"A royal flush at {award.table}, round {award.round}, won the {award.jackpot} "
            f"jackpot: {dollars(award.amount_cents)}. The house reseeded it with "
            f"{dollars(award.seed_cents)}."
        )


def _whole_room(day: date) -> Iterator[str]:
    if not current_room().room.lists_boxes:
        return  # The books of an earlier release's demo.
    last = day + timedelta(days=DAYS_AFTER)
    yield "Most of the room's tables keep no hand history. Its last 30 days, and its leads:\n"
    yield from _report("revenue", Query(last - timedelta(days=29), last, group="game"))
    yield from _report("leads", Query(last, last))


def _report(
    name: str, query: Query, shown: Callable[[Mapping[str, object]], bool] = bool
) -> Iterator[str]:
    (report,) = reports.build(name, query)
    columns = [column for column in report.columns if column.key not in _LEFT_OUT]
    report = replace(report, columns=columns, rows=filter(shown, report.rows))
    exports.write(
        [replace(report, room="", period="", notes=(), signatures=())], "text", out := BytesIO()
    )
    yield out.getvalue().decode()
