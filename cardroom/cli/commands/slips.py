"""Record openers, fills, credits, cash buy-ins and closers from a sheet."""

import argparse

from cardroom.cli.commands import _sheets
from cardroom.installation.startup import open_books
from games.money import dollars

add_arguments = _sheets.add_arguments


def run(args: argparse.Namespace) -> int:
    open_books()
    from cardroom.intake.sheets import take_slips
    from ledger.drop.table_slips import TableSlip

    def describe(slip: TableSlip) -> str:
        where = f"{slip.day} {slip.table} {slip.shift}"
        return f"{where} {slip.kind} {slip.number}: {dollars(slip.amount_cents)}"

    return _sheets.run(args, take_slips, "slip", describe)
