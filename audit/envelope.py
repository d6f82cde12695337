"""The bytes of a record, format version 1. They are hashed and stored exactly as made here."""

from datetime import date, datetime
from decimal import Decimal
from functools import cache
from hashlib import sha256
from typing import Any, ClassVar, NamedTuple, TypeVar

import msgspec

from games.errors import Refusal
from games.parsing import canonical, decode_cents

FORMAT_VERSION = 1
NO_PREVIOUS = bytes(32)


class Payload(msgspec.Struct, omit_defaults=True, kw_only=True):
    """The `data` of one kind of record. A later field must have a default."""

    KIND: ClassVar[str]
    APPROVAL: ClassVar[str] = ""
    """With "always", `verify` fails a record of this kind that cites no approved request."""


P = TypeVar("P", bound=Payload)


class Draft(NamedTuple):
    """A record before it has a place in the log."""

    kind: str
    data: bytes
    day: date | None = None
    key: str | None = None
    """Unique in the log, so that a second delivery of the same thing is recognised."""

    @classmethod
    def of(cls, payload: Payload, *, day: date | None = None, key: str | None = None) -> "Draft":
        data = canonical(payload)
        # A bare int where Cents belongs would be stored as dollars, a hundred times too large.
        if canonical(decode(data, type(payload))) != data:
            raise TypeError(f"{payload!r} would not read back as it was written")
        return cls(payload.KIND, data, day, key)


class Envelope(msgspec.Struct, kw_only=True, omit_defaults=True, gc=False):
    v: int
    position: int
    previous: bytes
    """The leaf hash of the record before."""
    kind: str
    key: str | None = None
    day: date | None = None
    day_index: int | None = None
    """Counts the gaming day's records from 0, so that one left out of a bundle shows."""
    at: datetime
    by: str
    data: msgspec.Raw

    @property
    def gaming_day(self) -> date:
        """`day`, for the kinds of record that always have one."""
        if self.day is None:
            raise ValueError(f"record {self.position} has no gaming day")
        return self.day

    def read(self, kind: type[P]) -> P:
        return decode(self.data, kind)


_encode = msgspec.json.Encoder().encode
_decode = msgspec.json.Decoder(Envelope).decode


def seal(envelope: Envelope) -> bytes:
    return _encode(envelope)


def unseal(body: bytes | str) -> Envelope:
    envelope = _decode(body)
    if envelope.v != FORMAT_VERSION:
        message = f"record {envelope.position} has format {envelope.v}; upgrade Cardroom to read it"
        raise Refusal("newer_format", message)
    return envelope


def leaf_hash(body: bytes) -> bytes:
    """As RFC 6962 hashes a leaf."""
    return sha256(b"\x00" + body).digest()


def make_key(*parts: object) -> str:
    """Join the parts of a record's key with tabs, which no id can contain."""
    return "\t".join(map(str, parts))


def decode(data: bytes | str | msgspec.Raw, kind: type[P]) -> P:
    payload: P = _decoder(kind).decode(data)
    return payload


@cache
def _decoder(kind: type) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind, dec_hook=decode_cents, float_hook=Decimal)
