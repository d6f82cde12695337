import os
import shutil
import signal
import stat
from pathlib import Path

import psycopg
import pytest

from cardroom.installation.embedded_postgres import Server
from games.errors import Refusal
from tests.cli import eventually


def ask(server, query):
    with psycopg.connect(server.url(), autocommit=True) as connection:
        return connection.execute(query).fetchone()[0]


def postmaster(server):
    return int((server.data / "postmaster.pid").read_text().split()[0])


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """A server with one row, in a long path with spaces, under a private folder."""
    private = tmp_path_factory.mktemp("private")
    private.chmod(0o700)
    server = Server(private / ("Zoë's card room " * 10) / "$HOME")
    server.start()
    with psycopg.connect(server.url()) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 7 AS n")
    yield server
    server.stop()
    shutil.rmtree(private)


@pytest.fixture
def server(awkward):
    awkward.start()
    return awkward


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("fsync", "on"),
        ("synchronous_commit", "on"),
        ("jit", "off"),
        ("listen_addresses", ""),
        ("server_encoding", "UTF8"),
    ],
)
def test_settings(server, setting, value):
    assert ask(server, f"SHOW {setting}") == value


def test_text_sorts_by_its_bytes(server):
    assert ask(server, "SELECT datcollate FROM pg_database WHERE datname = 'cardroom'") == "C"


def test_no_folder_is_opened_to_others(server):
    folders = (server.home.parents[1], server.home, server.data, server.socket_folder)
    assert {stat.S_IMODE(folder.stat().st_mode) for folder in folders} == {0o700}


def test_the_socket_asks_for_the_password(server):
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        psycopg.connect(server.url(), password="wrong")


def test_restart_after_a_kill(server):
    killed = postmaster(server)
    os.kill(killed, signal.SIGKILL)
    eventually(lambda: not server.is_ready())
    server.start()
    assert postmaster(server) != killed
    assert ask(server, "SELECT n FROM kept") == 7


def test_restart_after_the_socket_is_swept_away(server):
    shutil.rmtree(server.socket_folder)
    server.start()
    assert ask(server, "SELECT n FROM kept") == 7


def test_a_reused_process_id_is_not_taken_for_the_server(server):
    pid_file = server.data / "postmaster.pid"
    _, rest = pid_file.read_text().split("\n", 1)
    assert server.stop()
    pid_file.write_text(f"{os.getpid()}\n{rest}")
    assert not server.stop()
    server.start()
    assert ask(server, "SELECT n FROM kept") == 7


def test_a_stopped_home_can_be_copied(server, tmp_path):
    server.stop()
    copy = Server(shutil.copytree(server.home, tmp_path / "copy"))
    try:
        copy.start()
        assert ask(copy, "SELECT n FROM kept") == 7
    finally:
        copy.stop()
        shutil.rmtree(copy.home)


def test_a_failed_start_gives_the_reason(server):
    server.stop()
    overrides = server.data / "postgresql.auto.conf"
    overrides.write_text("shared_buffers = plenty\n")
    with pytest.raises(Refusal, match=r"did not start.*FATAL"):
        server.start()
    overrides.write_text("")


def test_url_and_stop(embedded_cli):
    assert "was not running" in embedded_cli("db", "stop").stdout
    url = embedded_cli("db", "url").stdout.strip()
    with psycopg.connect(url) as connection:
        assert connection.info.dbname == "cardroom"
    assert "has stopped" in embedded_cli("db", "stop").stdout
    with pytest.raises(psycopg.OperationalError):
        psycopg.connect(url)


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="only Linux has systemd")
def test_it_keeps_nothing_that_systemd_deletes_at_logout(server):
    try:
        mapped = Path(f"/proc/{postmaster(server)}/maps").read_text()
    except PermissionError:
        pytest.skip("the server's account keeps its memory map to itself")
    assert "pg_dynshmem" in mapped
    assert "/dev/shm" not in mapped
