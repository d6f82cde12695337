"""How two settlements of one round differ, in words."""

from collections import Counter
from collections.abc import Iterator

from games.money import dollars
from ledger.settlement.settle import Settlement


def differences(was: Settlement, now: Settlement) -> Iterator[str]:
    """What is true of `now` and not of `was`. Findings that differ only in wording are the same."""
    if now.needs_meter and not was.needs_meter:
        yield "a royal flush wins the jackpot"
        return  # Nothing else is known until the jackpot is awarded.
    if now.status != was.status:
        yield f"it is {now.status}, not {was.status}"
    if changed := len(_amounts(now).items() - _amounts(was).items()):
        yield f"{'one wager is' if changed == 1 else f'{changed} wagers are'} settled anew"
    if now.fees_due != was.fees_due:
        yield f"fees due are {dollars(now.fees_due)}, not {dollars(was.fees_due)}"
    before, after = (Counter(finding.code for finding in each.findings) for each in (was, now))
    if raised := sorted(after - before):
        yield f"it raises {', '.join(raised)}"
    if dropped := sorted(before - after):
        yield f"it no longer raises {', '.join(dropped)}"


def _amounts(settlement: Settlement) -> dict[tuple[int, int, str, int], tuple[int, int]]:
    return {(x.seat, x.line, x.wager, x.hand): (x.due, x.settled) for x in settlement.lines}
