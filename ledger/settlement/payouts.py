"""Recorded payouts set against the settlement."""

from collections.abc import Callable

from games.catalogue import wager_name
from games.findings import Finding, spot_name
from games.money import dollars
from games.result import RoundResult, WagerResult

PayoutKey = tuple[int, int, str, int]
"""Seat, line, kind of wager and hand."""


def match_payouts(
    play: RoundResult, lines: list[WagerResult]
) -> tuple[list[WagerResult], dict[PayoutKey, int]]:
    """Fill in `paid`. Returns lines for payouts that fit no wager, and each line's place."""
    places: dict[PayoutKey, int] = {}
    for place, line in enumerate(lines):
        # A returned wager may share a spot with one that stands, which comes first.
        places.setdefault((line.seat, line.line, line.wager, line.hand), place)
    strays: dict[PayoutKey, WagerResult] = {}
    for _, payout in play.payouts:
        key = payout.seat, payout.line, payout.wager, payout.hand
        if key in places:
            lines[places[key]].paid += payout.amount
        else:
            wager = play.wagers.get(key[:3])
            stray = WagerResult(*key, wager.player if wager else None, 0, 0, "returned")
            strays.setdefault(key, stray).paid += payout.amount
    return list(strays.values()), places


def check_amounts(
    play: RoundResult, lines: list[WagerResult], payer: Callable[[WagerResult], str] | None = None
) -> list[Finding]:
    """`payer` names the bank that answers for a wager, in a round that has several."""
    wrong = [line for line in lines if line.paid != line.settled]
    if wrong and not play.order_is_known and may_run_out(play):
        # In some order of settlement, any part of what is due might be right.
        wrong = [line for line in wrong if not min(0, line.due) <= line.paid <= max(0, line.due)]
    bank = "player-dealer" if play.bank else "house"
    return [_mismatch(play, line, payer(line) if payer else bank) for line in wrong]


def may_run_out(play: RoundResult) -> bool:
    return sum(abs(line.due) for line in play.in_order) > sum(bank.amount for bank in play.banks)


def check_order(
    play: RoundResult, lines: list[WagerResult], places: dict[PayoutKey, int]
) -> list[Finding]:
    """When the bank runs out, the order of payment decides who gets action."""
    furthest = -1
    for index, payout in play.payouts:
        place = places.get((payout.seat, payout.line, payout.wager, payout.hand))
        if place is None or not payout.amount:
            continue
        line = lines[place]
        if place < furthest:
            message = (
                f"{_named(line)} was settled after {_named(lines[furthest])}; it should "
                "have come first, because the bank did not cover every wager"
            )
            return [Finding("payout_order", message, index, line.seat, line.player)]
        if not line.may_be_paid_early:
            furthest = place
    return []


def _named(line: WagerResult) -> str:
    return f"{spot_name(line.seat, line.line, line.hand)}'s {wager_name(line.wager)} wager"


def _mismatch(play: RoundResult, line: WagerResult, bank: str) -> Finding:
    key = line.seat, line.line, line.wager, line.hand
    events = [i for i, p in play.payouts if (p.seat, p.line, p.wager, p.hand) == key]
    paid, settled = line.paid, line.settled
    if paid:
        happened = f"was paid {dollars(paid)}" if paid > 0 else f"lost {dollars(-paid)}"
    else:
        happened = "was paid nothing" if settled > 0 else "lost nothing"
    if line.wager != "base":
        happened += f" on the {wager_name(line.wager)} wager"
    if settled < 0:
        right = f"{dollars(-settled)} should have been collected"
    else:
        right = f"{dollars(settled) if settled else 'nothing'} was due"
    basis = line.basis if line.stake else "there was no such wager"
    if settled != line.due:
        limit = "the bank's cover" if play.bank else "the aggregate limit"
        basis += f", cut from {dollars(abs(line.due))} by {limit}"
    owed = settled - paid
    debtor, creditor = (bank, "player") if owed > 0 else ("player", bank)
    message = (
        f"{spot_name(line.seat, line.line, line.hand)} {happened}; {right} ({basis}). "
        f"The {debtor} owes the {creditor} {dollars(abs(owed))}"
    )
    event = events[-1] if events else play.payouts[-1][0]
    return Finding("payout_mismatch", message, event, line.seat, line.player, owed)
