"""Reads what a regulator brings along: a verifier key and a kept checkpoint."""

from contextlib import suppress
from pathlib import Path

from audit.signed_notes import MAX_NOTE_BYTES, Head, Note, Verifier
from games.errors import Refusal


def read_key(given: str, option: str) -> Verifier:
    """The key itself, or the name of a file that holds it."""
    with suppress(Refusal):
        return Verifier.parse(given.strip())
    try:
        return Verifier.parse(_read(Path(given)).strip())
    except (OSError, Refusal):
        message = "give the one line that `cardroom key` prints, or a file that holds it"
        raise Refusal("bad_key", message, field=option) from None


def read_checkpoint(file: Path) -> tuple[str, Head]:
    """The note, and what it claims. Its signature is not checked here."""
    note = _read(file).strip() + "\n"
    try:
        return note, Head.of(Note.parse(note))
    except Refusal:
        message = f"{file} is not a checkpoint as `cardroom checkpoint` prints it"
        raise Refusal("bad_note", message, field="--checkpoint") from None


def _read(file: Path) -> str:
    with file.open("rb") as opened:
        data = opened.read(MAX_NOTE_BYTES)
    # Mail and editors add marks, spaces and other line ends; the signature decides the rest.
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = data.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    return "\n".join(line.rstrip(" \t") for line in text.split("\n"))
