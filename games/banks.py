"""Which of a round's banks stand: the player-dealer's, a pool's, and those behind."""

from msgspec.structs import replace

from games.errors import Refusal
from games.events import Bank
from games.findings import Finding
from games.money import dollars
from games.rules import Rules

MAX_BANKS = 100


def standing_banks(
    put_up: list[tuple[int, Bank]], rules: Rules, findings: list[Finding]
) -> list[Bank]:
    """Those that the rules allow, by line and then as recorded. Each other one gets a finding."""
    banks: list[Bank] = []
    earlier: list[Bank] = []
    for index, bank in put_up:
        if problem := _nonsense(bank, earlier, rules):
            raise Refusal("bad_round", problem, field=f"events[{index}]")
        known = replace(bank, third_party=True) if bank.player in rules.providers else bank
        if reason := _objection(known, earlier, rules):
            whose = f"{bank.player}'s bank of {dollars(bank.amount)}"
            message = f"{whose} should have been returned: {reason}"
            findings.append(Finding("wager_not_allowed", message, index, bank.seat, bank.player))
        else:
            banks.append(known)
        earlier.append(bank)
    return sorted(banks, key=lambda bank: bank.line) if len(banks) > 1 else banks


def _nonsense(bank: Bank, earlier: list[Bank], rules: Rules) -> str:
    if rules.game.house_banked:
        return f"the house banks {rules.game.title}; leave the bank event out"
    if len(earlier) == MAX_BANKS:
        return f"a round may have {MAX_BANKS} banks at most"
    if earlier and bank.seat != earlier[0].seat:
        return f"a round has one player-dealer; give every bank seat {earlier[0].seat}, and a line"
    if any((other.line, other.player) == (bank.line, bank.player) for other in earlier):
        return f"{bank.player} already banks on this line; write the whole wager in one bank event"
    return ""


def _objection(bank: Bank, earlier: list[Bank], rules: Rules) -> str:
    if bank.line and not rules.bank_behind:
        return "this table takes no bank behind"
    if bank.line and bank.third_party and rules.bank_behind == "players":
        return "a third-party provider may not bank behind at this table"
    if not rules.pooled_banks and any(other.line == bank.line for other in earlier):
        return "this table does not pool banks"
    return ""
