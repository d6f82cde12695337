"""What a room and a witness say to each other. docs/witnesses.md lists the answers."""

import re
from http import HTTPStatus
from typing import NamedTuple

from audit.merkle import HASH_BYTES
from audit.signed_notes import Note, from_base64, to_base64
from games.errors import Refusal

ADD_CHECKPOINT = "add-checkpoint"
ADD_HANDOVER = "add-handover"
"""Cardroom's own addition: the standard has no way to announce a new key."""
SIZE_TYPE = "text/x.tlog.size"
SIZE = r"0|[1-9][0-9]{0,17}"
MAX_BODY_BYTES = 64 * 1024

_OFFER = re.compile(rf"old ({SIZE})\n((?:[^\n]+\n){{0,63}})\n(.+)", re.DOTALL)


class Offer(NamedTuple):
    """A checkpoint, with the proof that it continues the one of size `old`."""

    old: int
    proof: list[bytes]
    checkpoint: Note

    @classmethod
    def parse(cls, body: str) -> "Offer":
        found = _OFFER.fullmatch(body)
        proof = [from_base64(line) for line in found[2].split("\n")[:-1]] if found else []
        if not found or any(len(hash_) != HASH_BYTES for hash_ in proof):
            message = "send `old SIZE`, up to 63 lines of proof, an empty line and a checkpoint"
            raise Refusal("bad_note", message)
        return cls(int(found[1]), proof, Note.parse(found[3]))

    def __str__(self) -> str:
        proof = "".join(f"{to_base64(hash_)}\n" for hash_ in self.proof)
        return f"old {self.old}\n{proof}\n{self.checkpoint}"


class Answer(NamedTuple):
    status: HTTPStatus | int
    text: str
