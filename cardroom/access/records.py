"""The records that access leaves in the log. Nothing is derived from them."""

from audit.envelope import Payload
from audit.projection import record
from games.events import MAX_TEXT


class LoginRecord(Payload, kw_only=True):
    KIND = "login"
    action: str
    """login, second_factor, logout, wrong_password, wrong_code or locked_out."""
    user: str = ""
    """Blank if nobody has the name that was tried, which may be a password in the wrong box."""
    address: str = ""


class PersonRecord(Payload, kw_only=True):
    KIND = "person"
    action: str
    """add, roles, disable, enable, password, unlock, enrol or reset_second_factor."""
    user: str
    roles: tuple[str, ...] = ()
    """After `add` and `roles`: every role that the person now holds."""


class TokenRecord(Payload, kw_only=True):
    KIND = "token"
    action: str
    """issue or revoke."""
    token: str
    table: str = ""
    user: str = ""
    fingerprint: str = ""
    """A hash of the token's stored hash, so that `verify` sees if that is replaced."""


class PlayerNameRecord(Payload, kw_only=True):
    KIND = "player_name"
    action: str
    """set or erase. The name itself is never recorded."""
    player: str


class ExportRecord(Payload, kw_only=True):
    KIND = "export"
    what: str


def record_export(*, by: str, what: str) -> None:
    """Call it before handing the file over, so that none leaves unrecorded."""
    record(ExportRecord(what=what[:MAX_TEXT]), by=by)
