"""Explain a room's rule sets in plain words, and test them point by point."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from textwrap import fill

from cardroom.cli.status import DONE, FAILED
from cardroom.files.room import read_room
from games.catalogue import check, explain
from games.errors import Refusal, nearest, quoted
from games.family import Verdict
from ledger.room.definition import Room

_WIDTH = 100


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=["check"])
    parser.add_argument(
        "room", metavar="ROOM.toml", nargs="?", help="a room file; default the room in the books"
    )
    parser.add_argument("--rules", metavar="NAME", help="only this rule set")
    parser.add_argument("--json", action="store_true", help="print one JSON object a rule set")


def run(args: Namespace) -> int:
    room = _room_in_the_books() if args.room is None else read_room(args.room)
    failed = []
    for name in _chosen(room, args.rules):
        rules = room.rule_sets[name]
        verdicts = check(rules)
        if any(verdict.blocks for verdict in verdicts):
            failed.append(name)
        if args.json:
            result = {
                "rules": name,
                "game": rules.game.key,
                "passed": name not in failed,
                "explanation": explain(rules),
                "verdicts": [verdict._asdict() for verdict in verdicts],
            }
            print(json.dumps(result))
        else:
            print(*_as_text(name, explain(rules), verdicts), "", sep="\n")
    if not args.json:
        print(
            f"A binding check fails: {', '.join(failed)}." if failed else "No binding check fails."
        )
        print("This is neither legal advice nor an approval.")
    return FAILED if failed else DONE


def _room_in_the_books() -> Room:
    from cardroom.installation.startup import open_books

    open_books()
    from ledger.room.store import current_room

    return current_room().room


def _chosen(room: Room, name: str | None) -> list[str]:
    if not room.rule_sets:
        raise Refusal("no_rules", "the room has no rule set; add one as [rules.NAME]")
    if name is None:
        return list(room.rule_sets)
    if name not in room.rule_sets:
        message = f"there is no rule set {quoted(name)}; the nearest is "
        raise Refusal("no_rules", message + repr(nearest(name, room.rule_sets)), field="--rules")
    return [name]


def _as_text(name: str, explanation: list[str], verdicts: list[Verdict]) -> Iterator[str]:
    title = f"Rule set {name}"
    yield from (title, "=" * len(title))
    for paragraph in explanation:
        yield fill(paragraph, _WIDTH, initial_indent="- ", subsequent_indent="  ")
    yield ""
    for verdict in verdicts:
        yield f"{verdict.label.capitalize()}: {verdict.point}"
        reason = f"{verdict.reason} [{verdict.source}]"
        yield fill(reason, _WIDTH, initial_indent="    ", subsequent_indent="    ")
