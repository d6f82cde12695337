"""A settlement laid out for a page: the felt, the events with their findings, and the coverage."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from audit.models import Finding as StoredFinding
from audit.models import Review
from cardroom.site.replay.felt import Felt
from cardroom.site.replay.sentences import sentences, signed, step_sentence
from games import events
from games.catalogue import wager_name
from games.findings import CODES, Finding, spot_name
from ledger.settlement.coverage import Step, worst_case
from ledger.settlement.settle import Settlement

_WITHHELD: dict[type, str] = {
    events.Card: "The bank gets a card, face down",
    events.Retract: "An earlier event is mended or taken back, for a reason hidden for now",
    events.Void: "The round is void, for a reason hidden for now",
}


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
    """What the felt lights up: a seat's number, `bank` or `flop`."""
    at: datetime | None
    findings: Sequence[Noted]


class Turn(NamedTuple):
    """A row of the coverage table."""

    step: Step
    moment: int
    text: str
    wager: str
    due: str
    right: str
    recorded: str
    is_wrong: bool


def moments_of(
    round_events: Sequence[events.Event], findings: Iterable[Noted], withheld: Iterable[int] = ()
) -> list[Moment]:
    caused: defaultdict[int | None, list[Noted]] = defaultdict(list)
    for finding in findings:
        caused[finding.event].append(finding)
    told = list(sentences(round_events))
    for index in withheld:
        told[index] = _WITHHELD[type(round_events[index])]
    return [
        Moment(text, str(getattr(event, "to", getattr(event, "seat", ""))), event.at, caused[index])
        for index, (event, text) in enumerate(zip(round_events, told, strict=True))
    ]


class Replay:
    def __init__(
        self, settlement: Settlement, findings: Iterable[Finding | StoredFinding] | None = None
    ) -> None:
        """`findings` are the books' own, which include those that span rounds."""
        round_events, play, steps = settlement.round.events, settlement.play, settlement.steps
        self.settlement = settlement
        self.play = play
        self.findings = [
            Noted.of(f) for f in (settlement.findings if findings is None else findings)
        ]
        self.moments = moments_of(round_events, self.findings)
        self.turns = [_turn(step, moment) for moment, step in enumerate(steps, len(round_events))]
        self.strays = [
            (f"{spot_name(x.seat, x.line, x.hand)} {wager_name(x.wager)}", signed(x.paid))
            for x in settlement.strays
        ]
        self.felt = Felt(round_events, play, steps)
        self.worst_case_cents = worst_case(play)
        self.covered_cents = sum(step.covered for step in steps)
        self.uncovered_cents = sum(step.uncovered for step in steps)
        self.bank_result = signed(settlement.bank_net)
        moved = -sum(line.paid for line in settlement.moved)
        self.bank_moved = signed(moved) if moved != settlement.bank_net else ""
        self.fees_collected_cents = sum(settlement.fees_collected.values())


def _turn(step: Step, moment: int) -> Turn:
    line = step.line
    return Turn(
        step,
        moment,
        step_sentence(step),
        wager=f"{spot_name(line.seat, line.line, line.hand)} {wager_name(line.wager)}",
        due=signed(line.due),
        right=signed(line.settled),
        recorded=signed(line.paid),
        is_wrong=line.paid != line.settled,
    )
