"""Reports for those who watch the games: dealers' errors, the bank's rotation, missing rounds."""

import re
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise

from django.db.models import Count, Q, QuerySet, Sum

from audit.models import Finding, Review
from games.rotation import Lapses
from ledger.exports import Column
from ledger.models import Round
from ledger.reports.columns import TABLE_COLUMN, count, money
from ledger.reports.definition import Query, Rows, report
from ledger.room.store import schedule
from ledger.selectors.banks import banks_held, totals

REGULATION_MINUTES = 40
LEAST_REPEATS = 2

_DEALER = Column("dealer", "Dealer")
_SERIAL = re.compile(r"(.*?)([0-9]{1,18})")
_PAYOUT = Q(code="payout_mismatch")
_OVERPAID, _UNDERPAID = _PAYOUT & Q(owed_cents__lt=0), _PAYOUT & Q(owed_cents__gt=0)


def _errors(query: Query) -> QuerySet[Finding]:
    """A round's findings count against its dealer, unless dismissed or a machine's fault."""
    of_rounds = Finding.objects.filter(query.days_and_table).exclude(round="")
    return of_rounds.exclude(code__in=["meter_mismatch", "clock"]).exclude(
        review__status=Review.Status.DISMISSED
    )


@report(
    "dealers",
    "Errors by dealer",
    [
        _DEALER,
        count("rounds", "Rounds"),
        count("errors", "Errors"),
        Column("rate", "Rounds with one", "percent"),
        money("overpaid", "Overpaid"),
        money("underpaid", "Underpaid"),
        money("fees_overcharged", "Fees over"),
        money("fees_undercharged", "Fees under"),
        count("retractions", "Retractions"),
    ],
    notes=["Dismissed findings are left out. A retraction is an error only if it came too late."],
    subject="play",
)
def dealers(query: Query) -> Rows:
    """Errors and dollars by dealer, the most money first."""
    fee = Q(code="fee_mismatch")
    sums = (
        _errors(query)
        .values("dealer")
        .annotate(
            errors=Count("*"),
            faulty=Count("round_position", distinct=True),
            overpaid=-Sum("owed_cents", filter=_OVERPAID, default=0),
            underpaid=Sum("owed_cents", filter=_UNDERPAID, default=0),
            fees_overcharged=Sum("owed_cents", filter=fee & Q(owed_cents__gt=0), default=0),
            fees_undercharged=-Sum("owed_cents", filter=fee & Q(owed_cents__lt=0), default=0),
        )
    )
    by_dealer = {row["dealer"]: row for row in sums}
    played = Round.objects.filter(query.days_and_table)
    dealt = played.values_list("dealer").annotate(Count("pk"), Sum("retractions"))
    keys = ("errors", "overpaid", "underpaid", "fees_overcharged", "fees_undercharged")
    rows = []
    for dealer, rounds, retractions in dealt.order_by("dealer"):
        found = by_dealer.get(dealer) or dict.fromkeys(["faulty", *keys], 0)
        rate = Fraction(found["faulty"], rounds)
        counts = {"rounds": rounds, "rate": rate, "retractions": retractions}
        rows.append({**found, "dealer": dealer or None, **counts})
    return sorted(rows, key=lambda row: -(row["overpaid"] + row["underpaid"]))


@report(
    "pairs",
    "Repeated overpayments",
    [
        _DEALER,
        Column("player", "Player"),
        count("times", "Rounds overpaid"),
        money("overpaid", "Overpaid"),
        money("underpaid", "Underpaid"),
        Column("together", "Rounds together", "count"),
        Column("share", "Of dealer's overpayments", "percent"),
    ],
    notes=[
        "Honest slips go both ways and to many players. A pair here is a reason to watch the video."
    ],
    subject="play",
)
def pairs(query: Query) -> Rows:
    """A dealer who overpaid the same player in more than one round."""
    errors = _errors(query).exclude(dealer="")
    by_dealer = dict(errors.filter(_OVERPAID).values_list("dealer").annotate(Sum("owed_cents")))
    sums = (
        errors.exclude(player="")
        .values("dealer", "player")
        .annotate(
            times=Count("round_position", filter=_OVERPAID, distinct=True),
            overpaid=-Sum("owed_cents", filter=_OVERPAID, default=0),
            underpaid=Sum("owed_cents", filter=_UNDERPAID, default=0),
        )
    )
    rounds = Round.objects.filter(query.days_and_table)
    for row in sums.filter(times__gte=LEAST_REPEATS).order_by("-overpaid", "dealer", "player"):
        if query.player in {"", row["player"]}:
            together = rounds.filter(dealer=row["dealer"], players__contains=[row["player"]])
            share = Fraction(row["overpaid"], -by_dealer[row["dealer"]])
            yield {**row, "together": together.count(), "share": share}


