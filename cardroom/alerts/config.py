"""Where alerts go, and how long a trouble may last before it is one.

This is in the environment and not in the books, so that a restored copy mails nobody.
"""

import re
from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from cardroom.installation.home import external_url
from games.errors import Refusal

SERVER, SENDER, RECIPIENTS = "CARDROOM_SMTP_URL", "CARDROOM_MAIL_FROM", "CARDROOM_MAIL_TO"
HOURS = "CARDROOM_ALERT_HOURS"
DEFAULT_HOURS = {"shortfall": 0, "open_day": 24, "backup": 36}
TIMEOUT_SECONDS = 10

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
_ADDRESS = re.compile(
    r"[\w.+'-]{1,64}@[a-z0-9-]{1,63}(\.[a-z0-9-]{1,63})*", re.ASCII | re.IGNORECASE
)


class Mail(NamedTuple):
    server: dict[str, Any]
    """The arguments of Django's SMTP backend."""
    sender: str
    recipients: list[str]


def mail() -> Mail | None:
    """None unless the room has asked for e-mail."""
    given = {name: external_url(name) for name in (SERVER, SENDER, RECIPIENTS)}
    if not any(given.values()):
        return None
    for name, text in given.items():
        if not text:
            message = f"is not set; e-mail needs all of {', '.join(given)}"
            raise Refusal("missing_field", message, field=name)
    sender, *others = _addresses(SENDER, given[SENDER])
    if others:
        raise Refusal("bad_value", "must be one address", field=SENDER)
    return Mail(_server(given[SERVER]), sender, _addresses(RECIPIENTS, given[RECIPIENTS]))


def patience() -> dict[str, timedelta]:
    """How long each kind of trouble may last. A kind that the room has turned off is left out."""
    hours = dict(DEFAULT_HOURS)
    for term in external_url(HOURS).replace(",", " ").split():
        kind, _, value = term.partition("=")
        if kind not in DEFAULT_HOURS or not re.fullmatch(r"[0-9]{1,4}|never", value):
            message = "must look like shortfall=72,open_day=24,backup=never; each is optional"
            raise Refusal("bad_value", message, field=HOURS)
        if value == "never":
            hours.pop(kind, None)
        else:
            hours[kind] = int(value)
    return {kind: timedelta(hours=number) for kind, number in hours.items()}


def _addresses(variable: str, text: str) -> list[str]:
    addresses = text.replace(",", " ").split()
    if not addresses or not all(map(_ADDRESS.fullmatch, addresses)):
        message = "must be bare addresses such as cage@example.com, with commas between them"
        raise Refusal("bad_value", message, field=variable)
    return addresses


def _server(url: str) -> dict[str, Any]:
    # The refusal does not quote the address, which may hold a password.
    refusal = Refusal(
        "bad_value",
        "must look like smtp+tls://USER:PASSWORD@HOST:587, smtps://USER:PASSWORD@HOST:465 or, "
        "with no login, smtp://HOST:25; write the login in ASCII, percent-encoded",
        field=SERVER,
    )
    try:
        parts = urlsplit(url)
        port = _PORTS[parts.scheme] if parts.port is None else parts.port
    except (KeyError, ValueError):
        raise refusal from None
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    has_more = parts.path.strip("/") or parts.query or parts.fragment
    is_login_sound = (user + password).isascii() and bool(user) == bool(password)
    if parts.scheme not in _PORTS or not (parts.hostname and port and is_login_sound) or has_more:
        raise refusal
    if password and parts.scheme == "smtp":
        message = "would send its password unencrypted; begin it with smtp+tls:// or smtps://"
        raise Refusal("bad_value", message, field=SERVER)
    return {
        "host": parts.hostname,
        "port": port,
        "username": user,
        "password": password,
        "use_tls": parts.scheme == "smtp+tls",
        "use_ssl": parts.scheme == "smtps",
        "timeout": TIMEOUT_SECONDS,
    }
