"""Money handed to a player after a round, or recovered from one. A second person approves it."""

from collections import Counter

from audit import reviews
from audit.envelope import Envelope
from audit.models import Finding, Review
from audit.projection import projects, record
from games import values
from games.errors import Refusal, quoted
from games.money import MAX_CENTS, Cents, decimal_dollars, dollars
from ledger.accounts import PLAYER_DEALERS
from ledger.approvals import Comparison, applies, ask, compares
from ledger.journal import Journal
from ledger.models import Request, Round
from ledger.records import MakeGoodRecord
from ledger.rounds import restating
from ledger.rounds.debts import Debts, payments
from ledger.rounds.stored import find_round
from ledger.settlement import fees
from ledger.settlement.settle import Settlement

PAYERS = ("house", "player_dealer", "jackpot")


def ask_make_good(
    row: Round,
    *,
    player: str,
    cents: int,
    reason: str,
    by: str,
    payer: str = "",
    bank: str = "",
    finding: str = "",
) -> Request:
    """Ask to record money paid to a player after the round or, if negative, repaid by one.

    The house pays, unless another `payer` or the owner of a `bank` is named.
    """
    payer = payer or ("player_dealer" if bank else "house")
    payer = values.under("payer", values.one_of(*PAYERS), payer)
    player = values.under("player", values.name, player)
    if not 0 < abs(cents) <= MAX_CENTS:
        raise _bad_amount(f"must not be zero, or more than {dollars(MAX_CENTS)}")
    # A player whom a correction removed may still have money to pay back.
    known = {*row.players, *(payment.player for payment in payments(row))}
    if row.players and player not in known:
        message = f"{quoted(player)} was not in this round; it had {', '.join(row.players)}"
        raise Refusal("bad_value", message, field="player")
    if (payer == "player_dealer" and not row.bank_player) or (
        payer == "jackpot" and not row.jackpot
    ):
        raise Refusal("bad_value", f"{row} had no {payer.replace('_', '-')}", field="payer")
    change = MakeGoodRecord(
        table=row.table,
        round=row.number,
        player=player,
        amount=Cents(cents),
        payer=payer,
        bank=bank,
        finding=finding,
    )
    _check(change)
    who = f"the bank of {bank}" if bank else f"the {payer.replace('_', '-')}"
    moves = f"{who} pays {player}" if cents > 0 else f"{player} repays {who}"
    return ask(
        kind=Request.Kind.MAKE_GOOD,
        change=change,
        day=row.day,
        table=row.table,
        number=row.number,
        summary=f"{row}: {moves} {dollars(abs(cents))}",
        reason=reason,
        by=by,
    )


def refuse_overlap(row: Round, corrected: Settlement) -> None:
    """Refuse a correction that would show as paid at the table what was made good afterwards."""
    if not corrected.play.is_audited:
        return
    debts = Debts(row)
    for player in debts.excess:
        made_good = sum(payment.cents for payment in debts.payments if payment.player == player)
        rise = _received(corrected, player) - _received(debts.settlement, player)
        owed = sum(f.owed_cents for f in corrected.findings if f.player in {player, None})
        if rise * made_good > 0 and (made_good - owed) * made_good > 0:
            twice = min(rise, made_good, made_good - owed, key=abs)
            message = (
                f"{dollars(abs(twice))} that was made good for {player} would be counted twice; "
                f"first take it back, with a make-good of {decimal_dollars(-twice)}"
            )
            raise Refusal("conflict", message)


def refuse_removing_payer(row: Round, corrected: Settlement) -> None:
    """Refuse a correction that would take an owner's make-good off that owner's statement."""
    paid: Counter[str] = Counter()
    for entry in row.entries.filter(kind="make_good"):
        paid.update({p.party: p.cents for p in entry.postings if p.account == PLAYER_DEALERS})
    owners = {bank.player for bank in corrected.play.banks}
    for owner, cents in paid.items():
        if cents and owner not in owners:
            message = (
                f"the bank of {owner} has a make-good of {decimal_dollars(-cents)} in this round, "
                f"and would no longer be in it; first take it back, with one of "
                f"{decimal_dollars(cents)}"
            )
            raise Refusal("conflict", message)


def _received(settlement: Settlement, player: str) -> int:
    """Cents that the player took from the table, after fees."""
    play, own = settlement.play, {player, None}
    paid = sum(line.paid for line in settlement.moved if line.player in own)
    charged = settlement.fees_collected.items()
    return paid - sum(cents for position, cents in charged if fees.payer(play, position) in own)


