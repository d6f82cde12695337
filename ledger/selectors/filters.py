"""One FilterSet for each list. Its page and its API route both use it, so they cannot disagree."""

import django_filters as filters
from django.db.models import Exists, OuterRef, QuerySet
from django_filters.widgets import BooleanWidget

from audit.models import Finding, FindingQuerySet, Review
from games.findings import CODES
from ledger.accounts import CHART
from ledger.models import Clip, Count, Entry, OpenRound, Request, Round, Slip
from ledger.models.live import LEFT_OPEN
from ledger.room.store import schedule


class DayFilter(filters.FilterSet):  # type: ignore[misc]
    day = filters.DateFilter(help_text="A gaming day.")
    day_from = filters.DateFilter("day", "gte", label="From")
    day_to = filters.DateFilter("day", "lte", label="To")


class RoundFilter(DayFilter):
    round = filters.CharFilter("number")
    sample = filters.BooleanFilter(help_text="Seen at a counted table.", widget=BooleanWidget)
    shift = filters.CharFilter(method="in_shift")
    player = filters.CharFilter(method="with_player", label="Player")
    finding = filters.ChoiceFilter(
        method="with_finding", label="Finding", choices=[("any", "Any finding"), *CODES.items()]
    )

    class Meta:
        model = Round
        fields = ("table", "dealer", "status", "source", "bank_player")

    def in_shift(self, rounds: QuerySet[Round], _: str, shift: str) -> QuerySet[Round]:
        # Shifts have no index, so a search for one that never existed would read every round.
        exists = any(shift in version.room.clock.shifts for version in schedule().versions.values())
        return rounds.filter(shift=shift) if exists else rounds.none()

    def with_player(self, rounds: QuerySet[Round], _: str, player: str) -> QuerySet[Round]:
        return rounds.filter(players__contains=[player])

    def with_finding(self, rounds: QuerySet[Round], _: str, code: str) -> QuerySet[Round]:
        found = Finding.objects.all() if code == "any" else Finding.objects.filter(code=code)
        # A round is flagged as left open before it has a position, so match it by table and number.
        if code in {"any", LEFT_OPEN}:
            named = found.filter(
                table=OuterRef("table"), at=OuterRef("at"), round=OuterRef("number")
            )
            return rounds.filter(Exists(named))
        return rounds.filter(position__in=found.values("round_position"))


class OpenRoundFilter(filters.FilterSet):  # type: ignore[misc]
    class Meta:
        model = OpenRound
        fields = ("table", "day")


class FindingFilter(DayFilter):
    round_id = filters.NumberFilter("round_position")
    status = filters.ChoiceFilter(
        method="with_status", label="Status", choices=Review.Status.choices
    )
    assignee = filters.CharFilter("review__assignee", label="Assigned to")

    class Meta:
        model = Finding
        fields = ("table", "round", "code", "dealer", "player")

    def with_status(self, found: FindingQuerySet, _: str, status: str) -> QuerySet[Finding]:
        return found.open() if status == Review.Status.OPEN else found.filter(review__status=status)


class ClipFilter(DayFilter):
    draw = filters.NumberFilter()

    class Meta:
        model = Clip
        fields = ("table", "status")


class RequestFilter(DayFilter):
    class Meta:
        model = Request
        fields = ("kind", "status", "table", "round", "by")


class EntryFilter(DayFilter):
    round_id = filters.NumberFilter()
    account = filters.ChoiceFilter(
        "accounts",
        method="holding",
        label="Account",
        choices=[(name, a.label) for name, a in CHART.items()],
    )
    party = filters.CharFilter("parties", method="holding", label="Player or jackpot")

    class Meta:
        model = Entry
        fields = ("played", "table", "shift", "kind")

    def holding(self, entries: QuerySet[Entry], column: str, value: str) -> QuerySet[Entry]:
        return entries.filter(**{f"{column}__contains": [value]})


class ShiftFilter(DayFilter):
    table = filters.CharFilter()
    shift = filters.CharFilter()


class _SheetFilter(ShiftFilter):
    current = filters.BooleanFilter(
        "superseded_by",
        "isnull",
        label="Current",
        help_text="Not superseded.",
        widget=BooleanWidget,
    )


class CountFilter(_SheetFilter):
    class Meta:
        model = Count
        fields = ("box",)


class SlipFilter(_SheetFilter):
    class Meta:
        model = Slip
        fields = ("kind", "number")


class JackpotFilter(DayFilter):
    jackpot = filters.CharFilter()
