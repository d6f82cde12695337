"""Record count sheets. Each goes in whole or not at all."""

import argparse
from functools import cache

from cardroom.books import open_books
from cardroom.commands import _sheets
from games.money import dollars

add_arguments = _sheets.add_arguments


def run(args: argparse.Namespace) -> int:
    open_books()
    from cardroom.sheet_intake import take_counts
    from ledger.counts import BoxCount, current_counts
    from ledger.drops import expected_by_box
    from ledger.rooms import schedule

    expected_on = cache(expected_by_box)

    def describe(count: BoxCount) -> str:
        expected = expected_on(count.day).get(
            (count.table.casefold(), count.shift.casefold(), count.box), 0
        )
        table, shift = schedule().spelled(count.table, count.shift, count.day)
        current = current_counts(count.day, table, shift, count.box).first()
        differs = current and current.amount_cents != count.amount_cents
        stands = f" (the books have {dollars(current.amount_cents)})" if current and differs else ""
        return (
            f"{count.day} {count.table} {count.shift} {count.box}: counted "
            f"{dollars(count.amount_cents)}, expected {dollars(expected)}, "
            f"variance {dollars(count.amount_cents - expected)}{stands}"
        )

    return _sheets.run(args, take_counts, "count", describe)
