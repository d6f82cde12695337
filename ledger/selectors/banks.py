"""Who banked which rounds, owner by owner."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.db.models import Aggregate, Count, F, Max, Q, QuerySet

from ledger import accounts
from ledger.models import BankShare, Entry, Request, Round

_OF_THE_ROUND = (*("position", "at", "day", "table", "shift", "number", "status", "room_version"),)


def banks_held(where: Q, player: str = "") -> tuple[QuerySet[Any], QuerySet[Any]]:
    """A row for each owner in each round: the rounds with one bank, and the shares of the rest.

    Both have the same field names. `where` may use those of the round. Samples are left out.
    """
    alone = Round.objects.filter(sample=False, shared_bank=False).exclude(bank_player="")
    shares = BankShare.objects.annotate(**{name: F(f"round__{name}") for name in _OF_THE_ROUND})
    if player:
        # `bank_player` has no index, so `players`, which has one, narrows the search first.
        alone = alone.filter(players__contains=[player], bank_player=player)
        shares = shares.filter(round__players__contains=[player], bank_player=player)
    return alone.filter(where), shares.filter(where)


def totals(
    held: Sequence[QuerySet[Any]], keys: Sequence[str], sums: Mapping[str, Aggregate]
) -> Iterator[dict[str, Any]]:
    """`sums` and the number of `rounds` for each value of `keys`, in their order."""
    sums = {"rounds": Count("*"), **sums}
    found: dict[tuple[Any, ...], dict[str, Any]] = {}
    for rows in held:
        for row in rows.values(*keys).annotate(**sums).order_by():
            first = found.setdefault(tuple(row[key] for key in keys), row)
            if first is not row:
                for name, how in sums.items():
                    first[name] = (max if isinstance(how, Max) else sum)((first[name], row[name]))
    return (found[key] for key in sorted(found))


def made_good(where: Q, keys: Sequence[str]) -> Counter[tuple[Any, ...]]:
    """Cents that banks made good (negative) or recovered, by owner and the round's `keys`."""
    approved = Request.objects.filter(kind=Request.Kind.MAKE_GOOD, status=Request.Status.APPROVED)
    rounds = Round.objects.filter(where, number__in=set(approved.values_list("round", flat=True)))
    sums: Counter[tuple[Any, ...]] = Counter()
    for entry in Entry.objects.filter(round__in=rounds, kind="make_good").select_related("round"):
        place = tuple(getattr(entry.round, key) for key in keys)
        for posting in entry.postings:
            if posting.account == accounts.PLAYER_DEALERS:
                sums[posting.party, *place] += posting.cents
    return sums
