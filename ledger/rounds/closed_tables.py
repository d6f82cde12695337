"""Finds rounds that were played in a shift whose table is marked closed."""

from django.db.models import Q

from audit import findings
from audit.models import Finding as StoredFinding
from games.findings import Finding
from ledger.models import Count, Round

SCOPE = "closed"


def run(start: int) -> None:
    """Check again each table's day that gained a round, or a closed mark, from position `start`."""
    marks = Count.objects.filter(closed=True)
    standing = marks.filter(superseded_by=None)
    new_rounds = Round.objects.filter(Q(position__gte=start) | Q(corrected_by__gte=start))
    changed = marks.filter(Q(position__gte=start) | Q(superseded_by__gte=start))
    days = set(changed.values_list("day", flat=True))
    days |= set(standing.filter(day__in=new_rounds.values("day")).values_list("day", flat=True))
    # A correction may have moved a round away from the day of its finding.
    corrected = Round.objects.filter(corrected_by__gte=start).values("position")
    found = StoredFinding.objects.filter(scope=SCOPE, round_position__in=corrected)
    for day in days | set(found.values_list("day", flat=True)):
        StoredFinding.objects.filter(scope=SCOPE, day=day).delete()
        in_closed_shift = Q(pk__in=[])
        for table, shift in standing.filter(day=day).values_list("table", "shift").distinct():
            in_closed_shift |= Q(table=table, shift=shift)
        played = Round.objects.filter(in_closed_shift, day=day)
        findings.store(SCOPE, [(row.subject, [_finding(row)]) for row in played])


def _finding(row: Round) -> Finding:
    message = f"The count marks table {row.table} as closed in the {row.shift} shift"
    return Finding("table_closed", f"{message}, but this round was played there")
