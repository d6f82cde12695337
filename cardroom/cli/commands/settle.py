"""Settle each round of a hand history by itself, with no database."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import msgspec

from cardroom.cli.status import DONE, FAILED
from cardroom.files.history import HistoryFile
from cardroom.files.raw_round import RawRound
from cardroom.files.room import read_room
from cardroom.files.room_facts import RoomFacts
from games.errors import Refusal
from games.parsing import parse_round
from ledger.room.definition import Room
from ledger.room.standalone_rules import rules_to_settle
from ledger.settlement.narrative import account_of
from ledger.settlement.settle import Settlement, settle_alone

_ROUNDS_A_WRITE = 32


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="JSON Lines, JSON, CSV or a workbook; - for standard input"
    )
    parser.add_argument(
        "--room", metavar="FILE", help="a room file, for the rounds that carry no rules"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object for each round")


def run(args: Namespace) -> int:
    room = None if args.room is None else read_room(args.room)
    outcomes: Counter[str] = Counter()
    with HistoryFile(args.file, RoomFacts.of(room) if room else None) as history:
        settlements = _settlements(history, room, outcomes)
        if args.json:
            results, encoder = map(Settlement.as_json, settlements), msgspec.json.Encoder()
            while batch := list(islice(results, _ROUNDS_A_WRITE)):
                sys.stdout.buffer.write(encoder.encode_lines(batch))
        else:
            for number, settlement in enumerate(settlements):
                if room:
                    settlement.round.at = settlement.round.at.astimezone(room.clock.zone)
                print("\n" if number else "", account_of(settlement), sep="")
    for note in history.notes:
        print(f"cardroom: note: {note}", file=sys.stderr)
    if not outcomes:
        print(f"cardroom: {history.name} holds no rounds", file=sys.stderr)
    return FAILED if outcomes["refused"] else DONE


def _settlements(
    history: HistoryFile, room: Room | None, outcomes: Counter[str]
) -> Iterator[Settlement]:
    for item in history:
        try:
            settlement = _settle(item, room)
        except Refusal as refusal:
            outcomes["refused"] += 1
            hint = " with --room" if refusal.code == "no_rules" and room is None else ""
            print(f"cardroom: {history.where(item, refusal)}{hint}", file=sys.stderr)
        else:
            outcomes[settlement.status] += 1
            yield settlement


def _settle(item: RawRound, room: Room | None) -> Settlement:
    if item.problem:
        raise item.problem
    round_ = parse_round(item.raw)
    return settle_alone(round_, rules_to_settle(round_, room))
