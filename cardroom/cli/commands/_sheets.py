"""What `count` and `slips` share."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED

if TYPE_CHECKING:
    from cardroom.intake.sheets import Taken


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="CSV or xlsx")
    parser.add_argument("--dry-run", action="store_true", help="show what would happen")
    parser.add_argument(
        "--reason",
        type=terminal.words,
        default="",
        help="hold rows that need a second person, such as a closed day's, for approval",
    )
    terminal.add_by_and_json(parser)


def run(
    args: argparse.Namespace,
    take: Callable[..., "Taken"],
    noun: str,
    describe: Callable[[Any], str],
) -> int:
    from ledger.drop.counts import RECOUNTED
    from ledger.rounds.record import DUPLICATE, HELD, RECORDED

    result = dict.fromkeys(("recorded", "duplicates", "refused", "recounts", "held"), 0)
    lines = []
    for path in args.files:
        taken = take(path, by=args.by, dry_run=args.dry_run, reason=args.reason.strip())
        if taken.problems:
            terminal.complain("\n".join([*taken.problems, f"Nothing of {path} was recorded."]))
        if taken.needs_reason:
            terminal.complain("To ask for approval, add --reason REASON.")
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
    terminal.say(args, "\n".join(lines), result | {"dry_run": args.dry_run})
    return FAILED if result["refused"] else DONE
