"""A settlement laid out for a page: the felt, the events with their findings, and the coverage."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from audit.models import Finding as StoredFinding
from audit.models import Review
from cardroom.site.replay.felt import Felt
from cardroom.site.replay.sentences import Teller, signed
from games import events
from games.findings import CODES, Finding
from games.result import UNDECIDED
from ledger.settlement import coverage
from ledger.settlement.coverage import Step
from ledger.settlement.settle import Settlement
from ledger.settlement.shares import Share, exposures


class Noted(NamedTuple):
    """A finding. Only one that is in the books has a `ref` and a review."""

    title: str
    message: str
    event: int | None
    ref: str = ""
    status: str = ""

    @classmethod
    def of(cls, finding: Finding | StoredFinding) -> "Noted":
        noted = cls(CODES.get(finding.code, finding.code), finding.message, finding.event)
        if isinstance(finding, Finding):
            return noted
        return noted._replace(ref=finding.ref, status=Review.Status(finding.status).label)

    @property
    def number(self) -> int | None:
        return None if self.event is None else self.event + 1


class Moment(NamedTuple):
    text: str
    place: str
    """What the felt lights up: a seat's number, or a hand in the middle."""
    event: events.Event
    findings: Sequence[Noted]
    retracted_by: int | None
    """The number, from 1, of the last event that mended this one or took it back."""


class Turn(NamedTuple):
    """A row of the coverage table."""

    step: Step
    moment: int
    text: str
    wager: str
    due: str
    right: str
    recorded: str
    by_owner: str
    is_undecided: bool
    is_wrong: bool


class Owner(NamedTuple):
    """A row of the table of banks."""

    share: Share
    worst_case_cents: int
    result: str
    moved: str
    """What the owner really won, if that differs."""


def moments_of(
    round_events: Sequence[events.Event], teller: Teller, findings: Iterable[Noted]
) -> list[Moment]:
    caused: defaultdict[int | None, list[Noted]] = defaultdict(list)
    for finding in findings:
        caused[finding.event].append(finding)
    retracted = {e.event: at for at, e in enumerate(round_events, 1) if type(e) is events.Retract}
    moments = []
    for index, (event, text) in enumerate(zip(round_events, teller.sentences(), strict=True)):
        about = round_events[event.event] if isinstance(event, events.Retract) else event
        place = str(getattr(about, "to", getattr(about, "seat", "")))
        moments.append(Moment(text, place, event, caused[index], retracted.get(index)))
    return moments


class Replay:
    def __init__(
        self, settlement: Settlement, findings: Iterable[Finding | StoredFinding] | None = None
    ) -> None:
        """`findings` are the books' own, which include those that span rounds."""
        round_events, play, shares = settlement.round.events, settlement.play, settlement.shares
        steps = coverage.steps(play, settlement.taken, undecided_too=True)
        decided, teller = settlement.steps, Teller(round_events, play)
        self.settlement = settlement
        self.play = play
        self.findings = [
            Noted.of(f) for f in (settlement.findings if findings is None else findings)
        ]
        self.moments = moments_of(round_events, teller, self.findings)
        # Where the order of settlement is not known, a payout may differ and yet not be wrong.
        flagged = {f.seat for f in settlement.findings if f.code == "payout_mismatch"}
        self.turns = [
            _turn(step, moment, teller, is_flagged=step.line.seat in flagged)
            for moment, step in enumerate(steps, len(round_events))
        ]
        self.strays = [(teller.wager(stray), signed(stray.paid)) for stray in settlement.strays]
        self.felt = Felt(round_events, play, steps, shares)
        self.owners = list(map(_owner, shares, exposures(play))) if len(shares) > 1 else []
        self.put_up_cents = sum(bank.amount for bank in play.banks)
        self.worst_case_cents = coverage.worst_case(play)
        self.covered_cents = sum(step.covered for step in decided)
        self.uncovered_cents = sum(step.uncovered for step in decided)
        self.bank_result = signed(settlement.bank_net)
        moved = -sum(line.paid for line in settlement.moved)
        self.bank_moved = signed(moved) if moved != settlement.bank_net else ""
        self.fees_collected_cents = sum(settlement.fees_collected.values())


def _turn(step: Step, moment: int, teller: Teller, *, is_flagged: bool) -> Turn:
    line = step.line
    is_undecided = line.result == UNDECIDED
    return Turn(
        step,
        moment,
        teller.turn(step),
        wager=teller.wager(line),
        due=signed(line.due),
        right=signed(line.settled),
        recorded=signed(line.paid),
        by_owner=teller.by_owner(step),
        is_undecided=is_undecided,
        is_wrong=is_flagged and not is_undecided and line.paid != line.settled,
    )


def _owner(share: Share, worst_case_cents: int) -> Owner:
    moved = signed(share.moved) if share.moved != share.net else ""
    return Owner(share, worst_case_cents, signed(share.net), moved)
