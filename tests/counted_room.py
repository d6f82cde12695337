"""The small test room, with a baccarat, a poker and a Texas 21 table that are only counted."""

from ledger.drop.due import due_boxes
from tests.books import DAY, ROOM, WIN, count

COUNTED_ROOM = f"""{ROOM}
[jackpots.bad-beat]
funded_by = "drop"
admin_fee = "0.10"
reserve = "0.35"
opened = {DAY}
opening = "1000"
opening_reserve = "200"

[[tables]]
id = "BAC1"
drop = "counted"
game = "Baccarat"

[[tables]]
id = "PK1"
drop = "counted"
game = "Hold'em"
boxes = ["collection", "jackpot"]
jackpot = "bad-beat"

[[tables]]
id = "T1"
drop = "counted"
rules = "texas"
boxes = ["cash", "progressive"]
"""
SAMPLED_TABLE = """
[[tables]]
id = "N1"
drop = "counted"
rules = "pure"
"""
SAMPLED_ROOM = COUNTED_ROOM + SAMPLED_TABLE
OVERPAID = WIN.replace("pay 2 50", "pay 2 55")


def count_everything(cents, *, day=DAY, but=()):
    """Count the same amount in every box that is due, except the one at (table, shift, box)."""
    for _, table, shift, box in list(due_boxes(day, day)):
        if (table, shift, box) != but:
            assert count(cents, table, box, day=day, shift=shift) == "recorded"
