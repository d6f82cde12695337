"""The fairness report."""

from fractions import Fraction

from ledger.exports import Column
from ledger.models import Round
from ledger.reports.columns import TABLE_COLUMN
from ledger.reports.definition import Query, Rows, report
from ledger.reports.fairness_statistics import FALSE_ALARM, Observations
from ledger.room.store import schedule
from ledger.rounds.prepare import settle_record
from ledger.rounds.stored import stored_rounds


@report(
    "fairness",
    "Fairness of the cards",
    [
        TABLE_COLUMN,
        Column("what", "Compared"),
        Column("trials", "Out of", "count"),
        Column("observed", "Seen", "count"),
        Column("expected", "Expected", "count"),
        Column("observed_rate", "Seen rate", "percent"),
        Column("expected_rate", "Fair rate", "percent"),
        Column("p_value", "Adjusted p"),
        Column("flagged", "Flagged", "flag"),
    ],
    notes=[
        (
            "The p-values allow for the number of rows (Holm's method): honest tables give a "
            f"report with any flag less than {FALSE_ALARM:.0%} of the time."
        )
    ],
    subject="play",
)
def fairness(query: Query) -> Rows:
    """Each table's cards and side-bet hits, beside those of a fair shoe."""
    rooms, seen = schedule(), Observations()
    settled = Round.objects.filter(query.days_and_table, status=Round.Status.SETTLED, sample=False)
    for data, _, award_cents in stored_rounds(settled):
        seen.add(settle_record(data, rooms, award_cents))
    for comparison in seen.compare():
        yield comparison._asdict() | {
            "expected": round(comparison.trials * comparison.probability),
            "observed_rate": Fraction(comparison.observed, comparison.trials),
            "expected_rate": comparison.probability,
            "p_value": f"{comparison.adjusted:.2g}",
            "flagged": comparison.flagged,
        }
