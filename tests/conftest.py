import shutil
import uuid
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from django.conf import settings
from django.db import transaction
from django.db.backends.postgresql.operations import DatabaseOperations

from cardroom.installation.embedded_postgres import NAME, Server
from tests.cli import Cli
from tests.clock import set_clock

set_clock()


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        for item in items:
            if item.get_closest_marker("slow"):
                item.add_marker(pytest.mark.skip(reason="slow; `make test ARGS=--slow` runs it"))


@pytest.fixture(scope="session")
def shared():
    """Reference material that is kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture(scope="session")
def postgres():
    """This process's server, started by the first test that needs it."""
    server = Server(settings.TEST_HOME)
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="session")
def django_db_modify_db_settings(postgres):
    """Start the server for pytest-django, and let it empty tables that refuse TRUNCATE."""
    flush = DatabaseOperations.execute_sql_flush

    def flush_past_triggers(self, statements):
        with transaction.atomic(using=self.connection.alias):
            flush(self, ["SET LOCAL session_replication_role = replica", *statements])
        # The home remembers the log that was just emptied, and would refuse to sign another.
        shutil.rmtree(settings.SIGNING_FOLDER, ignore_errors=True)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseOperations, "execute_sql_flush", flush_past_triggers)
        yield


@pytest.fixture(scope="session")
def migrated_template(postgres):
    opened = Cli(postgres.home).python(
        "-c", "from cardroom.installation.startup import open_books; open_books()"
    )
    assert opened.returncode == 0, opened.stderr
    return NAME


@pytest.fixture
def new_database(postgres):
    """Creates a database with the given SQL options, and returns its URL."""
    names = []
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as connection:

        def create(options=""):
            names.append(f"books_{uuid.uuid4().hex}")
            connection.execute(f"CREATE DATABASE {names[-1]} {options}")
            return postgres.url(names[-1])

        yield create
        for name in names:
            connection.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


@pytest.fixture
def cli(tmp_path_factory, new_database, migrated_template):
    """The command, with a fresh home and empty, migrated books at DATABASE_URL."""
    url = new_database(f"TEMPLATE {migrated_template}")
    with closing(Cli(tmp_path_factory.mktemp("cli") / "home", DATABASE_URL=url)) as cli:
        yield cli


@pytest.fixture
def embedded_cli(tmp_path_factory):
    """The command as it is first installed. No server runs until a command starts one."""
    with closing(Cli(tmp_path_factory.mktemp("cli") / "home")) as cli:
        yield cli
    shutil.rmtree(cli.home, ignore_errors=True)


@pytest.fixture
def counted_room(db):
    """A room with counted tables. After the test, the log must give just the same books."""
    from ledger.rebuilding import compare
    from tests.books import set_up
    from tests.counted_room import COUNTED_ROOM

    set_up(COUNTED_ROOM)
    yield
    assert compare() == []
