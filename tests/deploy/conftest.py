"""The machine's own PostgreSQL, with throw-away databases and roles made as deploy/ makes them."""

import os
import secrets
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from tests.cli import Cli

SUPERUSER = "postgresql://postgres@127.0.0.1:5432/postgres?connect_timeout=2"
ROLES_SQL = Path(__file__).parents[2] / "deploy" / "roles.sql"


class External:
    def __init__(self, superuser):
        self.superuser = superuser
        self.name = f"cardroom_test_{secrets.token_hex(6)}"
        self.password = secrets.token_hex(16)
        self.databases = [self.name]

    def create(self):
        names = f"database={self.name}", f"owner={self.name}_owner", f"app={self.name}_app"
        subprocess.run(
            ["psql", "-qX", SUPERUSER, *(f"--set={name}" for name in names), "-f", ROLES_SQL],
            env=os.environ
            | dict.fromkeys(["CARDROOM_OWNER_PASSWORD", "CARDROOM_APP_PASSWORD"], self.password),
            check=True,
        )

    def url(self, role, database=None):
        login = f"{self.name}_{role}:{self.password}"
        return f"postgresql://{login}@127.0.0.1:5432/{database or self.name}"

    def copy(self):
        self.databases.append(copy := f"{self.name}_{len(self.databases)}")
        self.superuser.execute(
            f"CREATE DATABASE {copy} TEMPLATE {self.name} OWNER {self.name}_owner"
        )
        return copy

    def drop(self):
        for database in self.databases:
            self.superuser.execute(f"DROP DATABASE IF EXISTS {database} WITH (FORCE)")
        self.superuser.execute(f"DROP ROLE IF EXISTS {self.name}_owner, {self.name}_app")


@pytest.fixture(scope="session")
def external(tmp_path_factory):
    if not shutil.which("psql"):
        pytest.skip("psql is not installed")
    try:
        superuser = psycopg.connect(SUPERUSER, autocommit=True)
    except psycopg.OperationalError:
        pytest.skip("no PostgreSQL on 127.0.0.1:5432 lets `postgres` in without a password")
    with superuser:
        if superuser.info.server_version < 150000:
            pytest.skip("the PostgreSQL on 127.0.0.1:5432 is older than 15")
        server = External(superuser)
        try:
            server.create()
            owner = Cli(tmp_path_factory.mktemp("owner"), DATABASE_URL=server.url("owner"))
            upgraded = owner("db", "upgrade", "--app-role", f"{server.name}_app")
            assert upgraded.returncode == 0, upgraded.stderr
            yield server
        finally:
            server.drop()


@pytest.fixture
def app(external, tmp_path):
    """The command, in production, as the application's role, on empty books."""
    url = external.url("app", external.copy())
    with closing(Cli(tmp_path / "home", DATABASE_URL=url, CARDROOM_PRODUCTION="1")) as cli:
        cli.env["CELERY_BROKER_URL"] = "memory://"
        yield cli
