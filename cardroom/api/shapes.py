"""A replayed round as the API writes it. Structs are faster than serializers, and tables wait."""

from datetime import date, datetime
from typing import Any, Literal

from msgspec import Struct

from games import findings
from games.money import Cents
from games.result import RoundResult, WagerResult
from ledger import live
from ledger.live.standing import Exposure
from ledger.settlement import coverage, settle
from ledger.settlement.shares import exposures


def _cents(cents: int | None) -> Cents | None:
    return None if cents is None else Cents(cents)


class FindingSoFar(Struct):
    code: str
    message: str
    event: int | None
    seat: int | None
    player: str | None
    owed: Cents

    @classmethod
    def of(cls, f: findings.Finding) -> "FindingSoFar":
        return cls(f.code, f.message, f.event, f.seat, f.player, Cents(f.owed_cents))


class Line(Struct):
    """One wager on one hand. Pay `settled`, or collect it if it is negative."""

    seat: int
    line: int
    wager: str
    hand: int
    player: str | None
    stake: Cents
    due: Cents
    settled: Cents
    result: str
    basis: str

    @classmethod
    def of(cls, line: WagerResult) -> "Line":
        return cls(*_line_fields(line))


def _line_fields(x: WagerResult) -> tuple[Any, ...]:
    amounts = map(Cents, (x.stake, x.due, x.settled))
    return x.seat, x.line, x.wager, x.hand, x.player, *amounts, x.result, x.basis


class BankStep(Struct):
    """One line of the bank's part in a wager, and what that line can still pay after it."""

    line: int
    settled: Cents
    remaining: Cents


class Step(Line):
    """A wager's turn against the bank. `paid` is what really moved, if that was recorded."""

    covered: Cents
    uncovered: Cents
    returned: Cents
    bank_remaining: Cents | None
    paid: Cents | None
    by_bank: list[BankStep]

    @classmethod
    def taken(cls, step: coverage.Step, play: RoundResult) -> "Step":
        amounts = step.covered, step.uncovered, step.returned, step.remaining
        paid = step.line.paid if play.payouts else None
        parts = zip(coverage.put_up(play), step.taken, step.left, strict=True)
        by_bank = [BankStep(line, Cents(taken), Cents(left)) for line, taken, left in parts]
        fields: tuple[Any, ...] = (
            *_line_fields(step.line),
            *map(_cents, (*amounts, paid)),
            by_bank,
        )
        return cls(*fields)


class Undecided(Struct):
    """A wager whose result the record does not give."""

    seat: int
    line: int
    wager: str
    hand: int
    player: str | None
    stake: Cents


class BankShare(Struct):
    """What one owner put up, and wins; `net` is negative for a loss."""

    line: int
    player: str
    amount: Cents
    net: Cents


class BankAtRisk(Struct):
    """What one owner put up, and their part of the exposure's `worst_case`."""

    line: int
    player: str
    amount: Cents
    worst_case: Cents

    @classmethod
    def of(cls, play: RoundResult) -> list["BankAtRisk"]:
        at_risk = zip(play.banks, exposures(play) if play.banks else (), strict=True)
        return [cls(bank.line, bank.player, bank.amount, Cents(cents)) for bank, cents in at_risk]


class Settlement(Struct):
    """`lines` is in coverage order."""

    status: Literal["settled", "void", "incomplete"]
    action_seat: int | None
    lines: list[Step]
    bank_net: Cents
    fees_due: Cents
    undecided: list[Undecided]
    banks: list[BankShare]

    @classmethod
    def of(cls, found: settle.Settlement) -> "Settlement":
        status: Any = found.status
        lines = [Step.taken(step, found.play) for step in found.steps]
        return cls(
            status,
            found.play.action_seat,
            lines,
            Cents(found.bank_net),
            Cents(found.fees_due),
            [Undecided(*_line_fields(line)[:6]) for line in found.undecided],
            [
                BankShare(s.bank.line, s.bank.player, s.bank.amount, Cents(s.net))
                for s in found.shares
            ],
        )


class Answer(Struct):
    """The round at the end of the delivery. `request` is set if it is held for approval.

    `clock` says how far the round's time was from the server's, if that was far.
    """

    table: str
    round: str
    state: Literal["in_play", "hands_over", "finished", "held"]
    next: int
    exposure: Exposure
    findings: list[FindingSoFar]
    side_bets: list[Line]
    settlement: Settlement | None
    request: int | None
    banks: list[BankAtRisk]
    clock: str | None

    @classmethod
    def of(cls, answer: live.Answer) -> "Answer":
        now = answer.standing
        state: Any = now.state if answer.request is None else "held"
        return cls(
            table=answer.table,
            round=answer.round,
            state=state,
            next=answer.next,
            exposure=Exposure.of(now.play),
            findings=[FindingSoFar.of(finding) for finding in now.findings],
            side_bets=[Line.of(line) for line in now.side_bets],
            settlement=Settlement.of(now.settlement) if now.settlement else None,
            request=answer.request,
            banks=BankAtRisk.of(now.play),
            clock=answer.clock.message if answer.clock else None,
        )

    def http_status(self) -> int:
        return 200 if self.request is None else 202


class Coverage(Struct):
    exposure: Exposure
    settlement: Settlement


class RoundInPlay(Struct):
    """The hole card is null and says `withheld`; events that would reveal it are left out."""

    table: str
    round: str
    at: datetime
    day: date
    dealer: str
    heard_at: datetime | None
    overdue: bool
    events: list[dict[str, Any]]
    exposure: Exposure
    findings: list[FindingSoFar]
    side_bets: list[Line]
    banks: list[BankAtRisk]

    @classmethod
    def of(cls, seen: live.RoundInPlay) -> "RoundInPlay":
        return cls(
            table=seen.table,
            round=seen.round,
            at=seen.at,
            day=seen.day,
            dealer=seen.dealer,
            heard_at=seen.heard_at,
            overdue=seen.overdue,
            events=seen.events,
            exposure=seen.exposure,
            findings=[FindingSoFar.of(finding) for finding in seen.findings],
            side_bets=[Line.of(line) for line in seen.side_bets],
            banks=BankAtRisk.of(seen.play),
        )
