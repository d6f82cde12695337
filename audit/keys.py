"""What the home keeps out of the database's reach: the private key and the latest checkpoint."""

import secrets
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from audit.handovers import KeyRecord, Keyring
from audit.models import Checkpoint, Record
from audit.private_files import private_file, sync_folder
from audit.signed_notes import Signer, Verifier
from games.errors import Refusal

KEY, NEXT_KEY, CHECKPOINT = "key", "next-key", "checkpoint"


def verifier_key() -> str:
    """The public key, as a regulator keeps it. The key is made if the log never had one."""
    return str(signer().verifier)


def signer() -> Signer:
    if key := held():
        return key
    # Looked for again: another process may have made the key and signed with it meanwhile.
    if Checkpoint.objects.exists() and not held():
        raise Refusal(
            "no_key",
            f"these books are signed, but {path(KEY)} is missing; restore it from a backup or, "
            "if it is gone for good, run `cardroom key rotate --lost VKEY`",
        )
    _write(KEY, generate(f"cardroom/{secrets.token_hex(8)}").reveal() + "\n", replace=False)
    return signer()


def generate(name: str) -> Signer:
    return Signer(name, secrets.token_bytes(32))


def held() -> Signer | None:
    """Return the home's private key, switching to the next key if the log has its handover."""
    if successor := _read_key(NEXT_KEY):
        handovers = Record.objects.filter(kind=KeyRecord.KIND)
        if handovers.filter(body__contains=str(successor.verifier)).exists():
            with suppress(FileNotFoundError):
                path(NEXT_KEY).replace(path(KEY))
            sync_folder(path(KEY).parent)
    return _read_key(KEY)


def stage(successor: Signer) -> None:
    """Put a new key on the disk before the log names it, so that a crash cannot lose it."""
    _write(NEXT_KEY, successor.reveal() + "\n")


def keyring(trusted: Verifier) -> Keyring:
    handovers = Record.objects.filter(kind=KeyRecord.KIND).order_by("position")
    return Keyring(trusted, handovers.values_list("body", flat=True))


def kept_checkpoint() -> str | None:
    return _read(CHECKPOINT)


def keep_checkpoint(note: str) -> None:
    if note != kept_checkpoint():
        _write(CHECKPOINT, note)


def path(name: str) -> Path:
    return Path(settings.SIGNING_FOLDER, name)


def _read_key(name: str) -> Signer | None:
    if (text := _read(name)) is None:
        return None
    if key := Signer.parse(text.strip()):
        return key
    raise Refusal("bad_key", f"{path(name)} is damaged; restore it from a backup")


def _read(name: str) -> str | None:
    try:
        return path(name).read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return None


def _write(name: str, text: str, *, replace: bool = True) -> None:
    file = path(name)
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with private_file(file, replace=replace) as out:
        out.write(text.encode())
