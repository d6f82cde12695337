"""Invented gaming days: the simulator's play, with fees, payouts, dealer errors and a count."""

from ledger.simulation.days import MAX_ROUNDS_A_DAY, Simulation
from ledger.simulation.dealer import Dealt

__all__ = ["MAX_ROUNDS_A_DAY", "Dealt", "Simulation"]
