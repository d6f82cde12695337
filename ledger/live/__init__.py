"""Rounds that a table sends while they are played.

Each delivery is a record. The last one puts the round in the books by the same path as a file.
"""

from ledger.live.delivery import Delivery, read_delivery, whole_round
from ledger.live.intake import Answer, deliver
from ledger.live.overdue import finish_overdue, sweep
from ledger.live.secrecy import RoundInPlay, view, withheld, withheld_positions

__all__ = [
    "Answer",
    "Delivery",
    "RoundInPlay",
    "deliver",
    "finish_overdue",
    "read_delivery",
    "sweep",
    "view",
    "whole_round",
    "withheld",
    "withheld_positions",
]
