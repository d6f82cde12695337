import re
import shutil
import signal
import socket
import sys
from http.client import HTTPConnection
from pathlib import Path

import psutil
import psycopg
import pytest

from cardroom.server.supervisor import Child, Supervisor
from games.errors import Refusal
from tests.cli import eventually
from tests.deploy.services import free_port


def serve(cli):
    process = cli.start("serve", "--port", "0")
    line = process.stdout.readline()
    assert line.startswith("Serving at"), process.communicate()
    return process, int(re.search(r":(\d+)/", line)[1])


def status(port, path):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", path)
    with connection.getresponse() as response:
        connection.close()
        return response.status


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def all_ended(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, processes))


def a_task_was_taken(cli):
    with psycopg.connect(cli.env["DATABASE_URL"]) as books:
        if not books.execute("SELECT 1 FROM pgmq.meta").fetchone():
            return False
        query = "SELECT total_messages > queue_length FROM pgmq.metrics('cardroom')"
        return books.execute(query).fetchone()[0]


@pytest.mark.slow
def test_serve_runs_everything_restarts_a_child_and_stops_cleanly(cli):
    process, port = serve(cli)
    assert status(port, "/admin/login/") == status(port, "/static/admin/css/base.css") == 200
    assert eventually(lambda: a_task_was_taken(cli))

    first = descendants(process)
    site = next(child for child in psutil.Process(process.pid).children() if child.children())
    site_processes = [site, *site.children()]
    site.kill()
    assert eventually(lambda: all_ended(site_processes))
    assert status(port, "/healthz") == 200

    second = descendants(process)
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate(timeout=60)
    assert [line for line in errors.splitlines() if line.startswith("cardroom:")] == [
        "cardroom: the site ended (-9)"
    ]
    assert process.returncode == 0
    assert eventually(lambda: all_ended(first + second), seconds=2)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux signals the death of a parent")
@pytest.mark.slow
def test_children_do_not_outlive_a_killed_supervisor(cli):
    process, _ = serve(cli)
    children = descendants(process)
    assert len(children) >= 3
    process.kill()
    assert eventually(lambda: all_ended(children))


@pytest.mark.slow
def test_the_site_outlives_its_files_in_shared_memory(cli):
    def files():
        opened = (Path(file.path) for file in psutil.Process(web.pid).open_files())
        return [path for path in opened if path.parent.name.startswith("cardroom-web-")]

    def workers():
        return set(psutil.Process(web.pid).children())

    port = free_port()
    web = cli.start("web", "--bind", f"127.0.0.1:{port}")
    assert eventually(lambda: len(workers()) == 2)
    folder, first = files()[0].parent, workers()
    shutil.rmtree(folder)
    assert status(port, "/healthz") == 200
    assert eventually(lambda: len(workers()) == 2 and not workers() & first)
    assert status(port, "/admin/login/") == 200

    shutil.rmtree(folder)
    for worker in (second := workers()):
        worker.kill()
    assert eventually(lambda: all_ended(second))
    assert status(port, "/healthz") == 200
    assert eventually(lambda: list(folder.glob("counter_*")))


def test_a_taken_port_is_refused_before_anything_starts(embedded_cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = embedded_cli("serve", "--port", port)
    assert done.returncode == 1
    assert done.stderr == f"cardroom: port {port} is in use; choose another with --port\n"
    assert not embedded_cli.home.exists()


def test_a_child_that_keeps_failing_ends_the_service():
    def supervise():
        with Supervisor([Child("worker", ["no_such_module"])]) as supervisor:
            eventually(lambda: not supervisor.tend())

    with pytest.raises(Refusal, match="the worker keeps failing"):
        supervise()
