"""What a round leaves owing to or by its players, and how much of that has been made good.

Everything here only reads. `restating` writes what follows from it.
"""

from dataclasses import dataclass
from typing import NamedTuple

from audit import findings, log
from audit.models import Finding
from games.result import WagerResult
from ledger import accounts
from ledger.models import Round
from ledger.records import MakeGoodRecord
from ledger.rounds.stored import ROUND_SCOPE, earlier_versions, settlement_of
from ledger.settlement.settle import Settlement

EXCESS = "made_good_mismatch"
"""The code of the finding about money made good that the round does not show as owed."""
AWARD_SCOPE = "award"
"""The scope of the finding about what a royal lost by being recorded after a later one."""


class Payment(NamedTuple):
    """One make-good. Cents are positive to the player."""

    position: int
    player: str
    cents: int
    from_jackpot: bool
    finding: str


@dataclass
class Debt:
    """A finding that names an amount. Cents are positive to the player."""

    finding: Finding
    owed: int
    line: WagerResult | None = None
    """The wager that was paid wrongly, or the royal whose money a later win took."""
    award_unpaid_at_table: int = 0
    """The part of `owed` that is a share of the jackpot."""
    paid: int = 0
    paid_to: str = ""

    @property
    def left(self) -> int:
        return self.owed - self.paid

    def pay(self, player: str, cents: int) -> int:
        """Take as much of a payment, or of its return, as fits. Returns the rest."""
        low, high = sorted((0, self.owed))
        taken = min(max(self.paid + cents, low), high) - self.paid
        self.paid += taken
        self.paid_to = player if taken else self.paid_to
        return cents - taken


class Debts:
    """A round's debts, with each of its make-goods set against them."""

    def __init__(self, row: Round) -> None:
        self.row = row
        self.settlement = settlement_of(row)
        self.payments = payments(row)
        self.all = _debts(row, self.settlement)
        players = dict.fromkeys(payment.player for payment in self.payments)
        self.excess = {player: self._share_out(player) for player in players}
        """By player, the cents made good that no debt accounts for."""

    def of(self, player: str) -> list[Debt]:
        """A debt that names no player may be anyone's."""
        return [debt for debt in self.all if debt.finding.player in {player, ""}]

    def left(self, player: str) -> int:
        """What the player is still owed in all; negative if the player owes it."""
        return sum(debt.left for debt in self.of(player)) - self.excess.get(player, 0)

    def award_left(self, player: str) -> int:
        debts = (debt for debt in self.of(player) if debt.award_unpaid_at_table)
        return sum(max(0, debt.award_unpaid_at_table - debt.paid) for debt in debts)

    @property
    def award_made_good(self) -> int:
        """Cents of the round's award that were paid afterwards, by whoever paid them."""
        return sum(min(max(debt.paid, 0), debt.award_unpaid_at_table) for debt in self.all)

    def royals(self, player: str) -> list[WagerResult]:
        return [
            line for line in _royals(self.row, self.settlement) if line.player in {player, None}
        ]

    def would_pay_award(self, player: str, cents: int) -> bool:
        """Whether a payment is for an award: one that the table left unpaid, or all of one."""
        return any(
            line.paid < line.settled or cents >= line.settled for line in self.royals(player)
        )

    def from_jackpot(self, player: str) -> int:
        return sum(p.cents for p in self.payments if p.player == player and p.from_jackpot)

    def left_in_fund(self, player: str) -> int:
        """Cents of the player's award that the jackpot has not paid, whoever else has."""
        unpaid = sum(debt.award_unpaid_at_table for debt in self.of(player))
        return unpaid - self.from_jackpot(player)

    def paid_in_the_end(self, line: WagerResult) -> tuple[str, int]:
        """To whom a wager was paid and how much, at the table and afterwards together."""
        debts = [debt for debt in self.all if debt.line is line]
        player = line.player or next((debt.paid_to for debt in debts if debt.paid_to), "")
        return player, line.paid + sum(debt.paid for debt in debts)

    def _share_out(self, player: str) -> int:
        """Pay first the findings that were named, then the player's others. Returns the excess."""
        debts, spare = self.of(player), 0
        by_ref = {debt.finding.ref: debt for debt in debts}
        royal = next((debt for debt in debts if debt.award_unpaid_at_table), None)
        for payment in self.payments:
            if payment.player == player:
                named = royal if payment.from_jackpot else by_ref.get(payment.finding)
                spare += named.pay(player, payment.cents) if named else payment.cents
        if spare and spare == sum(debt.left for debt in debts):
            # One payment may settle debts that run both ways.
            for debt in debts:
                debt.pay(player, debt.left)
            return 0
        best_first = sorted(
            debts, key=lambda d: (d.left != spare, d.left * spare <= 0, not d.award_unpaid_at_table)
        )
        for debt in best_first:
            spare = debt.pay(player, spare)
        return spare


def payments(row: Round) -> list[Payment]:
    made = []
    for entry in row.entries.filter(kind="make_good").order_by("id"):
        (to,) = (posting for posting in entry.postings if posting.account == accounts.PLAYERS)
        stored = log.get(entry.position)
        finding = stored.read(MakeGoodRecord).finding if stored.kind == MakeGoodRecord.KIND else ""
        from_jackpot = accounts.JACKPOT_BANK in entry.accounts
        made.append(Payment(entry.position, to.party, to.cents, from_jackpot, finding))
    return made


def _royals(row: Round, settlement: Settlement) -> list[WagerResult]:
    """The wagers that won an award. A sample's wins none from the books."""
    return [line for line in settlement.lines if line.result == "jackpot" and row.jackpot]


def _debts(row: Round, settlement: Settlement) -> list[Debt]:
    royals = _royals(row, settlement)
    stored = Finding.objects.filter(round_position=row.position).exclude(code=EXCESS)
    found = {finding.ref: finding for finding in _overcharges_kept(row, settlement)}
    for finding in stored.exclude(owed_cents=0, part_paid_cents=0):
        if royals or finding.scope != AWARD_SCOPE:
            found[finding.ref] = finding
    mispaid = [line for line in settlement.lines if line.paid != line.settled]
    debts = []
    for finding in sorted(found.values(), key=lambda f: (f.event or 0, f.seat or 0, f.ref)):
        debt = Debt(finding, finding.owed_cents + finding.part_paid_cents)
        if finding.scope == AWARD_SCOPE:
            winner = finding.player or None, finding.seat
            debt.line = next((line for line in royals if (line.player, line.seat) == winner), None)
        for line in mispaid if finding.code == "payout_mismatch" else ():
            about = line.seat, line.player or "", line.settled - line.paid
            if about == (finding.seat, finding.player, debt.owed):
                debt.line = line
                if line in royals:
                    debt.award_unpaid_at_table = max(0, min(debt.owed, line.settled))
                mispaid.remove(line)
                break
        debts.append(debt)
    return debts


def _overcharges_kept(row: Round, settlement: Settlement) -> list[Finding]:
    """A void round keeps its fees, so it keeps owing what it was shown to have overcharged."""
    if settlement.play.is_audited:
        return []
    for version in earlier_versions(row):
        if version.settlement.play.is_audited:
            if version.settlement.fees_collected != settlement.fees_collected:
                return []
            found = findings.unsaved(ROUND_SCOPE, row.subject, version.settlement.findings)
            return [f for f in found if f.code == "fee_mismatch" and f.owed_cents > 0]
    return []
