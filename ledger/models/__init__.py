"""The ledger's tables. All but UnfinishedImport are derived from the log by its projections."""

from ledger.models.closing import ClosedDay, Request
from ledger.models.drops import Count, Explanation, Slip
from ledger.models.imports import UnfinishedImport
from ledger.models.jackpots import (
    Award,
    Deposit,
    Movement,
    Opening,
    Prize,
    Sign,
    Statement,
    Taking,
    TaxForm,
)
from ledger.models.journal import Balance, Entry, Posting, ShiftTally, TallyCursor
from ledger.models.live import OpenRound
from ledger.models.revenue import RevenueTally
from ledger.models.rounds import BankShare, BigWin, Round
from ledger.models.samples import Clip, Draw

__all__ = [
    "Award",
    "Balance",
    "BankShare",
    "BigWin",
    "Clip",
    "ClosedDay",
    "Count",
    "Deposit",
    "Draw",
    "Entry",
    "Explanation",
    "Movement",
    "OpenRound",
    "Opening",
    "Posting",
    "Prize",
    "Request",
    "RevenueTally",
    "Round",
    "ShiftTally",
    "Sign",
    "Slip",
    "Statement",
    "Taking",
    "TallyCursor",
    "TaxForm",
    "UnfinishedImport",
]
