"""Scratch books on an embedded server, and commands run against them under a stopwatch."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from io import BytesIO
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.parse import urlencode
from zipfile import ZipFile

import psutil
import psycopg

from benchmarks import workload
from cardroom.installation.embedded_postgres import Server
from cardroom.installation.startup import open_books

REPEATS = 7

CHECKOUT = Path(__file__).parents[1]
RELEASE = "2945748"


class Run(NamedTuple):
    seconds: float
    peak_mb: int
    """The most memory that any one of the command's processes held."""
    printed: bytes
    """The first 64 KiB."""


class Books:
    def __init__(self, home: Path, code: Path = CHECKOUT) -> None:
        self.server = Server(home)
        inherited = {
            k: v for k, v in os.environ.items() if k not in {"DATABASE_URL", "CELERY_BROKER_URL"}
        }
        self.env = {**inherited, "CARDROOM_HOME": str(home), "PYTHONPATH": str(code)}

    def command(self, *arguments: object) -> list[str]:
        return [sys.executable, "-P", "-m", "cardroom", *map(str, arguments)]

    def run(self, *arguments: object) -> Run:
        started, peak = time.perf_counter(), 0
        with (
            tempfile.TemporaryFile() as out,
            subprocess.Popen(self.command(*arguments), env=self.env, stdout=out) as process,
        ):
            watched = psutil.Process(process.pid)
            while True:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.25)
                    break
                with suppress(psutil.Error):
                    family = [watched, *watched.children()]
                    peak = max(peak, *(member.memory_info().rss for member in family))
            seconds, printed = time.perf_counter() - started, os.pread(out.fileno(), 1 << 16, 0)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        return Run(seconds, peak >> 20, printed)

    def open_here(self) -> None:
        """Point this process's Django at these books."""
        os.environ.clear()
        os.environ.update(self.env)
        open_books()

    @contextmanager
    def serving(self) -> Iterator[int]:
        """Run `cardroom serve`, with its worker and scheduler, and yield its port."""
        command = self.command("serve", "--port", 0)
        with subprocess.Popen(command, env=self.env, stdout=subprocess.PIPE, text=True) as server:
            try:
                announced = next(iter(server.stdout or ()))
                yield int(announced.partition("127.0.0.1:")[2].partition("/")[0])
            finally:
                server.terminate()

    def time_pages(self, pages: Mapping[str, tuple[str, Mapping[str, object]]]) -> None:
        """Ask for each page, given by its path and query, as an accountant. Needs `open_here`."""
        from django.conf import settings
        from django.test import Client

        from cardroom.access.people import add_user

        client = Client()
        client.force_login(add_user(f"accountant-{time.time_ns()}", ["accountant"], by="benchmark"))
        session = client.cookies[settings.SESSION_COOKIE_NAME]
        cookie = {"Cookie": session.output(attrs=[], header="").strip()}
        with self.serving() as port:
            for label, (path, query) in pages.items():
                ms = [_get(port, f"{path}?{urlencode(query)}", cookie) for _ in range(REPEATS)]
                show(label, f"median {median(ms):.0f} ms, worst {max(ms):.0f} ms")

    def connect(self) -> psycopg.Connection:
        return psycopg.connect(self.server.url(), autocommit=True)

    def bytes_stored(self) -> int:
        with self.connect() as connection:
            (size,) = next(connection.execute("SELECT pg_database_size(current_database())"))
        return int(size)


@contextmanager
def books(folder: Path, code: Path = CHECKOUT) -> Iterator[Books]:
    """The yardstick room's books, empty at first and removed afterwards."""
    home = Path(tempfile.mkdtemp(dir=folder))
    opened = Books(home, code)
    try:
        opened.run("setup", workload.room_file(folder))
        yield opened
    finally:
        opened.server.stop()
        shutil.rmtree(home)


def released_code(folder: Path) -> Path:
    """The last release's packages, taken from this project's history."""
    code = folder / RELEASE
    if not code.exists():
        command = ["git", "-C", str(CHECKOUT), "archive", "--format=zip", RELEASE]
        ZipFile(BytesIO(subprocess.check_output(command))).extractall(code)
    return code


def _get(port: int, address: str, headers: dict[str, str]) -> float:
    started = time.perf_counter()
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", address, headers=headers)
    response = connection.getresponse()
    response.read()
    connection.close()
    if response.status != 200:
        raise RuntimeError(f"{address} answered {response.status}")
    return 1000 * (time.perf_counter() - started)


def show(label: str, figure: str) -> None:
    sys.stdout.write(f"{label:<58}{figure}\n")
    sys.stdout.flush()
