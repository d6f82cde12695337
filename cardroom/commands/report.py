"""Print or save a report. With no name, list the reports."""

import argparse
import io
import sys
from pathlib import Path

from cardroom import terminal
from cardroom.books import open_books
from games.errors import Refusal
from ledger import exports


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="drop, findings, jackpot, trial-balance, day, ...")
    parser.add_argument("--day", type=terminal.day, help="one gaming day")
    parser.add_argument("--from", dest="first", type=terminal.day, metavar="DAY")
    parser.add_argument("--to", dest="last", type=terminal.day, metavar="DAY")
    parser.add_argument("--table", type=terminal.name)
    parser.add_argument("--player", type=terminal.name)
    parser.add_argument(
        "--as-now", action="store_true", help="show a closed day with what has come since"
    )
    parser.add_argument("--format", choices=exports.FORMATS, help="default: by --out's ending")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
    terminal.add_json(parser)
    terminal.add_by(parser)
    parser.set_defaults(usage_error=parser.error)


def run(args: argparse.Namespace) -> int:
    if args.day and (args.first or args.last):
        args.usage_error("give --day, or --from and --to, not both")
    if args.first and args.last and args.first > args.last:
        args.usage_error("--from is after --to")
    ending = args.out.suffix.lower().removeprefix(".") if args.out else ""
    form = "json" if args.json else args.format or (ending if ending in exports.FORMATS else "text")
    if form in {"xlsx", "pdf"} and not args.out and sys.stdout.isatty():
        args.usage_error(f"{form} cannot be shown here; name a file with --out")
    open_books()
    from ledger import reports, tally

    if args.name is None:
        print(f"  {reports.DAY:<16}The packet that an accountant signs: most of those below.")
        for definition in reports.catalogue().values():
            print(f"  {definition.name:<16}{definition.summary}")
        return 0
    span = {"first": args.day or args.first, "last": args.day or args.last}
    query = reports.Query(
        **{end: day for end, day in span.items() if day},
        table=args.table or "",
        player=args.player or "",
        as_now=args.as_now,
    )
    tally.catch_up(wait=False)
    try:
        built = reports.build(args.name, query)
    except Refusal as refusal:
        if refusal.code == "not_found":
            args.usage_error(refusal.message)
        raise
    if args.out is None:
        exports.write(built, form, sys.stdout.buffer)
        return 0
    # Made whole first, so that a failure leaves an earlier file as it was.
    content = io.BytesIO()
    exports.write(built, form, content)
    args.out.write_bytes(content.getbuffer())
    return 0
