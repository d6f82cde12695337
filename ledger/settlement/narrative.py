"""A settled round, told for a person to read."""

from collections.abc import Iterator, Sequence
from textwrap import fill

from games.catalogue import wager_name
from games.events import Round
from games.findings import CODES, spot_name
from games.money import dollars
from games.result import HandShown, RoundResult, WagerResult
from ledger.exports.values import printable
from ledger.settlement.coverage import Step, worst_case
from ledger.settlement.settle import Settlement

_WIDTH = 100


def account_of(settlement: Settlement) -> str:
    """The cards, the wagers in coverage order, the fees and the findings. No final newline."""
    sections = (_heading, _cards, _wagers, _undecided, _fees, _findings)
    paragraphs = ("\n".join(map(printable, section(settlement))) for section in sections)
    return "\n\n".join(filter(None, paragraphs))


def _heading(settlement: Settlement) -> Iterator[str]:
    round_, play = settlement.round, settlement.play
    title = f"Table {round_.table}, round {round_.round}: {play.rules.game.title}"
    yield from (title, "=" * len(title), _particulars(round_))
    if round_.note:
        yield f"Note: {round_.note}"
    if play.void:
        yield f"Void: {play.void.reason.rstrip('. ')}. Every wager is returned."
    elif settlement.status == "incomplete":
        yield "Incomplete: only the wagers that the record decides are settled."
    if bank := play.bank:
        provider = ", a third-party provider," if bank.third_party else ""
        yield (
            f"Player-dealer {bank.player}{provider} at seat {bank.seat} put up "
            f"{dollars(bank.amount)}; the worst case against it was {dollars(worst_case(play))}."
        )
        for other in play.banks[1:]:
            how = f"behind, on line {other.line}" if other.line else "in the pool"
            yield f"{other.player} put up {dollars(other.amount)} {how}."
    elif play.rules.game.house_banked:
        yield f"The house banked; the worst case against it was {dollars(worst_case(play))}."


def _particulars(round_: Round) -> str:
    named = (("dealer", round_.dealer), ("shoe", round_.shoe))
    began = f"Began {round_.at.isoformat(' ', 'seconds')}"
    return ", ".join([began, *(f"{label} {name}" for label, name in named if name)])


def _cards(settlement: Settlement) -> Iterator[str]:
    rows = [_hand_row(hand) for hand in settlement.play.hands() if hand.cards]
    if rows:
        yield "Cards"
        yield from _aligned(rows, "<<<")


def _hand_row(hand: HandShown) -> tuple[str, str, str]:
    place, counted = hand.place, len(hand.cards) - hand.ignored
    name = spot_name(place, 0, hand.number) if isinstance(place, int) else place.capitalize()
    ignored = f", {' '.join(hand.cards[counted:])} ignored" if hand.ignored else ""
    return name, " ".join(hand.cards[:counted]), hand.summary + ignored


def _wagers(settlement: Settlement) -> Iterator[str]:
    if not settlement.lines:
        return
    play, steps = settlement.play, settlement.steps
    start = f" from seat {play.action_seat}" if play.action_seat else ""
    order = f"coverage order{start}, {play.rules.coverage} cover" if play.bank else "order"
    yield f"Wagers in {order} (+ to the player, - from the player)"
    columns = ["Wager", "Stake", "Due", "Covered", "Returned", "Remaining", "Why"]
    rows = [columns, *map(_step_row, steps)]
    if play.bank:
        yield from _aligned(rows, "<>>>>><")
    else:
        yield from _aligned([row[:5] + row[6:] for row in rows], "<>>>><")
    yield _result(play, steps)
    if len(play.banks) > 1:
        yield ", ".join(f"{s.bank.player} {_signed(s.net)}" for s in settlement.shares) + "."
    if not play.payouts:
        yield "No payout was recorded, so these amounts are computed."


def _undecided(settlement: Settlement) -> Iterator[str]:
    if settlement.undecided:
        yield "Undecided wagers, with what was recorded as paid"
        rows = [(_named(x), dollars(x.stake), _signed(x.paid)) for x in settlement.undecided]
        yield from _aligned(rows, "<>>")


def _named(line: WagerResult) -> str:
    return f"{spot_name(line.seat, line.line, line.hand)} {wager_name(line.wager)}"


def _step_row(step: Step) -> list[str]:
    line = step.line
    why = line.basis
    if step.uncovered:
        why += "; covered in part" if step.covered else "; no action"
    return [
        _named(line),
        dollars(line.stake),
        _signed(line.due),
        _signed(line.settled),
        dollars(step.returned),
        "" if step.remaining is None else dollars(step.remaining),
        why,
    ]


def _result(play: RoundResult, steps: list[Step]) -> str:
    net = steps[-1].bank_net
    outcome = f"{'won' if net > 0 else 'lost'} {dollars(abs(net))}" if net else "broke even"
    who = "bank" if len(play.banks) > 1 else "player-dealer" if play.bank else "house"
    result = f"The {who} {outcome}."
    if uncovered := sum(step.uncovered for step in steps):
        cause = "The bank ran out" if play.bank else "The aggregate limit was reached"
        result += f" {cause}: {dollars(uncovered)} of what was due got no action."
    return result


def _fees(settlement: Settlement) -> Iterator[str]:
    collected = sum(settlement.fees_collected.values())
    if not (settlement.fees_due or settlement.play.fees):
        return
    parts = [f"{dollars(settlement.fees_due)} due"]
    if settlement.play.fees:
        parts.append(f"{dollars(collected)} collected")
    else:
        parts.append("computed, as none was recorded")
    if settlement.fees_waived:
        parts.append(f"{dollars(settlement.fees_waived)} waived")
    yield f"Fees: {', '.join(parts)}."


def _findings(settlement: Settlement) -> Iterator[str]:
    yield "Findings" if settlement.findings else "No findings."
    for finding in settlement.findings:
        where = "" if finding.event is None else f", event {finding.event + 1}"
        text = f"{CODES[finding.code]}{where}: {finding.message}."
        yield from fill(text, _WIDTH, initial_indent="  ", subsequent_indent="    ").splitlines()


def _signed(cents: int) -> str:
    return f"+{dollars(cents)}" if cents > 0 else dollars(cents)


def _aligned(rows: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, sides, widths, strict=True)
        yield "".join(f"  {cell:{side}{width}}" for cell, side, width in cells).rstrip()
