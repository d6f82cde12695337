"""What `count` and `slips` share."""

import argparse
from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED

if TYPE_CHECKING:
    from cardroom.files.sheets.layout import Layout
    from cardroom.files.sheets.sheet import Sheet
    from cardroom.intake.sheets import SheetIntake, Taken

_HINTS = {
    "unknown_column": "--column HEADING=MEANING",
    "duplicate_column": "--column HEADING=MEANING",
    "no_header": "--row ROW=header with --column HEADING=MEANING, or --leave-out WORKSHEET",
    "missing_column": "--column HEADING=MEANING, --given FIELD=VALUE or --leave-out WORKSHEET",
    "unread_row": "--row ROW=leave-out",
    "crossed_out": "--row ROW=read, --row ROW=leave-out or --hidden-rows",
    "unknown_shift": "--word WORD=MEANING",
    "unknown_table": "--word WORD=MEANING",
    "unknown_word": "--word WORD=MEANING",
    "ambiguous_pieces": "--denominations",
    "ambiguous_date": "--dates",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="CSV, xlsx, xls or ods")
    parser.add_argument("--dry-run", action="store_true", help="show what would happen")
    parser.add_argument(
        "--reason",
        type=terminal.words,
        default="",
        help="hold rows that need a second person, such as a closed day's, for approval",
    )
    terminal.add_by_and_json(parser)
    group = parser.add_argument_group("how to read the sheet")
    group.add_argument(
        "--grid", action="store_true", help="show what each row and column is taken for"
    )
    for flag, metavar, text in (
        ("--column", "HEADING=MEANING", "as Tips=ignore, Misc=part or 'column F=amount'"),
        ("--word", "WORD=MEANING", "as Owl=grave"),
        ("--row", "ROW=MEANING", "read, header, total or leave-out, as 7=read or 'Swing!7=read'"),
        ("--given", "FIELD=VALUE", "a value that the sheet lacks, as day=2026-12-01"),
    ):
        group.add_argument(
            flag, type=_pair, action="append", default=[], metavar=metavar, help=text
        )
    group.add_argument(
        "--leave-out",
        action="append",
        default=[],
        metavar="NAME",
        help="a worksheet, or rows that begin with this",
    )
    group.add_argument("--denominations", choices=["pieces", "dollars"], default="")
    group.add_argument("--dates", choices=["month-first", "day-first"], default="")
    group.add_argument("--hidden-rows", choices=["read", "leave-out"], default="")
    group.add_argument(
        "--no-layout", action="store_true", help="do not use the room's saved layout"
    )
    group.add_argument(
        "--save-layout",
        action="store_true",
        help="keep these choices, except --row and --given, for the room's later sheets",
    )


def run(
    args: argparse.Namespace,
    take: "SheetIntake",
    noun: str,
    describe: Callable[[Any], str],
) -> int:
    from cardroom.intake.sheet_layouts import save_layout, saved_layout
    from ledger.drop.counts import RECOUNTED
    from ledger.rounds.record import DUPLICATE, HELD, RECORDED

    result = dict.fromkeys(("recorded", "duplicates", "refused", "recounts", "held"), 0)
    layout = _layout(args) if args.no_layout else saved_layout(take.name).changed_by(_layout(args))
    lines, notes = [], []
    for path in args.files:
        taken = take(
            path, by=args.by, dry_run=args.dry_run, reason=args.reason.strip(), layout=layout
        )
        notes += taken.notes
        _report(args, path, taken)
        result["recorded"] += taken.count(RECORDED, RECOUNTED)
        result["duplicates"] += taken.count(DUPLICATE)
        result["refused"] += len(taken.problems)
        result["recounts"] += taken.count(RECOUNTED)
        result["held"] += taken.count(HELD)
        lines += [
            f"{outcome:<10} {describe(row)}"
            for row, outcome in taken.rows
            if args.dry_run or outcome in {RECOUNTED, HELD}
        ]
    recorded = "would be recorded" if args.dry_run else "recorded"
    lines.append(
        f"{terminal.plural(result['recorded'], noun)} {recorded}, "
        f"{result['duplicates']:,} already in the books, {result['refused']:,} refused."
    )
    if result["held"] and not args.dry_run:
        lines.append(f"{result['held']:,} held for approval: see `cardroom requests`.")
    if args.save_layout and not (args.dry_run or result["refused"]):
        save_layout(take.name, layout, by=args.by)
        lines.append("The layout is saved.")
    terminal.say(args, "\n".join(lines), result | {"dry_run": args.dry_run, "notes": notes})
    return FAILED if result["refused"] else DONE


def _pair(text: str) -> tuple[str, str]:
    name, _, meaning = text.rpartition("=")
    if not (name.strip() and meaning.strip()):
        raise argparse.ArgumentTypeError("write a name, then =, then what it means")
    return name.strip(), meaning.strip()


def _layout(args: argparse.Namespace) -> "Layout":
    from cardroom.intake.sheet_layouts import parse_layout

    return parse_layout(
        {
            "columns": dict(args.column),
            "words": dict(args.word),
            "leave_out": args.leave_out,
            "denominations": args.denominations,
            "dates": args.dates.replace("-", " "),
            "hidden_rows": args.hidden_rows.replace("-", " "),
            "rows": {row: meaning.replace("-", " ") for row, meaning in args.row},
            "given": dict(args.given),
        }
    )


def _report(args: argparse.Namespace, path: str, taken: "Taken") -> None:
    """Tell of one sheet on standard error."""
    if args.grid and taken.sheet:
        terminal.complain("\n".join(_grid_lines(taken.sheet)))
    for note in taken.notes:
        terminal.complain(f"Note: {note}")
    if taken.problems:
        terminal.complain("\n".join([*taken.problems, f"Nothing of {path} was recorded."]))
    if taken.needs_reason:
        terminal.complain("To ask for approval, add --reason REASON.")
    codes = {problem.code for problem in taken.sheet.account.problems} if taken.sheet else set()
    if hints := dict.fromkeys(hint for code, hint in _HINTS.items() if code in codes):
        terminal.complain(f"To settle this without changing the file, add {' or '.join(hints)}.")


def _grid_lines(sheet: "Sheet") -> Iterator[str]:
    from cardroom.files.sheets.grid_view import grid_view

    for worksheet in grid_view(sheet):
        lines = []
        for row in worksheet.rows:
            lines.append([f"{row.number}{'!' * row.has_problem}", row.role, *row.cells])
            if row.columns:
                lines.append(["", "taken as", *(f"[{c.meaning or '?'}]" for c in row.columns)])
        widths = [max(map(len, column)) for column in zip_longest(*lines, fillvalue="")]
        yield from [f"Worksheet {worksheet.name}"] * bool(worksheet.name)
        yield from ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        yield from [f"and {worksheet.rows_not_shown:,} more rows"] * bool(worksheet.rows_not_shown)
