"""The house dealer at one simulated table, who moves the chips and now and then errs."""

from datetime import date, datetime
from random import Random
from typing import NamedTuple

from games.catalogue import family_of, replay
from games.events import Round
from games.rules import Rules
from games.simulator.patrons import local_name
from ledger.settlement.settle import settle
from ledger.simulation.chips import with_chips
from ledger.simulation.dealer_errors import WITH_CHIPS
from ledger.simulation.meters import Meters

_ERROR_WEIGHTS = {
    "payout_mismatch": 6,
    "fee_mismatch": 3,
    "payout_order": 3,
    "bank_draw": 2,
    "wrong_draw": 2,
    "illegal_decision": 2,
    "rotation": 2,
    "deal_order": 1,
    "wager_limit": 1,
    "incomplete": 1,
}


class Dealt(NamedTuple):
    round: Round
    rules: Rules
    planted: str | None
    """The code of the finding that a planted error must raise."""


class Dealer:
    def __init__(
        self,
        table: str,
        day: date,
        rules: Rules,
        meters: Meters,
        *,
        seed: int,
        error_rate: float,
        tens_missing: int,
    ) -> None:
        # A seed for each table and day, so that neither depends on what else is simulated.
        self._rng = Random(f"{seed} {table} {day}")  # noqa: S311
        self._table = family_of(rules).table(
            table, day, rules, self._rng, tens_missing=tens_missing
        )
        possible = [*WITH_CHIPS, "rotation", *self._table.mistakes]
        self._weights = {code: n for code, n in _ERROR_WEIGHTS.items() if code in possible}
        self._name, self._day = table, f"{day:%Y%m%d}"
        self._meters, self._error_rate = meters, error_rate
        self._rounds = 0

    def deal(self, at: datetime, shift_number: int) -> Dealt:
        table, rng = self._table, self._rng
        error = self._pick_error()
        self._rounds += 1
        events = table.next_round(forget_to_offer=error == "rotation")
        round_ = Round(
            table=self._name,
            round=f"{self._day}-{self._rounds:05}",
            at=at,
            dealer=local_name(self._name, f"dealer{shift_number}"),
            shoe=f"{self._day}-{table.shoe.shuffles:05}" if table.rules.decks else None,
            events=events,
        )
        award = self._meters.with_wagers(table.rules, events)
        if (
            error
            and error in table.mistakes
            and not table.make_mistake(error, replay(events, table.rules))
        ):
            error = "payout_mismatch"
        settlement = settle(round_, table.rules, award_cents=award)
        won = self._meters.advance(settlement, award)
        round_.events = with_chips(settlement, award if won else None, rng)
        if error in WITH_CHIPS and not WITH_CHIPS[error](round_.events, settlement, rng):
            error = "payout_mismatch"
            WITH_CHIPS[error](round_.events, settlement, rng)
        return Dealt(round_, table.rules, error)

    def _pick_error(self) -> str | None:
        """The next round's error, if any. One that cannot be made becomes a wrong payout."""
        if self._rng.random() >= self._error_rate:
            return None
        [error] = self._rng.choices(list(self._weights), list(self._weights.values()))
        if error == "rotation" and not self._table.bank_must_move:
            return "payout_mismatch"
        return error
