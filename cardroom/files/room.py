"""Reads a room file from the disk."""

from cardroom.files.text import read_text
from games.errors import Refusal
from ledger.room.definition import Room, parse_room_file


def read_room(path: str) -> Room:
    """Parse a room file. A refusal names the file as well as the field."""
    text = read_text(path)
    try:
        return parse_room_file(text)
    except Refusal as refusal:
        name = "standard input" if path == "-" else path
        place = f"{name}, {refusal.field}" if refusal.field else name
        raise Refusal(refusal.code, f"{place}: {refusal.message}") from None
