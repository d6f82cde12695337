"""Record, settle and post hand histories."""

import argparse
from itertools import count

from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED
from cardroom.installation.startup import open_books

MAX_COMPLAINTS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="JSON Lines, JSON, CSV or a workbook"
    )
    parser.add_argument(
        "--late",
        type=terminal.words,
        default="",
        metavar="REASON",
        help="hold rounds of a closed day for a second person's approval",
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from cardroom.intake.histories import Importer
    from ledger.jackpots import meters

    complaints = count(1)

    def complain(text: str) -> None:
        if (number := next(complaints)) <= MAX_COMPLAINTS:
            terminal.complain(text)
        elif number == MAX_COMPLAINTS + 1:
            terminal.complain("Further refusals are saved and not shown.")

    with terminal.progress_bar() as show:
        importer = Importer(
            by=args.by,
            late_reason=args.late.strip(),
            on_refusal=complain,
            on_progress=lambda history, so_far: show(
                f"{history.name}: {so_far.recorded:,} recorded", history.consumed, history.size
            ),
        )
        imported = importer.run(args.files)
    for note in imported.notes:
        terminal.complain(f"Note: {note}")
    if importer.needs_reason:
        terminal.complain("To ask for approval of the late rounds, add --late REASON.")
    for path in imported.saved:
        terminal.complain(f"The refused records are in {path}; mend them and import that file.")
    if meters.awaiting_award() and (reason := meters.why_royals_wait()):
        terminal.complain(f"Note: {reason}.")
    text = (
        f"{terminal.plural(imported.recorded, 'round')} recorded, "
        f"{imported.duplicates:,} already in the books, {imported.refused:,} refused."
    )
    if imported.held:
        text += f" {imported.held:,} held for approval: see `cardroom requests`."
    terminal.say(args, text, vars(imported) | {"saved": [str(path) for path in imported.saved]})
    return FAILED if imported.refused else DONE
