"""The witness: it cosigns a room's checkpoint only if that continues the last one it cosigned."""

import logging
import re
import time
from collections.abc import Iterable
from http import HTTPStatus
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from audit import merkle
from audit.handovers import handover_text
from audit.signed_notes import Head, Note, Verifier
from cardroom.witnesses import protocol
from cardroom.witnesses.protocol import Answer, Offer
from cardroom.witnesses.store import Room, Seen, Store, opened
from games.errors import Refusal

_HANDOVER = re.compile(rf".+\n({protocol.SIZE})\n(.+)\n(.+)\n")
_UNKNOWN_ROOM = Answer(HTTPStatus.NOT_FOUND, "this witness does not know the log\n")
_WRONG_KEY = Answer(HTTPStatus.FORBIDDEN, "it is not signed by the key that this witness has\n")

logger = logging.getLogger(__name__)


def add_checkpoint(store: Store, body: str) -> Answer:
    offer = Offer.parse(body)
    head = Head.of(offer.checkpoint)
    if not (room := store.room_of(head.origin)):
        return _UNKNOWN_ROOM
    if not Verifier.parse(room.key).has_signed(offer.checkpoint):
        return _WRONG_KEY
    # Before the sizes are compared: two roots of one size prove a fork whatever else is sent.
    twin = store.of_size(room, head.size)
    if twin and twin.head != head:
        return _refuse_fork(store, room, twin, offer)
    if offer.old > head.size:
        return Answer(HTTPStatus.BAD_REQUEST, "the old size is greater than the checkpoint's\n")
    latest = store.latest(room)
    if offer.old != (size := latest.size if latest else 0):
        return Answer(HTTPStatus.CONFLICT, f"{size}\n")
    if latest and size:
        if not merkle.is_consistent(size, head.size, latest.head.root, head.root, offer.proof):
            if twin:  # The room has signed nothing new, so this is only a malformed request.
                return Answer(HTTPStatus.UNPROCESSABLE_ENTITY, "equal sizes take no proof\n")
            return _refuse_fork(store, room, latest, offer)
    elif offer.proof or (head.size == 0 and head.root != merkle.EMPTY_ROOT):
        return Answer(HTTPStatus.UNPROCESSABLE_ENTITY, "this does not continue an empty log\n")
    now, text = int(time.time()), offer.checkpoint.text
    cosignature = store.cosigner.signature(text, now)
    if not twin:
        own = [line for line in offer.checkpoint.signatures if line[0].startswith(room.origin)]
        store.keep(room, head.size, now, Note(text, (*own, cosignature)))
    return Answer(HTTPStatus.OK, str(Note("", (cosignature,))).lstrip("\n"))


def _refuse_fork(store: Store, room: Room, cosigned: Seen, offer: Offer) -> Answer:
    store.keep_fork(room, cosigned, Head.of(offer.checkpoint), str(offer))
    logger.warning("refused a checkpoint of %r that does not continue its history", room.name)
    message = f"this does not continue the checkpoint of {cosigned.size} records\n"
    return Answer(HTTPStatus.UNPROCESSABLE_ENTITY, message)


def add_handover(store: Store, body: str) -> Answer:
    """Follow a room to its next key, if both keys signed the handover. The old one is dropped."""
    note = Note.parse(body)
    if not (found := _HANDOVER.fullmatch(note.text)):
        raise Refusal("bad_note", "this is not a handover")
    position, old, new = int(found[1]), Verifier.parse(found[2]), Verifier.parse(found[3])
    if note.text != handover_text(position, old, new) or new.name != old.name:
        raise Refusal("bad_note", "this is not a handover")
    if not (room := store.room_of(old.name)):
        return _UNKNOWN_ROOM
    if room.key != str(old) or not (old.has_signed(note) and new.has_signed(note)):
        return _WRONG_KEY
    if (latest := store.latest(room)) and latest.size > position:
        message = "the old key went on signing after this handover\n"
        return Answer(HTTPStatus.UNPROCESSABLE_ENTITY, message)
    store.trust(new, room.name)
    logger.warning("%r has handed over to the key %s", room.name, new)
    return Answer(HTTPStatus.OK, "")


_CALLS = {protocol.ADD_CHECKPOINT: add_checkpoint, protocol.ADD_HANDOVER: add_handover}


def application(folder: Path) -> WSGIApplication:
    """The witness in `folder`, for a WSGI server."""

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        status, text = _answer(folder, environ)
        kind = protocol.SIZE_TYPE if status == HTTPStatus.CONFLICT else "text/plain; charset=utf-8"
        body = text.encode(errors="replace")
        headers = [("Content-Type", kind), ("Content-Length", str(len(body))), ("Allow", "POST")]
        start_response(f"{status:d} {HTTPStatus(status).phrase}", headers)
        return [body]

    return respond


def _answer(folder: Path, environ: WSGIEnvironment) -> Answer:
    # Any prefix will do, so that a proxy need not strip its own.
    if not (call := _CALLS.get(environ["PATH_INFO"].rpartition("/")[2])):
        return Answer(HTTPStatus.NOT_FOUND, "this is a witness; see c2sp.org/tlog-witness\n")
    if environ["REQUEST_METHOD"] != "POST":
        return Answer(HTTPStatus.METHOD_NOT_ALLOWED, "use POST\n")
    length = environ.get("CONTENT_LENGTH") or protocol.MAX_BODY_BYTES + 1
    body = environ["wsgi.input"].read(min(int(length), protocol.MAX_BODY_BYTES + 1))
    if len(body) > protocol.MAX_BODY_BYTES:
        return Answer(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "this is too large\n")
    try:
        # The block commits before it returns, so no cosignature leaves that could be forgotten.
        with opened(folder) as store:
            try:
                return call(store, body.decode())
            except (Refusal, UnicodeDecodeError) as error:
                return Answer(HTTPStatus.BAD_REQUEST, f"{error}\n")
    except (OSError, Refusal) as error:
        logger.error("nothing was cosigned: %s", error)
        return Answer(HTTPStatus.SERVICE_UNAVAILABLE, "the witness cannot store anything now\n")