def _bad_amount(message: str) -> Refusal:
    return Refusal("bad_amount", message, field="amount")


def _check(change: MakeGoodRecord) -> None:
    row, player, cents = find_round(change.table, change.round), change.player, change.amount
    if row.status == Round.Status.AWAITING_AWARD:
        raise Refusal("wrong_state", f"{row} awaits its jackpot, so what it owes is not known yet")
    debts = Debts(row)
    _check_bank(change, debts.settlement)
    if change.finding:
        _check_finding(change, debts)
    if change.payer == "jackpot":
        # What a winner has handed back to the house is for the house to pay again.
        unpaid = max(0, min(debts.award_left(player), debts.left_in_fund(player)))
        if cents > unpaid:
            raise _bad_amount(
                f"the jackpot can pay only what is left of this round's award: {dollars(unpaid)}"
            )
        if -cents > (paid := max(0, debts.from_jackpot(player))):
            raise _bad_amount(f"the jackpot can take back only what it made good: {dollars(paid)}")
    owed = max(0, debts.left(player), debts.award_left(player))
    if cents > owed and not change.finding and debts.would_pay_award(player, cents):
        raise _bad_amount(f"a jackpot is paid once, and {player} is still owed {dollars(owed)}")


def _check_bank(change: MakeGoodRecord, settlement: Settlement) -> None:
    owners = list(dict.fromkeys(bank.player for bank in settlement.play.banks))
    if change.bank and change.payer != "player_dealer":
        message = f"is for money that a bank pays, but the payer is the {change.payer}"
    elif change.bank and change.bank not in owners:
        message = f"{quoted(change.bank)} did not bank this round; {', '.join(owners)} did"
    elif change.payer == "player_dealer" and not change.bank and len(owners) > 1:
        message = f"this round had several banks; name the one that pays: {', '.join(owners)}"
    else:
        return
    raise Refusal("bad_value", message, field="bank")


def _check_finding(change: MakeGoodRecord, debts: Debts) -> None:
    row, ref = debts.row, change.finding
    finding = Finding.objects.filter(ref=ref, round_position=row.position).first()
    if finding is None:
        raise Refusal("not_found", f"{row} has no finding {quoted(ref)}", field="finding")
    left = restating.amounts_left(debts).get(ref)
    status = Review.Status.MADE_GOOD if left == 0 else finding.status
    if status in {Review.Status.MADE_GOOD, Review.Status.DISMISSED}:
        message = f"this finding is already {status.replace('_', ' ')}"
        raise Refusal("wrong_state", message, field="finding")
    if left is None:
        return
    if finding.player not in {change.player, ""}:
        raise Refusal("bad_value", f"this finding is about {finding.player}", field="player")
    if change.amount != left:
        owed = decimal_dollars(left)
        raise _bad_amount(
            f"it takes {owed} to close this finding; for another amount, name no finding"
        )
    other_debts = {debt.finding.ref for debt in debts.all if not debt.award_unpaid_at_table}
    if change.payer == "jackpot" and ref in other_debts:
        raise Refusal("bad_value", "this finding is not about the jackpot", field="payer")


@compares(MakeGoodRecord)
def _compare(request: Request, change: MakeGoodRecord) -> Comparison:
    debts = Debts(find_round(change.table, change.round))
    left = debts.left(change.player)
    # What has happened to the round since matters only if this payment no longer fits.
    fits = bool(change.finding) or (left - change.amount) * change.amount >= 0
    since = [
        debts.row.corrected_by,
        *(p.position for p in debts.payments if p.player == change.player),
    ]
    return Comparison(
        f"Owed to {change.player}",
        dollars(left),
        dollars(left - change.amount),
        None if fits else max(filter(None, since), default=None),
    )


@applies(MakeGoodRecord, Request.Kind.MAKE_GOOD)
def _record(request: Request, change: MakeGoodRecord) -> None:
    _check(change)
    with restating.restated(change.table, change.round, why=request.summary, by=request.by):
        record(change, by=request.by, day=request.day)
    if change.finding and Finding.objects.open().filter(ref=change.finding, owed_cents=0).exists():
        reviews.review(ref=change.finding, action="made_good", by=request.by, note=request.summary)


@projects(MakeGoodRecord)
def _project(envelope: Envelope, made: MakeGoodRecord) -> None:
    row = find_round(made.table, made.round)
    postings = restating.make_good_postings(row, made.player, made.amount, made.payer, made.bank)
    Journal(envelope.position).post("make_good", row.day, postings, round=row, table=row.table)
