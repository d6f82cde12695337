"""A witness's keys and its timestamped signatures, as in c2sp.org/tlog-cosignature."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from hashlib import sha256
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from audit.signed_notes import Note, from_base64, to_base64
from games.errors import Refusal

KEY_TYPE = b"\x04"
NAME = re.compile(r"[^\s+,\x00-\x1f\ud800-\udfff]{1,200}")
YEAR_10000 = 253_402_300_800
"""No date can hold a later time, so a cosignature that claims one is ignored."""


class WitnessKey(NamedTuple):
    """A witness's public key. As a string it is the line that `cardroom witness key` prints."""

    name: str
    public: bytes

    @classmethod
    def parse(cls, text: str) -> "WitnessKey":
        name, _, rest = text.partition("+")
        key = cls(name, from_base64(rest.partition("+")[2])[1:])
        if not NAME.fullmatch(name) or len(key.public) != 32 or str(key) != text:
            message = "this is not a witness's key, the one line that `cardroom witness key` prints"
            raise Refusal("bad_key", message)
        return key

    @property
    def id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + KEY_TYPE + self.public).digest()[:4]

    def __str__(self) -> str:
        return f"{self.name}+{self.id.hex()}+{to_base64(KEY_TYPE + self.public)}"

    def cosignature_on(self, note: Note) -> "Cosigned | None":
        """Find this witness's valid signature among those of a checkpoint."""
        key = Ed25519PublicKey.from_public_bytes(self.public)
        for name, signature in note.signatures:
            seconds = int.from_bytes(signature[4:12])
            if (name, signature[:4]) == (self.name, self.id) and seconds < YEAR_10000:
                with suppress(InvalidSignature):
                    key.verify(signature[12:], _message(seconds, note.text))
                    return Cosigned(datetime.fromtimestamp(seconds, UTC), (name, signature))
        return None


class Cosigned(NamedTuple):
    at: datetime
    """By the witness's clock."""
    signature: tuple[str, bytes]


class Cosigner:
    def __init__(self, name: str, seed: bytes) -> None:
        self._private = Ed25519PrivateKey.from_private_bytes(seed)
        self.key = WitnessKey(name, self._private.public_key().public_bytes_raw())

    def signature(self, text: str, seconds: int) -> tuple[str, bytes]:
        """Cosign a checkpoint's text, at a time in seconds since 1970."""
        signed = self._private.sign(_message(seconds, text))
        return self.key.name, self.key.id + seconds.to_bytes(8) + signed


def _message(seconds: int, text: str) -> bytes:
    return f"cosignature/v1\ntime {seconds}\n{text}".encode()
