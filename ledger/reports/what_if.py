"""Stored rounds replayed under other rules. It reads the books and writes nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import date

from games.errors import Refusal
from games.rules import Rules
from ledger.exports import Report
from ledger.models import Round
from ledger.records import RoundRecord
from ledger.reports.columns import TABLE_COLUMN, count, money
from ledger.reports.definition import Query
from ledger.room.store import schedule
from ledger.rounds.prepare import settle_record
from ledger.rounds.stored import stored_rounds
from ledger.settlement.settle import Settlement, settle

OtherRules = Callable[[str, date], Rules | None]
"""The rules to try at a table on a gaming day; None leaves the table out."""

# A bank's extra card is ignored and a wager is returned or stands, so those rounds still settle.
_UNPLAYABLE = frozenset({"illegal_decision", "deal_order", "impossible_card"})

_COLUMNS = (
    TABLE_COLUMN,
    count("compared", "Rounds compared"),
    count("changed", "Changed"),
    count("unplayable", "Cannot be played"),
    money("bank_net", "Bank's win"),
    money("bank_net_if", "Would have been"),
    money("bank_net_change", "Change"),
    money("fees", "Fees due"),
    money("fees_if", "Would have been"),
    money("fees_change", "Change"),
)
_NOTE = (
    "Both sides are what the rules give, not what was paid, over the rounds compared. Wagers and "
    "decisions stay as recorded; under other rules people might have played otherwise."
)


def what_if(query: Query, other: OtherRules) -> Report:
    rooms = schedule()
    tables: defaultdict[str, Counter[str]] = defaultdict(Counter)
    settled = Round.objects.filter(query.days_and_table, status=Round.Status.SETTLED, sample=False)
    for data, day, award_cents in stored_rounds(settled):
        if (rules := other(data.round.table, day)) is None:
            continue
        sums = tables[data.round.table]
        was = settle_record(data, rooms, award_cents)
        would = _replayed(data, rules, award_cents, was)
        if would is None:
            sums["unplayable"] += 1
            continue
        sums["compared"] += 1
        sums["changed"] += (was.bank_net, was.fees_due) != (would.bank_net, would.fees_due)
        for key, cents, cents_if in (
            ("bank_net", was.bank_net, would.bank_net),
            ("fees", was.fees_due, would.fees_due),
        ):
            sums.update({key: cents, f"{key}_if": cents_if, f"{key}_change": cents_if - cents})
    rows = [
        {column.key: sums[column.key] for column in _COLUMNS} | {"table": table}
        for table, sums in sorted(tables.items())
    ]
    room = rooms.current.room.name
    return Report("what-if", "Under other rules", _COLUMNS, rows, room, query.period, [_NOTE])


def _replayed(
    data: RoundRecord, rules: Rules, award_cents: int | None, was: Settlement
) -> Settlement | None:
    """None if the cards and plays that were recorded do not make a round under these rules."""
    try:
        # Under another edition, a round could change although its rules did not.
        would = settle(data.round, rules, award_cents=award_cents, edition=data.edition)
    except Refusal:
        return None
    before = {(finding.code, finding.event) for finding in was.findings}
    broken = any(f.code in _UNPLAYABLE and (f.code, f.event) not in before for f in would.findings)
    return None if broken or would.status != "settled" else would
