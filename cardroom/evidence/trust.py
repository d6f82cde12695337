"""Reads what a regulator brings along: keys, and a kept checkpoint."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from audit.signed_notes import MAX_NOTE_BYTES, Head, Note, Verifier
from cardroom.witnesses.cosignatures import WitnessKey
from games.errors import Refusal

Key = TypeVar("Key")


def read_key(given: str, option: str) -> Verifier:
    return _key(Verifier.parse, given, option, "cardroom key")


def read_witness(given: str) -> WitnessKey:
    return _key(WitnessKey.parse, given, "--witness", "cardroom witness key")


def _key(parse: Callable[[str], Key], given: str, option: str, command: str) -> Key:
    """`given` is the key itself, or the name of a file that holds it."""
    with suppress(Refusal):
        return parse(given.strip())
    try:
        return parse(_read(Path(given)).strip())
    except (OSError, Refusal):
        message = f"give the one line that `{command}` prints, or a file that holds it"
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
