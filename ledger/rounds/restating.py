"""Keeps a round's findings, unpaid award and reportable wins true as it is corrected and made good.

A restatement record holds no amount. Its projection works the amounts out from the round, so a
replay checks them, and records from before restatements existed replay as they always did.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy

from audit import findings, log, reviews
from audit.authors import SYSTEM
from audit.envelope import Envelope
from audit.models import Finding, Review, ReviewStep
from audit.projection import projects, record
from games import findings as found
from games import values
from games.money import dollars
from ledger import accounts
from ledger.accounts import Postings
from ledger.journal import Journal
from ledger.models import BigWin, Round
from ledger.records import RestatementRecord
from ledger.rounds.debts import AWARD_SCOPE, EXCESS, Debts
from ledger.rounds.prepare import W2G_MULTIPLE
from ledger.rounds.stored import find_round

_SO_FAR = ". Made good so far: "
_FALLEN = ". The royal no longer stands, so nothing is owed"
Status = Review.Status


@contextmanager
def restated(table: str, number: str, *, why: str, by: str = SYSTEM) -> Iterator[None]:
    """Wrap anything that changes what a round owes or what has been made good on it."""
    row = Round.objects.filter(table=table, number=number).first()
    before = amounts_left(Debts(row)) if row else {}
    yield
    if row and (row := find_round(table, number)).status != Round.Status.AWAITING_AWARD:
        debts = Debts(row)
        if award_to_move(debts) or changed_findings(debts) or changed_wins(debts) is not None:
            record(RestatementRecord(table=table, round=number, why=why), by=SYSTEM, day=row.day)
        for ref, action, note in reviews_due(debts, before):
            reviews.review(ref=ref, action=action, by=by, note=f"{why}{note}", is_paid=True)


def review(*, ref: str, action: str, by: str, note: str = "", assignee: str = "") -> ReviewStep:
    """Take a step in a finding's review. It is made good only if the money has moved."""
    with log.writing():
        finding = Finding.objects.filter(ref=values.under("finding", values.name, ref)).first()
        row = Round.objects.filter(pk=finding.round_position or -1).first() if finding else None
        is_paid = row is not None and amounts_left(Debts(row)).get(ref) == 0
        step = {"action": action, "by": by, "note": note, "assignee": assignee}
        return reviews.review(ref=ref, is_paid=is_paid, **step)


def amounts_left(debts: Debts) -> dict[str, int]:
    """Cents still owed on each of the round's findings about money, by reference."""
    left = {debt.finding.ref: debt.left for debt in debts.all}
    return left | {finding.ref: finding.owed_cents for finding in excess_findings(debts)}


def reviews_due(debts: Debts, before: Mapping[str, int]) -> Iterator[tuple[str, str, str]]:
    """The reference, action and end of a note for each finding whose review no longer fits.

    `before` has the amounts at which the findings were last seen.
    """
    left = amounts_left(debts)
    statuses = dict(Review.objects.filter(finding__in=left).values_list("finding", "status"))
    for ref, cents in left.items():
        status = statuses.get(ref, Status.OPEN)
        if not cents and status != Status.MADE_GOOD and before.get(ref) != 0:
            yield ref, "made_good", ""
        elif cents and (
            status == Status.MADE_GOOD or (status != Status.OPEN and cents != before.get(ref))
        ):
            yield ref, "reopen", f". {_owed(cents)}"


def award_to_move(debts: Debts) -> int:
    """Cents of make-goods that should count against the award and do not; negative if too many do.

    A payment by the house counts, and one by the jackpot stops counting if the royal falls.
    """
    posted = debts.row.entries.filter(kind__in=["make_good", "restatement"])
    return debts.award_made_good - sum(e.cents_in(accounts.JACKPOT_PAYABLE) for e in posted)


def paid_twice_by_jackpot(debts: Debts) -> dict[str, int]:
    """By winner, cents that the jackpot made good and that the round now shows as paid too."""
    twice = {}
    for player in filter(debts.royals, debts.excess):
        if (cents := -debts.left_in_fund(player)) > 0:
            twice[player] = cents
    return twice


