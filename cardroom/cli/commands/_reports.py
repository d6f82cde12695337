"""What the commands that print reports share: the period, the format and the file."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cardroom.cli import terminal
from cardroom.installation.startup import open_books
from ledger import exports

if TYPE_CHECKING:
    from ledger.reports import Query


def add_arguments(
    parser: argparse.ArgumentParser, formats: Sequence[str] = exports.FORMATS
) -> None:
    parser.add_argument("--day", type=terminal.day, help="one gaming day")
    parser.add_argument("--from", dest="first", type=terminal.day, metavar="DAY")
    parser.add_argument("--to", dest="last", type=terminal.day, metavar="DAY")
    parser.add_argument("--table", type=terminal.name)
    parser.add_argument("--format", choices=formats, help="default: by --out's ending")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
    terminal.add_by_and_json(parser)
    parser.set_defaults(usage_error=parser.error, formats=formats)


def open_query(args: argparse.Namespace) -> "Query":
    """Check the arguments and open the books."""
    if args.day and (args.first or args.last):
        args.usage_error("give --day, or --from and --to, not both")
    if args.first and args.last and args.first > args.last:
        args.usage_error("--from is after --to")
    if chosen_format(args) in {"xlsx", "pdf"} and not args.out and sys.stdout.isatty():
        args.usage_error(f"{chosen_format(args)} cannot be shown here; name a file with --out")
    open_books()
    from ledger.reports import Query

    span = {"first": args.day or args.first, "last": args.day or args.last}
    return Query(**{end: day for end, day in span.items() if day}, table=args.table or "")


def deliver(args: argparse.Namespace, reports: Sequence[exports.Report], name: str) -> None:
    from cardroom.access.records import record_export

    form = chosen_format(args)
    if args.out or form != "text" or not sys.stdout.isatty():
        record_export(by=args.by, what=f"Report {name} as {form}: {reports[0].period}")
    if args.out is None:
        exports.write(reports, form, sys.stdout.buffer)
        return
    # Built in memory first, so that a failure cannot spoil a file that is already there.
    content = io.BytesIO()
    exports.write(reports, form, content)
    args.out.write_bytes(content.getbuffer())


def chosen_format(args: argparse.Namespace) -> str:
    ending = args.out.suffix.lower().removeprefix(".") if args.out else ""
    by_ending = {exports.ending(form): form for form in reversed(args.formats)}
    return "json" if args.json else args.format or by_ending.get(ending, "text")
