"""A real installation in a scratch home, with a witness."""

import ctypes
import shutil
import subprocess
from contextlib import contextmanager, suppress
from functools import cached_property
from threading import Event

import psutil
import psycopg

from cardroom.installation.embedded_postgres import NAME, Server
from tests.deploy.services import free_port
from tests.faults import brokers, play
from tests.faults.processes import Broken, Commands, descendants, kill, until
from tests.faults.upgrade import ReleasedBooks
from tests.faults.witness import Witness

PR_SET_CHILD_SUBREAPER = 36

_SET_UP = """
import sys
from cardroom.cli import main
room, *tables = sys.argv[1:]
commands = [["setup", room], ["key"], *(["token", "issue", "--table", t] for t in tables)]
sys.exit(any(map(main, commands)))
"""


class Installation(Commands):
    def __init__(self, folder, *, disk_mib):
        """With `disk_mib`, the home is a tmpfs of that size if this user may mount one."""
        self.home = folder / "home"
        super().__init__(folder, CARDROOM_HOME=str(self.home), CARDROOM_QUEUE=brokers.QUEUE)
        self.database = Server(self.home)
        self.calm = Event()
        self.port = free_port()
        self.serving = self.broker = self._connection = None
        self._disk_mib = disk_mib

    def __enter__(self):
        # Orphans then become this process's children, where it can see them.
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
        self._earlier = set(descendants())
        self.home.mkdir(mode=0o700)
        if self._disk_mib and shutil.which("mount"):
            options = f"size={self._disk_mib}m,mode=700"
            mount = ["mount", "-t", "tmpfs", "-o", options, "tmpfs", self.home]
            subprocess.run(mount, capture_output=True, check=False)
        return self

    def __exit__(self, *_):
        kill(self.processes())
        if self.broker:
            self.broker.close()
        if self.home.is_mount():
            subprocess.run(["umount", "--lazy", self.home], check=True)

    def processes(self):
        return set(descendants()) - self._earlier

    def set_up(self):
        (room := self.folder / "room.toml").write_text(play.whole_room_file())
        printed = self.finish(self.python("setup", "-c", _SET_UP, room, *play.LIVE)).split()
        self.tokens = dict(zip(play.LIVE, printed[-len(play.LIVE) :], strict=True))
        self.witness = Witness(self, next(word for word in printed if word.startswith("cardroom/")))
        self.variables["CARDROOM_WITNESSES"] = self.witness.setting
        with self.connect() as connection:
            # Or the write-ahead log of a long run would fill the small disk by itself.
            connection.execute("ALTER SYSTEM SET max_wal_size = '96MB'")
            connection.execute("SELECT pg_reload_conf()")
        self.serve()

    @cached_property
    def released_books(self):
        return ReleasedBooks(self)

    def serve(self, broker=None):
        """Start afresh, with tasks in this broker or else in the database."""
        self._stop_serving()
        if broker:
            self.broker = broker
            broker.start()
        variables = {"CELERY_BROKER_URL": broker.url} if broker else {}
        self.serving = self.start("serve", "--port", self.port, **variables)
        until(lambda: "Serving at" in self.serving.output.read_text(), "the site to start")

    def _stop_serving(self):
        if self.serving:
            self.serving.terminate()
            self.finish(self.serving)
        if self.broker:
            self.broker.close()
        self.serving = self.broker = None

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

    def connect(self, database=NAME):
        return psycopg.connect(self.database.url(database), autocommit=True)

    def ask(self, query, *parameters):
        """One value, or None while the database is down."""
        if self.serving.poll() is not None:
            raise Broken(f"cardroom serve ended: {self.serving.output.read_text()[-300:]}")
        try:
            self._connection = self._connection or self.connect()
            return self._connection.execute(query, parameters).fetchone()[0]
        except psycopg.OperationalError:
            self.hang_up()
            return None

    def hang_up(self):
        if self._connection:
            self._connection.close()
        self._connection = None

    def await_database(self):
        # A backend that has outlived its postmaster would still answer on the old connection.
        until(lambda: self.hang_up() or self.ask("SELECT true"), "the database", pause=0.2)

    @contextmanager
    def holding(self, lock, database=NAME):
        """Take a lock by this SQL. Yields a function that waits until it has stopped someone."""
        stopped = "SELECT bool_or(%s = ANY(pg_blocking_pids(pid))) FROM pg_locks WHERE NOT granted"
        connection = self.connect(database)
        try:
            connection.execute(f"BEGIN; {lock}")
            holder = connection.info.backend_pid
            yield lambda: until(lambda: self.ask(stopped, holder), f"a writer to meet `{lock}`")
        finally:
            connection.close()

    def await_tallies(self):
        """Until the tallies cover all that is in the log now."""
        last = until(lambda: self.ask("SELECT max(position) FROM audit_record"), "the database")
        query = "SELECT coalesce(max(size), 0) > %s FROM ledger_tallycursor"
        until(lambda: self.ask(query, last), "the worker to tally", pause=0.2)

    def shut_down(self):
        """Stop everything as an administrator would. Nothing may be left."""
        self._stop_serving()
        self.witness.stop()
        self.hang_up()
        self.database.stop()
        with suppress(Broken):
            until(lambda: not self.processes(), "every process to end", seconds=10)
        if orphans := self.processes():
            raise Broken(f"orphans remain: {[process.cmdline() for process in orphans]}")
