"""The page that opens the packet: a day's main figures, who counted, and where to sign."""

from collections.abc import Iterable

from django.db.models import Sum

from audit.models import Finding
from ledger import accounts
from ledger.drop.boxes import drops
from ledger.exports import Column
from ledger.jackpots import desk
from ledger.models import Balance, Request
from ledger.reports.columns import money
from ledger.reports.definition import Query, Rows, report
from ledger.reports.frozen import SUMMARY
from ledger.room.store import current_room

MOST_NAMES = 24
"""Of counters, and of verifiers. More would push the signatures off the page."""


@report(
    SUMMARY,
    "Summary",
    [
        Column("item", "Item"),
        Column("number", "Number", "count"),
        money("amount", "Amount", total=False),
        Column("detail", "Detail"),
    ],
    notes=["These figures are the whole room's."],
    signatures=("Counted by", "Verified by", "Accountant", "Approved by"),
    packet_place=1,
)
def summary(query: Query) -> Rows:
    """The count, the revenue and the jackpots on one page, with the counters' names."""
    return [*_count(query), *_revenue(query), *_jackpots(query), *_exceptions(query)]


def _row(
    item: str, *, number: int | None = None, amount: int | None = None, detail: str = ""
) -> dict[str, object]:
    return {"item": item, "number": number, "amount": amount, "detail": detail or None}


def _count(query: Query) -> Rows:
    boxes = drops(query.first, query.last)
    counts = [box.count for box in boxes if box.count and not box.count.closed]
    yield _row("Boxes counted", number=len(counts), amount=sum(c.amount_cents for c in counts))
    yield _names("Counters", (count.counted_by for count in counts))
    yield _names("Verifiers", (count.verified_by for count in counts))
    yield _row("Boxes of closed tables", number=sum(box.status == "closed" for box in boxes))
    yield _row("Boxes not counted", number=sum(box.count is None for box in boxes))
    off = [box.variance for box in boxes if box.variance]
    unexplained = sum(box.needs_explanation for box in boxes)
    detail = f"{unexplained} above the threshold with no explanation" if unexplained else ""
    yield _row("Boxes over or short", number=len(off), amount=sum(off), detail=detail)


def _names(item: str, people: Iterable[str]) -> dict[str, object]:
    names = sorted(set(people))
    shown = names[:MOST_NAMES]
    if len(names) > MOST_NAMES:
        shown.append("and others, whom the Counts report names")
    return _row(item, number=len(names), detail=", ".join(shown))


def _revenue(query: Query) -> Rows:
    posted = Balance.objects.filter(query.days).values_list("account").annotate(Sum("cents"))
    credited = {account: -int(cents) for account, cents in posted}
    earned = {account: credited.get(account, 0) for account in accounts.REVENUE_ACCOUNTS}
    for account, cents in earned.items():
        if cents:
            yield _row(accounts.CHART[account].label, amount=cents)
    yield _row("Revenue", amount=sum(earned.values()), detail="Before over and short")
    detail = "Boxes, trays and changes to earlier days; negative if short"
    yield _row("Over and short", amount=credited.get(accounts.OVER_SHORT, 0), detail=detail)


def _jackpots(query: Query) -> Rows:
    if funded := [desk.funding(name, query.last) for name in current_room().room.jackpots]:
        owed, short = sum(f.liability for f in funded), sum(f.shortfall for f in funded)
        yield _row("Jackpots held in trust", number=len(funded), amount=owed)
        yield _row("Jackpot money not in the bank", amount=short)


def _exceptions(query: Query) -> Rows:
    findings = Finding.objects.filter(query.days).count()
    unreviewed = Finding.objects.open().filter(query.days).count()
    yield _row(
        "Findings", number=findings, detail=f"{unreviewed:,} not reviewed" if findings else ""
    )
    changes = Request.objects.filter(query.played_or_posted).count()
    yield _row("Changes that needed a second person", number=changes)
