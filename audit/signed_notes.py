"""Ed25519 notes and checkpoints, as c2sp.org/signed-note and c2sp.org/tlog-checkpoint have them."""

import re
from base64 import b64decode, b64encode
from collections.abc import Iterator
from hashlib import sha256
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from audit.merkle import HASH_BYTES
from games.errors import Refusal

ED25519 = b"\x01"
MAX_NOTE_BYTES = 128 * 1024

_KEY = re.compile(r"([^\s+\x00-\x1f\ud800-\udfff]+)\+([0-9a-f]{8})\+(\S{44})")
_PRIVATE = "PRIVATE+KEY+"
_SIGNATURE = re.compile(r"— ([^\s+]+) (\S+)")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\ud800-\udfff]")
_HEAD = re.compile(r"(.+)\n(0|[1-9][0-9]{0,17})\n(\S{44})\n(?:.+\n)*")


def to_base64(data: bytes) -> str:
    return b64encode(data).decode()


def from_base64(text: str | bytes) -> bytes:
    """Empty unless `text` is the one right spelling of some bytes."""
    try:
        data = b64decode(text, validate=True)
    except ValueError:
        return b""
    return data if text in {b64encode(data), to_base64(data)} else b""


class Verifier(NamedTuple):
    """A public key. As a string it is the verifier key that a regulator keeps."""

    name: str
    public: bytes

    @classmethod
    def parse(cls, text: str) -> "Verifier":
        verifier = cls(*_key_parts(text))
        if not verifier.public or str(verifier) != text:
            message = "this is not a verifier key, the one line that `cardroom key` prints"
            raise Refusal("bad_key", message)
        return verifier

    @property
    def id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + ED25519 + self.public).digest()[:4]

    @property
    def label(self) -> str:
        return f"{self.name}+{self.id.hex()}"

    def __str__(self) -> str:
        return f"{self.label}+{to_base64(ED25519 + self.public)}"

    def has_signed(self, note: "Note") -> bool:
        own = [s[4:] for name, s in note.signatures if (name, s[:4]) == (self.name, self.id)]
        key = Ed25519PublicKey.from_public_bytes(self.public)
        try:
            for signature in own:
                key.verify(signature, note.text.encode())
        except InvalidSignature:
            return False
        return bool(own)


class Signer:
    def __init__(self, name: str, seed: bytes) -> None:
        self._key = Ed25519PrivateKey.from_private_bytes(seed)
        self.verifier = Verifier(name, self._key.public_key().public_bytes_raw())

    @classmethod
    def parse(cls, text: str) -> "Signer | None":
        name, seed = _key_parts(text.removeprefix(_PRIVATE))
        signer = cls(name, seed) if seed else None
        return signer if signer and signer.reveal() == text else None

    def reveal(self) -> str:
        """The private key, for its file."""
        seed = to_base64(ED25519 + self._key.private_bytes_raw())
        return f"{_PRIVATE}{self.verifier.label}+{seed}"

    def renamed(self, name: str) -> "Signer":
        return Signer(name, self._key.private_bytes_raw())

    def signature(self, text: str) -> tuple[str, bytes]:
        return self.verifier.name, self.verifier.id + self._key.sign(text.encode())


def _key_parts(text: str) -> tuple[str, bytes]:
    found = _KEY.fullmatch(text)
    key = from_base64(found[3]) if found else b""
    return (found[1], key[1:]) if found and len(key) == 33 else ("", b"")


class Note(NamedTuple):
    """Text and its signatures. The text means nothing until a trusted key `has_signed` it."""

    text: str
    signatures: tuple[tuple[str, bytes], ...]

    @classmethod
    def sign(cls, text: str, *signers: Signer) -> "Note":
        return cls(text, tuple(signer.signature(text) for signer in signers))

    @classmethod
    def parse(cls, note: str) -> "Note":
        text, blank_line, signatures = note.rpartition("\n\n")
        if not blank_line or len(note) > MAX_NOTE_BYTES or _CONTROL.search(note):
            raise _not_a_note()
        return cls(text + "\n", tuple(_signatures(signatures)))

    def __str__(self) -> str:
        lines = (f"— {name} {to_base64(signature)}\n" for name, signature in self.signatures)
        return f"{self.text}\n{''.join(lines)}"


def _signatures(lines: str) -> Iterator[tuple[str, bytes]]:
    if not lines.endswith("\n"):
        raise _not_a_note()
    for line in lines[:-1].split("\n"):
        found = _SIGNATURE.fullmatch(line)
        if not found or len(signature := from_base64(found[2])) < 5:
            raise _not_a_note()
        yield found[1], signature


def _not_a_note() -> Refusal:
    return Refusal("bad_note", "this is not a signed note")


class Head(NamedTuple):
    """What a checkpoint says: which log, how many records, and the root hash over them."""

    origin: str
    size: int
    root: bytes

    @classmethod
    def of(cls, note: Note) -> "Head":
        found = _HEAD.fullmatch(note.text)
        if not found or len(root := from_base64(found[3])) != HASH_BYTES:
            raise Refusal("bad_note", "this is not a checkpoint")
        return cls(found[1], int(found[2]), root)

    @property
    def text(self) -> str:
        return f"{self.origin}\n{self.size}\n{to_base64(self.root)}\n"
