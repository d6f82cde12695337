"""Sends the room's latest checkpoint to its witnesses, and keeps their cosignatures."""

import logging
import re
from http import HTTPStatus
from http.client import HTTPException
from threading import Thread
from urllib import request

from django.conf import settings
from django.db import Error, connection

from audit import checkpoints, locks, merkle, tree
from audit.handovers import KeyRecord
from audit.models import Checkpoint, Record
from audit.signed_notes import Note
from cardroom.models import Cosignature, WitnessFailure
from cardroom.witnesses import protocol, selectors
from cardroom.witnesses.addresses import Witness
from cardroom.witnesses.protocol import Answer, Offer
from games.errors import Refusal

TIMEOUT_SECONDS = 10
MAX_OFFERS = 4
"""One may be needed to announce a new key, and one to learn the size that the witness has."""

_FORKED = (
    "it has cosigned a history that this log does not continue; if the books were restored from "
    "an older backup, explain that to the witness's operator"
)
_REFUSALS: dict[int, str] = {
    HTTPStatus.NOT_FOUND: "it does not know this room; check the address, and give its operator "
    "the room's verifier key",
    HTTPStatus.FORBIDDEN: "it has another key for this room; give its operator the new one",
    HTTPStatus.CONFLICT: _FORKED,
    HTTPStatus.UNPROCESSABLE_ENTITY: _FORKED,
}

logger = logging.getLogger(__name__)


def send_in_background() -> list[Thread]:
    """Start a thread for each witness, so that a slow one delays neither tasks nor the others."""
    threads = [Thread(target=_send_alone, args=[one], daemon=True) for one in settings.WITNESSES]
    for thread in threads:
        thread.start()
    return threads


def _send_alone(witness: Witness) -> None:
    try:
        # Without the lock, threads would pile up behind a witness that never finishes its answer.
        with locks.holding(int.from_bytes(b"cr." + witness.key.id), wait=False) as alone:
            if alone:
                send(witness)
    except Error as error:
        logger.warning("no checkpoint was sent to %s: %s", witness.key.name, error)
    finally:
        connection.close()


def send(witness: Witness, *, warn: bool = True) -> str | None:
    """Have the latest checkpoint cosigned, unless it is already. Returns what went wrong."""
    key, checkpoint = str(witness.key), checkpoints.latest()
    last = selectors.latest(witness.key)
    old = last.size if last else 0
    if checkpoint and checkpoint.size > old:
        try:
            Cosignature.objects.bulk_create([_ask(witness, checkpoint, old)], ignore_conflicts=True)
        except Refusal as refusal:
            _, is_new = WitnessFailure.objects.update_or_create(
                {"problem": str(refusal)}, witness=key
            )
            if is_new and warn:
                logger.warning("the witness %s did not cosign: %s", witness.key.name, refusal)
            return str(refusal)
    WitnessFailure.objects.filter(witness=key).delete()
    return None


def _ask(witness: Witness, checkpoint: Checkpoint, old: int) -> Cosignature:
    note, announced = Note.parse(checkpoint.note), False
    for _ in range(MAX_OFFERS):
        proof = tree.proof(merkle.consistency_path(old, checkpoint.size)) if old else []
        status, text = _post(witness, protocol.ADD_CHECKPOINT, str(Offer(old, proof, note)))
        has_size = status == HTTPStatus.CONFLICT and re.fullmatch(rf"({protocol.SIZE})\n", text)
        if has_size and old != int(text) <= checkpoint.size:
            old = int(text)
        elif status == HTTPStatus.FORBIDDEN and not announced:
            _announce_keys(witness)
            announced = True
        else:
            break
    if status != HTTPStatus.OK:
        raise Refusal("not_cosigned", _REFUSALS.get(status, f"it answered with status {status}"))
    try:
        cosigned = witness.key.cosignature_on(Note.parse(f"{note.text}\n{text}"))
    except Refusal:
        cosigned = None
    if not cosigned:
        raise Refusal("not_cosigned", "its answer is not signed by the key named for it here")
    return Cosignature(
        witness=str(witness.key),
        size=checkpoint.size,
        at=cosigned.at,
        note=str(Note(note.text, (*note.signatures, cosigned.signature))),
    )


def _announce_keys(witness: Witness) -> None:
    """Send every handover, oldest first. The witness follows those that start from its key."""
    for record in Record.objects.filter(kind=KeyRecord.KIND).order_by("position"):
        _post(witness, protocol.ADD_HANDOVER, record.envelope.read(KeyRecord).note)


def _post(witness: Witness, call: str, body: str) -> Answer:
    # With only these handlers no redirect is followed, and an error status is an answer too.
    opener = request.OpenerDirector()
    for handler in (request.ProxyHandler(), request.HTTPHandler(), request.HTTPSHandler()):
        opener.add_handler(handler)
    headers = {"Content-Type": "text/plain; charset=utf-8"}
    asked = request.Request(f"{witness.url}/{call}", body.encode(), headers)  # noqa: S310
    try:
        with opener.open(asked, timeout=TIMEOUT_SECONDS) as response:
            text = response.read(protocol.MAX_BODY_BYTES).decode(errors="replace")
            return Answer(response.status, text)
    except HTTPException:
        raise Refusal("not_cosigned", "its answer was cut short, or is not HTTP") from None
    except (OSError, ValueError, OverflowError) as error:
        reason = getattr(error, "reason", error)
        raise Refusal("not_cosigned", f"it could not be reached ({reason})") from None
