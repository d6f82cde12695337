"""Check the books for tampering or, with no database, an evidence bundle."""

import argparse
from pathlib import Path

from audit.signed_notes import Verifier
from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED, WRONG_USAGE
from cardroom.cli.terminal import plural
from cardroom.evidence.checking import Verified, verify_bundle
from cardroom.evidence.layout import BadBundle
from cardroom.evidence.trust import read_checkpoint, read_key, read_witness
from cardroom.evidence.witnessed import Sighting
from cardroom.installation.startup import open_books
from games.errors import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", nargs="?", type=Path, metavar="BUNDLE", help="needs --key")
    parser.add_argument(
        "--key", metavar="VKEY", help="the verifier key to trust, or a file that holds it"
    )
    parser.add_argument(
        "--checkpoint",
        type=Path,
        metavar="FILE",
        help="a checkpoint kept from earlier, which the log must still begin with",
    )
    parser.add_argument(
        "--witness",
        action="append",
        default=[],
        metavar="KEY",
        help="require this witness's cosignature in the bundle; may be repeated",
    )
    parser.add_argument(
        "--new",
        action="store_true",
        help="check what came since the last verification, and a share of the old records",
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    key = None if args.key is None else read_key(args.key, "--key")
    kept = read_checkpoint(args.checkpoint)[0] if args.checkpoint else None
    if args.bundle is None and args.witness:
        terminal.complain(
            "cardroom verify: --witness needs a bundle; for the books, give --checkpoint what "
            "`cardroom witness checkpoint` prints"
        )
        return WRONG_USAGE
    if args.bundle is None:
        return _books(args, key, kept)
    if args.new:
        terminal.complain("cardroom verify: --new is for the books; a bundle is checked whole")
        return WRONG_USAGE
    if key is None:
        terminal.complain("cardroom verify: a bundle needs --key, the key that the room gave you")
        return WRONG_USAGE
    return _bundle(args, key, kept)


def _books(args: argparse.Namespace, key: Verifier | None, kept: str | None) -> int:
    open_books()
    from audit import checkpoints
    from cardroom.evidence.verify_books import verify_books

    last = checkpoints.latest()
    with terminal.progress_bar() as show:
        result = verify_books(by=args.by, key=key, kept=kept, only_new=args.new, progress=show)
    signed = last.size if last else 0
    if result.ok:
        lines = [f"Verified {plural(result.size, 'record')}. The books are what the log gives."]
        if result.since:
            lines = [
                (
                    f"Verified the {plural(result.checked, 'new record')}, and hashed "
                    f"{result.reread:,} of the {result.since:,} older ones again."
                ),
                f"Everything was last checked on {result.all_checked_at:%Y-%m-%d}.",
            ]
        if unsigned := result.size - signed:
            lines.append(f"No checkpoint covers the last {plural(unsigned, 'record')} yet.")
        if kept:
            lines.append("The log continues your kept checkpoint.")
    else:
        lines = ["The books FAILED verification.", *(f"  {line}" for line in result.problems)]
    facts = {"ok": result.ok, "records": result.size, "signed": signed, "problems": result.problems}
    if args.new:
        facts |= {"since": result.since, "reread": result.reread}
    _say(args, lines, facts, result.notices)
    return DONE if result.ok else FAILED


def _bundle(args: argparse.Namespace, key: Verifier, kept: str | None) -> int:
    witnesses = list(map(read_witness, args.witness))
    try:
        verified = verify_bundle(args.bundle, key, kept, witnesses)
    except BadBundle as bad:
        text = printable(f"{args.bundle} FAILED verification: {bad}.")
        terminal.say(args, text, {"ok": False, "problems": [str(bad)]})
        return FAILED
    lines = _account(verified)
    if verified.key != key:
        lines.append(f"Your key has handed over to a newer one, which signed this: {verified.key}")
    statement, contents = verified.statement, verified.contents
    facts: dict[str, object] = {
        "ok": True,
        "format": verified.format,
        "day": str(statement.day) if statement.day else None,
        "last_day": str(statement.days[1]) if statement.day else None,
        "table": statement.table or None,
        "round": statement.round or None,
        "closed": statement.closed,
        "records": contents.records,
        "rounds": verified.rounds,
        "corrections": verified.corrections,
        "withheld": contents.withheld,
        "covered": verified.covered,
        "pinned": verified.pinned,
        "witnesses": [
            seen._asdict() | {"first": seen.first.isoformat(), "last": seen.last.isoformat()}
            for seen in verified.sightings
        ],
        "size": verified.head.size,
        "key": str(verified.key),
        "problems": [],
    }
    _say(args, lines, facts, verified.notices)
    return DONE


def _say(
    args: argparse.Namespace, lines: list[str], facts: dict[str, object], notices: list[str]
) -> None:
    text = "\n".join(map(printable, [*lines, *(f"Notice: {notice}" for notice in notices)]))
    terminal.say(args, text, {**facts, "notices": notices} if notices else facts)


def _account(verified: Verified) -> list[str]:
    statement, exported, contents = verified.statement, verified.exported, verified.contents
    records, subject = plural(contents.records, "record"), statement.subject
    if not statement.whole:
        subject += " (closed)" if statement.closed else " (not closed)"
    lines = [
        f"Verified the receipt of {statement.table} round {statement.round}, {subject}: {records}."
        if statement.round
        else f"Verified {subject}: {records}, {_how_complete(verified)}.",
        (
            f"Settled {plural(verified.rounds, 'round')} and "
            f"{plural(verified.corrections, 'correction')} again, to the same results."
        ),
        (
            f"Exported by {exported.by} at {exported.at:%Y-%m-%d %H:%M %Z}, when the log had "
            f"{plural(verified.head.size, 'record')}."
        ),
        *_history(verified),
    ]
    if contents.withheld:
        lines.append(
            f"WITHHELD: {plural(contents.withheld, 'record')} of rounds said to be still in play, "
            "given by hash only and not checked. Ask again once the day is closed."
        )
    return lines


def _how_complete(verified: Verified) -> str:
    """Only something from outside the room can rule out a second copy of a day."""
    is_pinned = verified.pinned and verified.covered == verified.contents.records
    if verified.statement.whole or is_pinned or verified.sightings:
        return "with none left out"
    return "which the room says are all"


def _history(verified: Verified) -> list[str]:
    lines = [_sighting(verified, seen) for seen in verified.sightings]
    if verified.covered is not None:
        lines.append(_kept(verified, verified.covered))
    return lines or ["With no --checkpoint or --witness, this cannot show a rewritten history."]


def _sighting(verified: Verified, seen: Sighting) -> str:
    first, last = (f"{at:%Y-%m-%d %H:%M:%S %Z}" for at in (seen.first, seen.last))
    if verified.statement.whole:
        return f"The witness {seen.witness} cosigned the first {seen.covered:,} records at {last}."
    text = f"The witness {seen.witness} cosigned these records at {first}."
    return (
        f"{text} They were the only history at {last}." if verified.statement.is_of_days else text
    )


def _kept(verified: Verified, covered: int) -> str:
    text = "The log continues your kept checkpoint."
    if not verified.pinned:
        return f"{text} It covers {covered:,} of these records."
    later = verified.contents.records - covered
    text += f" It pins {plural(covered, 'record')} as the only history up to then."
    if later and not verified.sightings:
        text += f" The room's word alone stands behind the other {later:,}."
    return text
