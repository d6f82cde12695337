"""Load a backup into empty books, derive everything again and check the log."""

import argparse
from pathlib import Path

from cardroom.backups import archive
from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="from `cardroom backup`")
    terminal.add_json(parser)


def run(args: argparse.Namespace) -> int:
    with archive.opened(args.file) as backup, terminal.progress_bar() as show:
        open_books()
        from audit.verification import verify_log
        from cardroom.backups.restoring import restore
        from ledger.upgrading import mend_and_tell

        restore(backup, lambda done, total: show("Replaying the log", done, total))
        report = verify_log(progress=lambda done, total: show("Checking the log", done, total))
    if not report.problems:
        mend_and_tell()  # The backup may be from an earlier release.
    records, made = backup.manifest.records, backup.manifest.at
    lines = [f"Restored {terminal.plural(records, 'record')}, as of {made:%Y-%m-%d %H:%M %Z}."]
    if report.problems:
        lines += ["The restored log FAILED verification.", *(f"  {p}" for p in report.problems)]
    else:
        lines.append("The log matches its signed checkpoints.")
    facts = {"ok": not report.problems, "records": records, "problems": report.problems}
    terminal.say(args, "\n".join(lines), facts)
    return FAILED if report.problems else DONE