def changed_findings(debts: Debts) -> list[Finding]:
    """The round's findings about money that are not stored as they should be."""
    wanted = excess_findings(debts)
    for debt in debts.all:
        finding = copy(debt.finding)
        # One that is paid in full goes on showing the whole error.
        finding.part_paid_cents = debt.paid if debt.left else 0
        finding.owed_cents = debt.owed - finding.part_paid_cents
        finding.message = finding.message.partition(_SO_FAR)[0].removesuffix(_FALLEN)
        if finding.part_paid_cents:
            finding.message += f"{_SO_FAR}{dollars(abs(debt.paid))}. {_owed(debt.left)}"
        wanted.append(finding)
    stored = list(Finding.objects.filter(round_position=debts.row.position))
    known = {(f.ref, f.owed_cents, f.message) for f in stored}
    for finding in stored:
        if finding.scope == AWARD_SCOPE and finding.owed_cents and finding not in wanted:
            # Its amount is kept as if paid, in case a further correction brings the royal back.
            finding.part_paid_cents += finding.owed_cents
            finding.owed_cents = 0
            finding.message = finding.message.partition(_SO_FAR)[0] + _FALLEN
            wanted.append(finding)
    return [f for f in wanted if (f.ref, f.owed_cents, f.message) not in known]


def changed_wins(debts: Debts) -> list[BigWin] | None:
    """The round's wins for Form W-2G with what was made good on them; None if they are stored."""
    if not debts.payments or debts.row.sample:
        return None
    wins = []
    for line in debts.settlement.play.in_order:
        player, paid = debts.paid_in_the_end(line)
        if line.stake and paid >= W2G_MULTIPLE * line.stake:
            wins.append(
                BigWin(
                    player=player,
                    seat=line.seat,
                    wager=line.wager,
                    stake_cents=line.stake,
                    won_cents=paid,
                )
            )
    stored = BigWin.objects.filter(round=debts.row).order_by("id")
    is_same = [(w.player, w.won_cents) for w in stored] == [(w.player, w.won_cents) for w in wins]
    return None if is_same else wins


def excess_findings(debts: Debts) -> list[Finding]:
    """For each player whose make-goods exceed the debts. Once raised, it stays, even at $0."""
    row, raised = debts.row, []
    for player, cents in debts.excess.items():
        if cents:
            what = "was paid" if cents > 0 else "repaid"
            message = f"{player} {what} {dollars(abs(cents))} more than this round shows as owed"
        else:
            message = f"What was made good for {player} now matches what this round shows as owed"
        about = found.Finding(EXCESS, message, player=player, owed_cents=-cents)
        (finding,) = findings.unsaved(f"made good {player}", row.subject, [about])
        # In a round that shows no error, a make-good is itself the only record of one.
        is_suspect = row.corrected_by is not None or debts.of(player) or debts.royals(player)
        if (cents and is_suspect) or Finding.objects.filter(ref=finding.ref).exists():
            raised.append(finding)
    return raised


def make_good_postings(row: Round, player: str, cents: int, payer: str, bank: str = "") -> Postings:
    postings: Postings = {(accounts.PLAYERS, player): cents}
    if payer == "player_dealer":
        return postings | {(accounts.PLAYER_DEALERS, bank or row.bank_player): -cents}
    postings[accounts.PAID_TO_HOUSE, ""] = -cents
    if payer == "jackpot":
        postings[accounts.JACKPOT_PAYABLE, row.jackpot] = cents
        postings[accounts.JACKPOT_BANK, row.jackpot] = -cents
    else:
        postings[accounts.MADE_GOOD, ""] = cents
        postings[accounts.CAGE, ""] = -cents
    return postings


def _owed(cents: int) -> str:
    return f"{dollars(abs(cents))} is still owed {'to' if cents > 0 else 'by'} the player"


@projects(RestatementRecord)
def _project(envelope: Envelope, data: RestatementRecord) -> None:
    row, journal = find_round(data.table, data.round), Journal(envelope.position)
    place = {"round": row, "table": row.table}
    if data.reverses_overlap:
        for player, cents in paid_twice_by_jackpot(Debts(row)).items():
            journal.post(
                "make_good", row.day, make_good_postings(row, player, -cents, "jackpot"), **place
            )
    debts = Debts(row)
    if cents := award_to_move(debts):
        moved = {(accounts.JACKPOT_PAYABLE, row.jackpot): cents, (accounts.MADE_GOOD, ""): -cents}
        journal.post("restatement", row.day, moved, **place)
    if (wins := changed_wins(debts)) is not None:
        BigWin.objects.filter(round=row).delete()
        for win in wins:
            win.id, win.round = journal.next_id(), row
            win.day, win.posted_on = row.day, journal.posting_day(row.day)
        BigWin.objects.bulk_create(wins)
    for finding in changed_findings(debts):
        finding.save()
