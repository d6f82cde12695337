"""Settle each round of a hand history by itself, with no database."""

import sys
from argparse import ArgumentParser, Namespace

import msgspec

from cardroom.files.history import History, Item
from cardroom.room_file import read_room
from games.errors import Refusal
from games.parsing import parse_round
from ledger.narrative import account_of
from ledger.room import Room
from ledger.rules_in_force import rules_to_settle
from ledger.settlement import Settlement, settle_alone


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="JSON Lines, JSON, CSV or xlsx; - for standard input"
    )
    parser.add_argument(
        "--room", metavar="FILE", help="a room file, for the rounds that carry no rules"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object for each round")


def run(args: Namespace) -> int:
    room = None if args.room is None else read_room(args.room)
    settled = refused = 0
    with History(args.file) as history:
        for item in history:
            try:
                settlement = _settle(item, room)
            except Refusal as refusal:
                refused += 1
                sys.stdout.flush()
                print(f"cardroom: {history.where(item, refusal)}", file=sys.stderr)
                continue
            if args.json:
                sys.stdout.buffer.write(msgspec.json.encode(settlement.as_json()) + b"\n")
            else:
                print("\n" * bool(settled) + account_of(settlement))
            settled += 1
    if not settled and not refused:
        print(f"cardroom: {history.name} holds no rounds", file=sys.stderr)
    return 1 if refused else 0


def _settle(item: Item, room: Room | None) -> Settlement:
    if item.problem:
        raise item.problem
    round_ = parse_round(item.raw)
    return settle_alone(round_, rules_to_settle(round_, room))
