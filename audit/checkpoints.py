"""Signs checkpoints of the log. Refuses if the log does not continue the last one signed."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import NamedTuple

from django.db import transaction

from audit import keys, listings, locks, log, tree
from audit.authors import SYSTEM
from audit.envelope import Envelope, Payload
from audit.handovers import KeyRecord, Keyring, handover_text
from audit.models import Checkpoint, Record
from audit.pins import MARK, Listing, PinRecord
from audit.projection import record
from audit.signed_notes import Head, Note, Signer, Verifier
from games.errors import Refusal

SIGNING_LOCK = int.from_bytes(b"cr.sign")

logger = logging.getLogger(__name__)


class SignedStatement(NamedTuple):
    """A record, the checkpoint that ends with it, and the key that signed."""

    envelope: Envelope
    checkpoint: Checkpoint
    signer: Signer


def latest() -> Checkpoint | None:
    return Checkpoint.objects.order_by("size").last()


def checkpoint(*, rescan: bool = False) -> Checkpoint:
    """Sign the log as it stands. `rescan` first makes the stored tree again from the records."""
    with _signing():
        if rescan:
            with transaction.atomic():
                last = latest()
                tree.grow(tree.GrowingTree(), last.size if last else 0)
                _signed_tree(_own_keyring(keys.signer()))
        return _sign_all(keys.signer())


def checkpoint_after_commit() -> None:
    """Sign once the current transaction commits. A failure only warns: the work stays done."""

    def sign_or_warn() -> None:
        try:
            if log.size():
                checkpoint()
        except (Refusal, OSError) as error:
            logger.warning("no checkpoint was signed: %s", error)

    transaction.on_commit(sign_or_warn)


def sign_statement(statement: Callable[[Listing], Payload], *, by: str) -> SignedStatement:
    """Record a statement under the log's lock, and sign a checkpoint that ends with it.

    The statement is made from the listing of the log so far, and must hold that listing's pin.
    """
    with _signing():
        signer = keys.signer()
        listing, size = _listing(signer)
        with log.writing():
            listings.extend(listing, size, log.size())
            envelope = record(statement(listing), by=by)
        return SignedStatement(envelope, _sign(signer, envelope.position + 1, listing), signer)


def rotate_key(*, by: str, lost: Verifier | None = None) -> Verifier:
    """Hand over to a new key and destroy the old. If that is gone, `lost` is its verifier."""
    with _signing():
        if lost and keys.held():
            raise Refusal("key_not_lost", "this home has its key; rotate it without --lost")
        outgoing = [] if lost else [keys.signer()]
        old = lost or outgoing[0].verifier
        ring = keys.keyring(old)
        if ring.keys[-1] != old or (lost and not latest()):
            raise Refusal("wrong_key", f"{old.label} is not the key that last signed these books")
        _signed_tree(ring)
        new = keys.generate(old.name)
        keys.stage(new)
        with log.writing():
            note = Note.sign(handover_text(log.size(), old, new.verifier), *outgoing, new)
            record(KeyRecord(old=str(old), new=str(new.verifier), note=str(note)), by=by)
        _sign_all(keys.signer())
    return new.verifier


def _signing() -> AbstractContextManager[bool]:
    # It spans transactions: a record is committed before it is signed, and a checkpoint before
    # the home keeps it. Otherwise a crash would look like a log with its tail cut off.
    return locks.holding(SIGNING_LOCK)


def _sign_all(signer: Signer) -> Checkpoint:
    """Sign the whole log. From the first close or export on, that includes a pin of its days."""
    size, last = log.size(), latest()
    has_a_close = Record.objects.filter(kind="close", position__lt=size).exists()
    if not has_a_close and not (last and listings.pin_of(last.size)):
        return _sign(signer, size)
    listing, size = _listing(signer)
    if listings.pin_of(size) != listing.pin():
        with log.writing():
            listings.extend(listing, size, log.size())
            size = record(PinRecord(pin=listing.pin()), by=SYSTEM).position + 1
    return _sign(signer, size, listing)


def _listing(signer: Signer) -> tuple[Listing, int]:
    """Return the listing of the log, and its size. The tables need not wait for this part."""
    # A log that cannot be signed is refused here, before a record is added to it.
    signed, size = _signed_tree(_own_keyring(signer)).size, log.size()
    pinned = listings.pinned_by(signed)
    listing = pinned or Listing()
    listings.extend(listing, signed if pinned else 0, size)
    return listing, size


def _sign(signer: Signer, size: int, pinned: Listing | None = None) -> Checkpoint:
    with transaction.atomic():
        signed, last = _signed_tree(_own_keyring(signer)), latest()
        if last is None or size > last.size:
            tree.grow(signed, size)
            name, signers = signer.verifier.name, [signer]
            if pinned:
                listings.cache(pinned)
                signers.append(signer.renamed(name + MARK))
            note = Note.sign(Head(name, size, signed.root()).text, *signers)
            last = Checkpoint.objects.create(size=size, at=datetime.now(UTC), note=str(note))
        transaction.on_commit(lambda: keys.keep_checkpoint(last.note))
    return last


def _own_keyring(signer: Signer) -> Keyring:
    ring = keys.keyring(signer.verifier)
    if ring.keys[-1] != signer.verifier:
        message = f"this home's key was retired; restore the newer {keys.path(keys.KEY)}"
        raise Refusal("wrong_key", message)
    return ring


def _signed_tree(ring: Keyring) -> tree.GrowingTree:
    """The tree as it was last signed, once both the database and the home agree on it."""
    kept, last = keys.kept_checkpoint(), latest()
    notes = kept, last.note if last else None
    try:
        heads = [ring.open(note) for note in notes if note is not None]
    except Refusal as refusal:
        raise tree.LogDamaged(f"the last checkpoint does not verify ({refusal})") from None
    size = last.size if last else 0
    if any(head.size > size for head in heads) or size > log.size():
        raise tree.LogDamaged("the log has lost its end, or this home signed other books")
    if (last and heads[-1].size != size) or any(
        tree.frontier(head.size).root() != head.root for head in heads
    ):
        raise tree.LogDamaged("the log is not the one that was last signed")
    return tree.frontier(size)
