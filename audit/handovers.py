"""How trust in one signing key passes to the keys before and after it."""

from bisect import bisect_left
from collections.abc import Iterable

import msgspec

from audit.envelope import Payload, unseal
from audit.signed_notes import Head, Note, Verifier
from games.errors import Refusal


class KeyRecord(Payload, kw_only=True):
    KIND = "key"
    old: str
    new: str
    note: str
    """Signed by both keys, or by the new one alone if the old one was lost."""


def handover_text(position: int, old: Verifier, new: Verifier) -> str:
    return f"cardroom key handover\n{position}\n{old}\n{new}\n"


class Keyring:
    """A log's keys, oldest first. Signed handovers must link every one to the trusted key."""

    def __init__(self, trusted: Verifier, key_records: Iterable[str | bytes]) -> None:
        self.keys: list[Verifier] = []
        self._handovers: list[int] = []
        for body in key_records:
            self._follow(trusted, body)
        self.keys = self.keys or [trusted]
        if trusted not in self.keys:
            raise Refusal("wrong_key", f"the key {trusted.label} is not one of this log's keys")

    def _follow(self, trusted: Verifier, body: str | bytes) -> None:
        try:
            envelope = unseal(body)
            handover = envelope.read(KeyRecord)
            old, new = Verifier.parse(handover.old), Verifier.parse(handover.new)
            note = Note.parse(handover.note)
        except (Refusal, msgspec.MsgspecError, ValueError, RecursionError):
            raise Refusal("bad_handover", "a record of a change of key cannot be read") from None
        self.keys = self.keys or [old]
        if (
            note.text != handover_text(envelope.position, old, new)
            or (old, old.name) != (self.keys[-1], new.name)
            or envelope.position <= max(self._handovers, default=-1)
            or not new.has_signed(note)
        ):
            message = f"record {envelope.position} is a change of key that the keys did not sign"
            raise Refusal("bad_handover", message)
        if trusted in self.keys and not old.has_signed(note):
            message = (
                f"record {envelope.position} brings in the key {new.label} without the signature "
                "of the key before it; trust the new key only if the room itself gives it to you"
            )
            raise Refusal("bad_handover", message)
        self.keys.append(new)
        self._handovers.append(envelope.position)

    def key_for(self, size: int) -> Verifier:
        """Return the key that must sign a checkpoint of this size. A retired key cannot."""
        return self.keys[bisect_left(self._handovers, size)]

    def open(self, checkpoint: str) -> Head:
        """Return what a checkpoint says. Refuse it unless the key of its time signed it."""
        note = Note.parse(checkpoint)
        head = Head.of(note)
        key = self.key_for(head.size)
        if head.origin != key.name or not key.has_signed(note):
            raise Refusal("bad_signature", f"it is not signed by the key {key.label}")
        return head

    def open_kept(self, checkpoint: str) -> Head:
        """Like `open`, but any of the keys will do: a rewritten log may have moved a handover."""
        note = Note.parse(checkpoint)
        head = Head.of(note)
        if not any(head.origin == key.name and key.has_signed(note) for key in self.keys):
            message = "it is not signed by any key of this log, so the log or its key was replaced"
            raise Refusal("bad_signature", message)
        return head
