"""The PostgreSQL server that a home runs for itself when no DATABASE_URL is given."""

import fcntl
import hashlib
import os
import shutil
import signal
import socket
import stat
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import IO
from urllib.parse import quote

from audit.private_files import sync_folder
from cardroom.installation import postgres_programs
from cardroom.installation.home import make_private_folder, secret
from games.errors import Refusal

NAME = "cardroom"  # Of the database and of its owner.
PORT = 5432  # Only a part of the socket's name: the server opens no TCP port.
WAIT_SECONDS = 600  # Long enough to replay max_wal_size after a crash.
ORPHAN_WAIT_SECONDS = 60

PG_HBA = "local all all scram-sha-256\n"
SETTINGS = """\
# Cardroom rewrites this file at each start. Change a setting with ALTER SYSTEM.
listen_addresses = ''
port = {port}
unix_socket_directories = '{socket_folder}'
fsync = on
synchronous_commit = on
full_page_writes = on
timezone = 'UTC'
log_timezone = 'UTC'
log_checkpoints = off
# Not in /dev/shm, where systemd deletes a user's files when they log out.
dynamic_shared_memory_type = mmap
# Queries are short, so compiling them costs more than it saves.
jit = off
random_page_cost = 1.1
shared_buffers = 256MB
work_mem = 16MB
maintenance_work_mem = 128MB
# A bulk import should not be held up by checkpoints.
wal_buffers = 16MB
max_wal_size = 2GB
checkpoint_timeout = 15min
"""


