"""The bad-beat jackpot's month: its signs, its deposits, and one hand that wins it."""

from datetime import date

from ledger import tally
from ledger.approvals import decide
from ledger.jackpots import desk, prizes
from ledger.room.definition import Room

NAME = "bad-beat"
SHARES = {"PK1-loser": 50, "PK1-winner": 25, **{f"PK1-seat{seat}": 5 for seat in (1, 3, 4, 7, 8)}}
"""Per cent of the meter."""


def post(room: Room, day: date) -> None:
    desk.post(name=NAME, at=room.clock.start_of(day), by="jackpots")


def win(day: date) -> None:
    """Pay out the meter, and start it again from the reserve."""
    tally.run()
    held = desk.funding(NAME)
    request = prizes.ask_award(
        name=NAME,
        day=day,
        shares=[(player, held.meter * percent // 100) for player, percent in SHARES.items()],
        reason="Four nines lost to a straight flush",
        table="PK1",
        by="jackpots",
    )
    decide(number=request.position, approve=True, by="accountant")
    prizes.transfer(name=NAME, cents=held.reserve // 1000_00 * 1000_00, day=day, by="jackpots")


def bank_the_drop(day: date) -> None:
    tally.run()
    if cents := desk.funding(NAME, day).shortfall:
        desk.deposit(name=NAME, cents=cents, reference=f"BB-{day:%m%d}", day=day, by="jackpots")
