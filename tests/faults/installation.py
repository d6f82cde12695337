"""A real installation in a scratch home. Every process that it names descends from this one."""

import ctypes
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from threading import Event

import psutil
import psycopg

from cardroom.installation.embedded_postgres import Server
from tests.faults import play

PATIENCE_SECONDS = 120
DISK_MIB = 768
PR_SET_CHILD_SUBREAPER = 36

_SET_UP = """
import sys
from cardroom.cli import main
room, *tables = sys.argv[1:]
sys.exit(main(["setup", room]) or any(main(["token", "issue", "--table", t]) for t in tables))
"""


class Broken(Exception):  # noqa: N818
    """The product broke a promise."""


class Installation:
    def __init__(self, folder, *, own_disk):
        self.folder, self.home = folder, folder / "home"
        self.database = Server(self.home)
        self.calm = Event()
        self.port, self.redis_port = _free_port(), _free_port()
        self.serving = self.redis = None
        self._own_disk, self._outputs = own_disk, []

    def __enter__(self):
        # Orphans then become this process's children, where it can see them.
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
        self._earlier = set(descendants())
        self.home.mkdir(mode=0o700)
        if self._own_disk and shutil.which("mount"):
            options = f"size={DISK_MIB}m,mode=700"
            mount = ["mount", "-t", "tmpfs", "-o", options, "tmpfs", self.home]
            subprocess.run(mount, capture_output=True, check=False)
        return self

    def __exit__(self, *_):
        kill(self._processes())
        if self.home.is_mount():
            subprocess.run(["umount", "--lazy", self.home], check=True)

    def _processes(self):
        return set(descendants()) - self._earlier

    def set_up(self):
        (room := self.folder / "room.toml").write_text(play.room_file())
        printed = self.finish(self._python("setup", "-c", _SET_UP, room, *play.LIVE))
        self.tokens = dict(zip(play.LIVE, printed.split()[-len(play.LIVE) :], strict=True))
        self.serve()

    def start(self, *arguments, **variables):
        return self._python(arguments[0], "-m", "cardroom", *arguments, **variables)

    def _python(self, name, *arguments, **variables):
        output = self.folder / f"{len(self._outputs):03}-{name}.log"
        self._outputs.append(output)
        with output.open("w") as file:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                env=os.environ | {"CARDROOM_HOME": str(self.home), **variables},
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        process.output = output
        return process

    def finish(self, process):
        """What a command printed, which must succeed."""
        until(lambda: process.poll() is not None, f"{process.output.name} to end")
        if process.returncode:
            raise Broken(f"{process.output.name} failed: {process.output.read_text()[-1000:]}")
        return process.output.read_text()

    def serve(self):
        """Start afresh, with tasks in Redis if it has been started and else in the database."""
        self.stop_serving()
        url = f"redis://127.0.0.1:{self.redis_port}/0" if self.redis else ""
        variables = {"CELERY_BROKER_URL": url} if url else {}
        self.serving = self.start("serve", "--port", self.port, **variables)
        until(lambda: "Serving at" in self.serving.output.read_text(), "the site to start")

    def stop_serving(self):
        if self.serving:
            self.serving.terminate()
            self.finish(self.serving)
            self.serving = None

    def start_redis(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", ""]
        self.redis = subprocess.Popen(
            ["redis-server", *options], cwd=self.folder, stdout=subprocess.DEVNULL
        )

    def stop_redis(self):
        if self.redis:
            self.redis.kill()
            self.redis.wait()
            self.redis = None

    def child(self, command):
        """The process of `cardroom serve` that runs this command."""

        def find():
            for process in psutil.Process(self.serving.pid).children():
                with suppress(psutil.Error):
                    if command in process.cmdline():
                        return process
            return None

        return until(find, f"the {command} to run")

    def postmaster(self):
        pid = int((self.database.data / "postmaster.pid").read_text().split()[0])
        return next(process for process in descendants() if process.pid == pid)

    def connect(self):
        return psycopg.connect(self.database.url(), autocommit=True)

    def ask(self, query, *parameters):
        """One value, or None while the database is down."""
        if self.serving.poll() is not None:
            raise Broken(f"cardroom serve ended: {self.serving.output.read_text()[-300:]}")
        with suppress(psycopg.OperationalError), self.connect() as connection:
            return connection.execute(query, parameters).fetchone()[0]
        return None

    def await_tallies(self):
        """Until the tallies cover all that is in the log now."""
        last = until(lambda: self.ask("SELECT max(position) FROM audit_record"), "the database")
        query = "SELECT coalesce(max(size), 0) > %s FROM ledger_tallycursor"
        until(lambda: self.ask(query, last), "the worker to tally", pause=0.2)

    def tracebacks(self):
        return [output.name for output in self._outputs if "Traceback" in output.read_text()]

    def shut_down(self):
        """Stop everything as an administrator would. Nothing may be left."""
        self.stop_serving()
        self.stop_redis()
        self.database.stop()
        with suppress(Broken):
            until(lambda: not self._processes(), "every process to end", seconds=10)
        if orphans := self._processes():
            raise Broken(f"orphans remain: {[process.cmdline() for process in orphans]}")


def descendants():
    alive = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def until(condition, what, *, seconds=PATIENCE_SECONDS, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise Broken(f"waited in vain for {what}")
        time.sleep(pause)
    return result


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
