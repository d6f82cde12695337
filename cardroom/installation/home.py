"""The data folder of one installation, and the secrets in it."""

import os
import secrets
import sys
from pathlib import Path

from audit.private_files import private_file
from games.errors import Refusal

DEMO_MARK = "DEMO"


def home() -> Path:
    """Where this process keeps its data. Creates nothing."""
    if chosen := os.environ.get("CARDROOM_HOME"):
        return Path(os.path.expanduser(chosen)).resolve()  # noqa: PTH111 - Path's can raise.
    data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(data, "cardroom").resolve()


def is_demo() -> bool:
    return (home() / DEMO_MARK).is_file()


def is_production() -> bool:
    """Whether the site stands behind a TLS proxy. A demo never does."""
    switch = os.environ.get("CARDROOM_PRODUCTION", "").strip()
    if switch not in ("", "0", "1"):
        raise Refusal("bad_value", "must be 1 or 0", field="CARDROOM_PRODUCTION")
    return switch == "1" and not is_demo()


def demo_home() -> Path:
    if is_demo():
        return home()
    return home() / "demo" if os.environ.get("CARDROOM_HOME") else home().with_name("cardroom-demo")


def enter_demo_home() -> Path:
    """Point this process, and those that it starts, at the demo's own books."""
    if "cardroom.settings" in sys.modules:
        raise RuntimeError("the settings are loaded, and already name another home's database")
    folder = make_private_folder(demo_home())
    # In this order, since a demo that starts at the same moment writes the mark before all else.
    if any(folder.iterdir()) and not (folder / DEMO_MARK).is_file():
        raise Refusal(
            "not_a_demo_home",
            f"{folder} holds files that the demo did not make; set CARDROOM_HOME to another folder",
        )
    (folder / DEMO_MARK).write_text("The books in this folder are invented.\n", encoding="utf-8")
    os.environ["CARDROOM_HOME"] = str(folder)
    _forget_outside_services()
    return folder


def external_url(variable: str) -> str:
    """The address in an environment variable, or "" if it is unset. A demo always gets ""."""
    if is_demo():
        _forget_outside_services()
    return os.environ.get(variable, "").strip()


def _forget_outside_services() -> None:
    # Celery reads its variables for itself, so they must be gone and not merely ignored.
    for name in list(os.environ):
        if name == "DATABASE_URL" or name.startswith("CELERY_"):
            del os.environ[name]


def make_private_folder(folder: Path) -> Path:
    """Create `folder` for its owner alone. One that exists keeps its permissions."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(
            "bad_home",
            f"cannot make the folder {folder} ({error.strerror}); "
            "set CARDROOM_HOME to a folder that you can write to",
        ) from error
    return folder


def secret(name: str, folder: Path | None = None) -> str:
    """A random value that is made on first use and never changes."""
    file = (folder or home()) / "secrets" / name
    if not file.exists():
        make_private_folder(file.parent.parent)
        make_private_folder(file.parent)
        with private_file(file, replace=False) as out:
            out.write(secrets.token_urlsafe(48).encode())
    if value := file.read_text(encoding="utf-8", errors="replace").strip():
        return value
    raise Refusal("empty_secret", f"{file} is empty; restore it from a backup")
