"""A settled round as postings. They follow the money that really moved."""

from collections import defaultdict
from typing import NamedTuple

from games.result import RoundResult, WagerResult
from games.rules import PROGRESSIVE
from ledger import accounts
from ledger.accounts import Postings
from ledger.room.definition import Jackpot
from ledger.settlement.settle import Settlement


class Awarded(NamedTuple):
    """What a round's award record has already posted."""

    amount_cents: int
    contribution_cents: int
    seed_cents: int


def contribution(settlement: Settlement, jackpot: Jackpot | None) -> int:
    """What the round's progressive wagers add to the meter, won or lost."""
    if jackpot is None or not (settlement.play.is_audited or settlement.needs_meter):
        return 0
    return contribution_of(settlement.play, jackpot)


def contribution_of(play: RoundResult, jackpot: Jackpot) -> int:
    return jackpot.rate_cents * [kind for _, _, kind in play.wagers].count(PROGRESSIVE)


def meter_changes(
    settlement: Settlement, jackpot: Jackpot | None, awarded: Awarded | None
) -> tuple[int, int]:
    """The contribution still to post, and what goes back if the round lost its royal."""
    accrued = contribution(settlement, jackpot)
    if awarded is None:
        return accrued, 0
    stands = any(line.result == "jackpot" for line in settlement.lines)
    restored = 0 if stands else awarded.amount_cents - awarded.seed_cents
    return accrued - awarded.contribution_cents, restored


def round_postings(
    settlement: Settlement, jackpot: Jackpot | None, awarded: Awarded | None
) -> Postings:
    postings: defaultdict[tuple[str, str], int] = defaultdict(int)
    play = settlement.play
    bank = play.bank
    won_by_players = 0
    for line in settlement.moved:
        if line.paid:
            won_by_players += line.paid
            postings[accounts.PLAYERS, line.player or ""] += line.paid
            if bank is None:
                _post_house_side(postings, line, jackpot)
    payer = (accounts.PLAYER_DEALERS, bank.player) if bank else (accounts.PAID_TO_HOUSE, "")
    if len(play.banks) > 1:
        for share in settlement.shares:
            postings[accounts.PLAYER_DEALERS, share.bank.player] += share.moved - share.fee
    else:
        postings[payer] -= won_by_players

    banking = [(each.seat, each.line) for each in play.banks]
    for position, cents in settlement.fees_collected.items():
        if position not in banking:
            postings[accounts.PLAYERS, play.player_at(*position) or ""] -= cents
        elif len(banking) == 1:
            postings[payer] -= cents
    collected = sum(settlement.fees_collected.values())
    postings[accounts.PAID_TO_HOUSE, ""] += collected
    postings[accounts.COLLECTION_BOX, ""] += collected
    postings[accounts.FEE_REVENUE, ""] -= collected

    if jackpot:
        accrued, restored = meter_changes(settlement, jackpot, awarded)
        postings[accounts.JACKPOT_CONTRIBUTIONS, jackpot.name] += accrued
        postings[accounts.JACKPOT_LIABILITY, jackpot.name] -= accrued + restored
        if awarded and not any(line.result == "jackpot" for line in settlement.lines):
            postings[accounts.JACKPOT_PAYABLE, jackpot.name] += awarded.amount_cents
            postings[accounts.JACKPOT_SEED, jackpot.name] -= awarded.seed_cents
    return {key: cents for key, cents in postings.items() if cents}


def _post_house_side(postings: Postings, line: WagerResult, jackpot: Jackpot | None) -> None:
    paid = line.paid
    if line.wager != PROGRESSIVE or jackpot is None:
        postings[accounts.TRAY, ""] -= paid
        postings[accounts.TABLE_WIN, ""] += paid
        return
    if line.result == "jackpot":
        # The fund pays up to the winner's share. If less was paid, the rest stays owed; if more,
        # the house bears the excess.
        from_fund = max(0, min(paid, line.settled))
        postings[accounts.JACKPOT_PAYABLE, jackpot.name] += from_fund
        postings[accounts.JACKPOT_BANK, jackpot.name] -= from_fund
        paid -= from_fund
    postings[accounts.TRAY if paid > 0 else accounts.BOXES[jackpot.box], ""] -= paid
    postings[accounts.PROGRESSIVE_WIN, ""] += paid
