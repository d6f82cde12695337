"""Which PostgreSQL holds the books, in the forms that its clients want."""

from typing import Any

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from cardroom.embedded import Server
from cardroom.home import external_url, home
from games.errors import Refusal

CONNECT_TIMEOUT_SECONDS = 10


def embedded_server() -> Server | None:
    """This home's own server, unless DATABASE_URL names another."""
    return None if external_url("DATABASE_URL") else Server(home())


def url() -> str:
    server = embedded_server()
    return server.url() if server else external_url("DATABASE_URL")


def django_settings(address: str) -> dict[str, Any]:
    """An entry of DATABASES. libpq reads the URL, so its query may hold any libpq option."""
    # The address is never quoted back, nor libpq's complaint: either may hold the password.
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
        "OPTIONS": {"connect_timeout": CONNECT_TIMEOUT_SECONDS, **options},
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
    }