class Server:
    """The server of one home. It outlives the command that starts it, until `stop`."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.folder = home / "postgres"
        self.data = self.folder / "data"
        self.log = self.folder / "server.log"

    @cached_property
    def password(self) -> str:
        return secret("database-password", self.home)

    @cached_property
    def socket_folder(self) -> Path:
        # A socket's path may have about 100 bytes, so it cannot lie under the home or TMPDIR.
        # The password keeps other users from guessing the name and taking it first.
        digest = hashlib.sha256(os.fsencode(self.home) + self.password.encode()).hexdigest()
        return Path("/tmp", f"cardroom-{digest[:20]}")  # noqa: S108

    def url(self, database: str = NAME) -> str:
        login = f"{NAME}:{quote(self.password, safe='')}"
        return f"postgresql://{login}@/{database}?host={self.socket_folder}&port={PORT}"

    def is_ready(self) -> bool:
        return self._read_pid_file()[1] == "ready" and self._accepts_connections()

    def start(self) -> None:
        """Return once the server takes connections, creating it on first use."""
        if self.is_ready():
            return
        make_private_folder(self.home)
        make_private_folder(self.folder)
        with self._control_lock():
            deadline = time.monotonic() + WAIT_SECONDS
            while not self.is_ready():
                with self._lock_if_stopped() as lock:
                    if lock:
                        self._launch(lock)
                        return
                if self._read_pid_file()[1] == "ready" and not self._accepts_connections():
                    # Something deleted its socket, or it was killed and some backends live on.
                    self._shut_down(ORPHAN_WAIT_SECONDS)
                self._sleep_or_give_up(deadline, "start")

    def stop(self) -> bool:
        """Stop the server cleanly. False if it was not running."""
        if not self.data.exists():
            return False
        with self._control_lock():
            was_running = self._shut_down(WAIT_SECONDS)
            shutil.rmtree(self.socket_folder, ignore_errors=True)
        return was_running

    @contextmanager
    def _control_lock(self) -> Iterator[None]:
        """Keep two commands from creating, starting or stopping the server at once."""
        with (self.folder / "control.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    @contextmanager
    def _lock_if_stopped(self) -> Iterator[IO[str] | None]:
        """Yield the lock that server processes inherit, or None if one of them still holds it.

        A process id would not show that: it may be a zombie's, or reused since a reboot.
        """
        with (self.folder / "running.lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                yield None
            else:
                yield lock

    def _is_alive(self) -> bool:
        with self._lock_if_stopped() as lock:
            return lock is None

    def _read_pid_file(self) -> tuple[int, str]:
        """The server's process id and its state, such as "ready"; (0, "") if there is no file."""
        try:
            lines = (self.data / "postmaster.pid").read_bytes().splitlines()
            return int(lines[0]), lines[-1].decode(errors="replace").strip()
        except (FileNotFoundError, NotADirectoryError, IndexError, ValueError):
            return 0, ""

    def _accepts_connections(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(f"{self.socket_folder}/.s.PGSQL.{PORT}") == 0

    def _shut_down(self, wait_seconds: int) -> bool:
        if not self._is_alive():
            return False
        pid, _ = self._read_pid_file()
        if pid > 0:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGINT)  # PostgreSQL's "fast" shutdown.
        deadline = time.monotonic() + wait_seconds
        while self._is_alive():
            self._sleep_or_give_up(deadline, "stop")
        return True

    def _sleep_or_give_up(self, deadline: float, goal: str) -> None:
        if time.monotonic() > deadline:
            raise _failure(f"did not {goal} in time; see {self.log}")
        time.sleep(0.02)

    def _launch(self, lock: IO[str]) -> None:
        if not self.data.exists():
            self._create()
        postgres_programs.give_to_server_account(self.data)
        self._renew_socket_folder()
        (self.data / "postmaster.pid").unlink(missing_ok=True)
        self._write("postgresql.conf", SETTINGS.format(port=PORT, socket_folder=self.socket_folder))
        self._write("pg_hba.conf", PG_HBA)
        with self.log.open("a+", encoding="utf-8", errors="replace") as log:
            beginning = log.tell()
            started = postgres_programs.run(
                "pg_ctl",
                self.data,
                *("start", "--silent", f"--timeout={WAIT_SECONDS}"),
                stdin=subprocess.DEVNULL,
                stdout=log,
                pass_fds=[lock.fileno()],
            )
            if started.returncode:
                log.seek(beginning)
                raise _failure(f"did not start ({_error_line(log.read())}); see {self.log}")

    def _create(self) -> None:
        """Make the cluster in a draft folder, so that an interrupted first run can start afresh."""
        for abandoned in self.folder.glob("draft-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        draft = Path(tempfile.mkdtemp(prefix="draft-", dir=self.folder))
        postgres_programs.give_to_server_account(draft)
        password = self.password.replace("'", "''")
        statements = f"ALTER ROLE {NAME} PASSWORD '{password}'\nCREATE DATABASE {NAME}\n"
        options = [f"--username={NAME}", "--encoding=UTF8", "--locale=C", "--auth=reject"]
        for program, arguments, text in (
            ("initdb", options, ""),
            ("postgres", ["--single", "-c", "exit_on_error=on", "postgres"], statements),
        ):
            step = postgres_programs.run(
                program, draft, *arguments, input=text, stdout=subprocess.PIPE
            )
            if step.returncode:
                raise _failure(
                    f"could not be created in {self.folder} ({_error_line(step.stdout)})"
                )
        draft.rename(self.data)
        sync_folder(self.folder)

    def _renew_socket_folder(self) -> None:
        owner = self.data.stat()
        with suppress(FileNotFoundError):
            found = self.socket_folder.lstat()
            if not stat.S_ISDIR(found.st_mode) or found.st_uid not in {owner.st_uid, os.geteuid()}:
                raise _failure(f"needs {self.socket_folder}, which is someone else's; remove it")
            shutil.rmtree(self.socket_folder)
        self.socket_folder.mkdir(mode=0o700)
        os.chown(self.socket_folder, owner.st_uid, -1, follow_symlinks=False)

    def _write(self, name: str, text: str) -> None:
        # Renamed into place: opening it as root would follow a link made by the server's account.
        with tempfile.NamedTemporaryFile("w", dir=self.folder, delete=False) as draft:
            draft.write(text)
            os.fchown(draft.fileno(), self.data.stat().st_uid, -1)
        Path(draft.name).replace(self.data / name)


def _failure(what: str) -> Refusal:
    return Refusal("embedded_database", f"the embedded database {what}")


def _error_line(output: str) -> str:
    """The line of a PostgreSQL program's output that says what went wrong."""
    lines = output.strip().splitlines() or ["no reason was given"]
    errors = (line for line in lines if any(w in line for w in ("FATAL", "PANIC", "error:")))
    return next(errors, lines[-1])