def _banked(query: Query) -> QuerySet[Round]:
    rounds = Round.objects.filter(query.days_and_table, sample=False)
    return rounds.exclude(bank_player="").exclude(status=Round.Status.VOID)


@report(
    "rotation",
    "Rotation of the bank",
    [
        TABLE_COLUMN,
        count("rounds", "Rounds"),
        Column("player_dealers", "Player-dealers", "count"),
        Column("third_party_share", "Third-party share", "percent"),
        Column("longest_run", "Longest run", "count"),
        count("findings", "Findings"),
        Column("rule_on", "Timed rule on", "flag"),
        count("lapses", "Timed lapses"),
    ],
    notes=[
        (
            "A timed lapse is 40 minutes of play, or the table's rotation_minutes, in which fewer "
            "than two players other than a third-party provider banked. It is a finding only where "
            "the rule is on."
        )
    ],
    subject="play",
)
def rotation(query: Query) -> Rows:
    """For each table: how the bank went round, and the 40-minute rule."""
    rooms = schedule()
    found = dict(_errors(query).filter(code="rotation").values_list("table").annotate(Count("pk")))
    for table in _banked(query).values_list("table", flat=True).distinct().order_by("table"):
        turns = _banked(query).filter(table=table).order_by("at", "position")
        lapses, bankers, sums = Lapses(), Counter[str](), Counter[str]()
        last, run = "", 0
        fields = ("at", "bank_player", "third_party", "room_version", "rule_set")
        for at, player, third_party, version, rule_set in turns.values_list(*fields).iterator():
            minutes = rooms.room(version).rule_sets[rule_set].rotation_minutes
            run = run + 1 if player == last else 1
            last = player
            bankers[player] += 1
            sums["longest"] = max(sums["longest"], run)
            sums["third_party"] += third_party
            sums["timed"] += bool(minutes)
            sums["lapses"] += lapses.begins(at, player, third_party, minutes or REGULATION_MINUTES)
        yield {
            "table": table,
            "rounds": bankers.total(),
            "player_dealers": len(bankers),
            "third_party_share": Fraction(sums["third_party"], bankers.total()),
            "longest_run": sums["longest"],
            "findings": found.get(table, 0),
            "rule_on": bool(sums["timed"]),
            "lapses": sums["lapses"],
        }


@report(
    "bank-shares",
    "Shares of the bank",
    [
        TABLE_COLUMN,
        Column("player", "Player-dealer"),
        Column("third_party", "Third party", "flag"),
        count("rounds", "Rounds"),
        Column("share", "Share of rounds", "percent"),
        money("covered", "Action covered"),
    ],
    subject="play",
)
def bank_shares(query: Query) -> Rows:
    """Each player's and each third-party provider's share of a table's bank."""
    dealt = dict(_banked(query).values_list("table").annotate(Count("pk")))
    held = banks_held(query.days_and_table & ~Q(status=Round.Status.VOID), query.player)
    summed = totals(
        held, ["table", "bank_player", "third_party"], {"covered": Sum("covered_cents")}
    )
    for row in sorted(summed, key=lambda row: (row["table"], -row["rounds"])):
        # Rounds may arrive between the queries.
        rounds = max(row["rounds"], dealt.get(row["table"], 0))
        yield {**row, "player": row["bank_player"], "share": Fraction(row["rounds"], rounds)}


@report(
    "gaps",
    "Gaps in round numbers",
    [
        TABLE_COLUMN,
        Column("after", "After round"),
        Column("before", "Before round"),
        count("missing", "Missing"),
    ],
    notes=[
        "Numbers are compared within one prefix. An id that does not end in digits is not checked."
    ],
    subject="play",
)
def gaps(query: Query) -> Rows:
    """Round numbers that a table skipped, counting from its last round before the period."""
    within = Round.objects.filter(query.days_and_table, sample=False)
    for table in within.values_list("table", flat=True).distinct().order_by("table"):
        played = within.filter(table=table).order_by("at").values_list("at", "number")
        numbers = list(played)
        before = Round.objects.filter(table=table, at__lt=numbers[0][0], sample=False).order_by(
            "-at"
        )
        series: defaultdict[str, dict[int, str]] = defaultdict(dict)
        for _, number in [*before.values_list("at", "number")[:1], *numbers]:
            if match := _SERIAL.fullmatch(number):
                series[match[1]][int(match[2])] = number
        for _, serials in sorted(series.items()):
            for low, high in pairwise(sorted(serials)):
                if high - low > 1:
                    ends = {"after": serials[low], "before": serials[high]}
                    yield {"table": table, **ends, "missing": high - low - 1}
