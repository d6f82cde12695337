"""The sample day as the demo prints it."""

from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from textwrap import fill

from django.db.models import Count, Sum

from audit.models import Finding
from cardroom.demo.loading import SAMPLE_DAY
from games.money import dollars
from ledger import exports, reports
from ledger.models import Award, Round
from ledger.room.store import current_room
from ledger.rounds.stored import settlement_of
from ledger.settlement.narrative import account_of

WIDTH = 100


def story() -> str:
    parts = [
        _totals(),
        _findings(),
        _bank_runs_out(),
        _report("drop"),
        _awards(),
        _report("jackpot"),
    ]
    return "\n\n".join("\n".join(part).strip("\n") for part in parts) + "\n"


def _totals() -> Iterator[str]:
    day = Round.objects.filter(day=SAMPLE_DAY).aggregate(
        rounds=Count("*"),
        tables=Count("table", distinct=True),
        due=Sum("fees_due_cents"),
        waived=Sum("fees_waived_cents"),
        collected=Sum("fees_collected_cents"),
    )
    yield f"{current_room().room.name}, gaming day {SAMPLE_DAY} (invented)"
    yield f"{day['rounds']:,} rounds at {day['tables']} tables, each recorded, settled and posted."
    yield (
        f"Collection fees: {dollars(day['due'])} due, {dollars(day['waived'])} waived, "
        f"{dollars(day['collected'])} collected."
    )


def _findings() -> Iterator[str]:
    found = Finding.objects.filter(day=SAMPLE_DAY).order_by("at", "table", "ref")
    yield f"{len(found)} findings"
    for finding in found:
        where = f"{finding.table} round {finding.round}" if finding.round else finding.table
        if finding.event is not None:
            where += f", event {finding.event + 1}"
        yield fill(
            f"{where}: {finding.message}.", WIDTH, initial_indent="  ", subsequent_indent="      "
        )


def _bank_runs_out() -> Iterator[str]:
    ran_out = Round.objects.filter(day=SAMPLE_DAY, uncovered_cents__gt=0).exclude(bank_player="")
    yield f"The bank ran out in {ran_out.count()} rounds. One of them, in coverage order:\n"
    if row := ran_out.filter(bank_cents__gte=100_00).order_by("at").first():
        settlement = settlement_of(row)
        settlement.round.at = row.at.astimezone(current_room().room.clock.zone)
        yield account_of(settlement)


def _awards() -> Iterator[str]:
    for award in Award.objects.filter(day=SAMPLE_DAY).order_by("at"):
        yield (
            f"A royal flush at {award.table}, round {award.round}, won the {award.jackpot} "
            f"jackpot: {dollars(award.amount_cents)}. The house reseeded it with "
            f"{dollars(award.seed_cents)}."
        )


def _report(name: str) -> Iterator[str]:
    (report,) = reports.build(name, reports.Query(SAMPLE_DAY, SAMPLE_DAY))
    columns = [column for column in report.columns if column.key not in {"day", "fees_waived"}]
    out = BytesIO()
    exports.write(
        [replace(report, columns=columns, room="", period="", signatures=())], "text", out
    )
    yield out.getvalue().decode()
