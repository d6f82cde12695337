"""Derive everything again from the log, and put right what differs."""

import argparse
from functools import partial

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from audit import log
    from ledger.rebuilding import rebuild
    from ledger.upgrading import mend_and_tell

    with terminal.progress_bar() as show:
        differences = rebuild(partial(show, "Replaying the log"), by=args.by)
    mend_and_tell()
    records, repaired = log.size(), sum(difference.rows for difference in differences)
    lines = [f"Replayed {terminal.plural(records, 'record')}."]
    if differences:
        lines += [
            f"Put right {terminal.plural(repaired, 'row')}:",
            *(f"  {d}" for d in differences),
            "The repair is recorded, and `cardroom verify` will tell of it.",
        ]
    else:
        lines.append("The books were already just what the log gives.")
    terminal.say(args, "\n".join(lines), {"records": records, "repaired": repaired})
    return DONE
