"""The parts of `rules check` that every game shares: fees, limits and the bank."""

from collections.abc import Iterator

from games.family import Verdict
from games.money import dollars, short_dollars
from games.options import MAX_FEE_RATES
from games.rules import BANK_FEES, Bands, Rules

_ROTATION_MINUTES = 40
_ROTATION_PLAYERS = "two players other than a third-party provider"
_ORDER = {
    "by_seat": "finishing each seat's wagers before the next seat's",
    "by_wager": "once round the table for each kind of wager",
}
_COVERAGE = {
    "gross": "Every dollar paid or collected uses up a dollar of the bank",
    "net": "Action ends when the bank has won or lost, on balance, as much as it put up",
}


def check_fees(rules: Rules) -> Iterator[Verdict]:
    rates = sorted(rules.fee_rates)
    listed = ", ".join(map(dollars, rates))
    yield Verdict(
        "fees",
        "Fees are flat, fixed before the hand, and at no more than five rates",
        "Cal. Penal Code 337j(f)",
        binding=not rules.game.house_banked,
        passed=len(rates) <= MAX_FEE_RATES,
        reason=(
            f"The table has {len(rates)} of the {MAX_FEE_RATES} rates allowed ({listed}), "
            "chosen by what is wagered before the deal."
            if rates
            else "The table takes no fee."
        ),
    )


def check_bank(rules: Rules) -> Iterator[Verdict]:
    house = rules.game.house_banked
    yield Verdict(
        "player_dealer",
        "The bank rotates, has a fixed and limited wager, and is never the house",
        "Cal. Penal Code 330.11",
        binding=not house,
        passed=not house,
        reason=(
            "The house banks this game, as Washington allows; it is not one for California."
            if house
            else "A player banks, can win or lose only what is put up, and "
            f"{'passes' if rules.must_pass_bank else 'offers'} the bank on after two rounds."
        ),
    )
    if house:
        return
    minutes = rules.rotation_minutes
    yield Verdict(
        "timed_rotation",
        f"The bank goes to {_ROTATION_PLAYERS} every {_ROTATION_MINUTES} minutes",
        "11 CCR 2073-2077, reported blocked in court",
        binding=False,
        passed=0 < minutes <= _ROTATION_MINUTES,
        reason=(
            f"The books hold the table to {minutes} minutes."
            if minutes
            else f"The books do not time it; set the rotation minutes to {_ROTATION_MINUTES}."
        ),
    )


def explain_bank(rules: Rules, starts: str) -> Iterator[str]:
    yield (
        f"Settlement starts {starts}, and goes clockwise, "
        f"{_ORDER[rules.order]}. {_COVERAGE[rules.coverage]}; wagers left over are returned."
    )
    if rules.pooled_banks:
        yield "Players may pool one bank. They share its result and its fee by their stakes."
    if rules.bank_behind:
        who = "Anyone" if rules.bank_behind == "anyone" else "Anyone but a third-party provider"
        yield f"{who} may bank behind the player-dealer, taking the action that is left over."
    rotation = (
        "After two rounds the bank must pass to another player."
        if rules.must_pass_bank
        else "After two rounds the bank is offered clockwise, and stays only if all decline."
    )
    if rules.rotation_minutes:
        rotation += (
            " Two players other than a third-party provider must hold it in every "
            f"{rules.rotation_minutes} minutes."
        )
    yield rotation


def explain_limits(rules: Rules) -> Iterator[str]:
    limits = [
        f"{rules.game.wager_name(kind)} {short_dollars(least)} to {short_dollars(most)}"
        for kind, (least, most) in rules.limits.items()
    ]
    yield f"Limits: {'; '.join(limits)}." if limits else "No limits are set."


def explain_fees(rules: Rules) -> Iterator[str]:
    if not rules.fee_rates:
        yield "There is no collection fee."
        return
    for payer, bands in rules.fees.items():
        if payer in BANK_FEES:
            whose = "The player-dealer's fee" if payer == "bank" else "The fee of each bank behind"
            basis = ", by the total wagered before the deal" if len(bands) > 1 else ""
            yield f"{whose} for a round{basis}: {_bands(bands)}."
        else:
            wager = " or ".join(rules.game.wager_name(kind) for kind in _paying(rules, payer))
            yield f"The fee on each {wager} wager: {_bands(bands)}."


def _bands(bands: Bands) -> str:
    return ", ".join(
        short_dollars(fee) + (f" from {short_dollars(start)}" if start else "")
        for start, fee in bands
    )


def _paying(rules: Rules, fee: str) -> list[str]:
    return [kind for kind, terms in rules.offered.items() if terms.fee == fee] or [fee]
