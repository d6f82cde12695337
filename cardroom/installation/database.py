"""The address of the books' database, and the settings of each connection to it."""

from typing import Any

from psycopg import InterfaceError, IsolationLevel, OperationalError, ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from cardroom.installation.embedded_postgres import Server
from cardroom.installation.home import external_url, home
from games.errors import Refusal

CONNECT_TIMEOUT_SECONDS = 10

# Without these, each end waits two hours for a machine that has lost power: the server keeps the
# log locked for a dead writer, and a client waits for a dead server. A Unix socket ignores them.
_KEEPALIVES = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
_SESSION_SQL = "".join(f"SET tcp_{name} = {value};" for name, value in _KEEPALIVES.items()) + (
    # Live events are appended with no BEGIN, so they get the session's default isolation level.
    "SET default_transaction_isolation = 'read committed';"
    # Only 'off' reports a commit before it is on the disk, so any other value is left alone.
    "SELECT set_config('synchronous_commit', 'on', false) "
    "WHERE current_setting('synchronous_commit') = 'off'"
)
# SQLSTATE classes: connection lost, resources exhausted, stopped by an operator, failed I/O.
_OUTAGE_STATES = ("08", "53", "57", "58")


def embedded_server() -> Server | None:
    """This home's own server, unless DATABASE_URL names another."""
    return None if external_url("DATABASE_URL") else Server(home())


def url() -> str:
    server = embedded_server()
    return server.url() if server else external_url("DATABASE_URL")


def django_settings(address: str) -> dict[str, Any]:
    """Turn a URL into an entry of DATABASES. Its query may hold any libpq option."""
    # The message quotes neither the address nor libpq's error: either may hold the password.
    refusal = Refusal(
        "bad_database_url",
        "must look like postgresql://USER:PASSWORD@HOST:5432/NAME, with special characters "
        "percent-encoded; unset it to use the embedded database",
        field="DATABASE_URL",
    )
    if not address.startswith(("postgresql://", "postgres://")):
        raise refusal
    try:
        options = conninfo_to_dict(address)
    except (ProgrammingError, UnicodeError):
        raise refusal from None
    ports = str(options.get("port", "")).replace(",", "")
    if not 0 < len(str(options.get("dbname", ""))) < 64 or (ports and not ports.isdecimal()):
        raise refusal
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": options.pop("dbname"),
        "USER": options.pop("user", ""),
        "PASSWORD": options.pop("password", ""),
        "HOST": options.pop("host", ""),
        "PORT": options.pop("port", ""),
        "OPTIONS": {
            "connect_timeout": CONNECT_TIMEOUT_SECONDS,
            **_KEEPALIVES,
            **options,
            # Under a stricter default, a writer would not see what was written while it waited.
            "isolation_level": IsolationLevel.READ_COMMITTED,
        },
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
    }


def prepare_session(connection: Any, **_: object) -> None:
    """Give a new connection the settings that the books rely on, whatever the server's own."""
    with connection.wrap_database_errors:
        connection.connection.execute(_SESSION_SQL)


def is_outage(error: BaseException | None) -> bool:
    """Whether the database was down or full, as opposed to refusing what it was asked."""
    if isinstance(error, OperationalError | InterfaceError):
        return error.sqlstate is None or error.sqlstate.startswith(_OUTAGE_STATES)
    return error is not None and is_outage(error.__cause__)
