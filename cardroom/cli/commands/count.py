"""Record count sheets. Each goes in whole or not at all."""

import argparse
from functools import cache

from cardroom.cli.commands import _sheets
from cardroom.installation.startup import open_books
from games.money import dollars

add_arguments = _sheets.add_arguments


def run(args: argparse.Namespace) -> int:
    open_books()
    from cardroom.intake.sheets import take_counts
    from ledger.drop.boxes import expected_by_box
    from ledger.drop.counts import BoxCount, current_counts
    from ledger.room.store import schedule

    expected_on = cache(expected_by_box)

    def describe(count: BoxCount) -> str:
        expected = expected_on(count.day).get(
            (count.table.casefold(), count.shift.casefold(), count.box), 0
        )
        table, shift = schedule().spelled(count.table, count.shift, count.day)
        current = current_counts(count.day, table, shift, count.box).first()
        if count.closed or expected is None:
            found = "closed" if count.closed else f"counted {dollars(count.amount_cents)}"
        else:
            found = (
                f"counted {dollars(count.amount_cents)}, expected {dollars(expected)}, "
                f"variance {dollars(count.amount_cents - expected)}"
            )
        differs = current and current.amount_cents != count.amount_cents
        stands = f" (the books have {dollars(current.amount_cents)})" if current and differs else ""
        return f"{count.day} {count.table} {count.shift} {count.box}: {found}{stands}"

    return _sheets.run(args, take_counts, "count", describe)
