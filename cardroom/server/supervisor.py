"""Keeps child processes running, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from cardroom.installation.home import home
from games.errors import Refusal

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
TEND_EVERY_SECONDS = 0.5
GRACE_SECONDS = 15
MAX_STARTS_A_MINUTE = 5
PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    """A Python module, run with `-m` and its arguments."""

    name: str
    arguments: list[str]
    descriptors: tuple[int, ...] = ()
    process: subprocess.Popen[bytes] | None = None
    starts: list[float] = field(default_factory=list)

    def keep_running(self) -> None:
        """Start it if it is not running. Refuses if it has had to be started too often."""
        if self.process:
            if self.process.poll() is None:
                return
            self.end(deadline=0)
            sys.stderr.write(f"cardroom: the {self.name} ended ({self.process.returncode})\n")
            self.process = None
        now = time.monotonic()
        self.starts = [*(start for start in self.starts if now - start < 60), now]
        if len(self.starts) > MAX_STARTS_A_MINUTE:
            raise Refusal("child_failed", f"the {self.name} keeps failing; see its messages above")
        self.process = subprocess.Popen(
            [sys.executable, "-m", *self.arguments],
            # Not the user's folder, where a stray module would shadow ours.
            cwd=Path(__file__).parents[2],
            env={**os.environ, "CARDROOM_HOME": str(home())},
            stdin=subprocess.DEVNULL,
            pass_fds=self.descriptors,
            # So that Ctrl-C reaches only the supervisor: a second signal makes Celery abort.
            start_new_session=True,
            preexec_fn=_end_with_parent,  # noqa: PLW1509 - the supervisor has one thread.
        )

    def end(self, deadline: float) -> None:
        """Wait for it until `deadline`, then kill whatever is left of its process group."""
        if self.process:
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(max(0, deadline - time.monotonic()))
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class Supervisor:
    """Catches stop signals inside its `with` block, and stops the children on leaving it."""

    def __init__(self, children: list[Child]) -> None:
        self.children = children
        self.stopping = False
        self.handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        for number in STOP_SIGNALS:
            # nohup asks that a hang-up be ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                self.handlers[number] = signal.signal(number, self._stop)
        return self

    def tend(self) -> bool:
        """Start whichever child is not running, and pause. False once a signal says to stop."""
        if not self.stopping:
            for child in self.children:
                child.keep_running()
            time.sleep(TEND_EVERY_SECONDS)
        return not self.stopping

    def __exit__(self, *_: object) -> None:
        for child in self.children:
            if child.process:
                child.process.terminate()
        deadline = time.monotonic() + GRACE_SECONDS
        for child in self.children:
            child.end(deadline)
        for number, handler in self.handlers.items():
            signal.signal(number, handler)

    def _stop(self, *_: object) -> None:
        self.stopping = True


def _end_with_parent() -> None:
    """Have Linux stop this process even if the supervisor is killed outright."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
