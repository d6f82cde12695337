"""Starting, finding and killing processes. Every one that is named descends from this one."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil

PATIENCE_SECONDS = 120


class Broken(Exception):  # noqa: N818
    """The product broke a promise."""


class Commands:
    """Runs commands with these variables, and keeps what each prints in the folder."""

    def __init__(self, folder, **variables):
        self.folder, self.variables = folder, variables
        self._started, self._unread = 0, []

    def start(self, *arguments, **variables):
        return self.python(arguments[0], "-m", "cardroom", *arguments, **variables)

    def python(self, name, *arguments, **variables):
        self._started += 1
        output = self.folder / f"{self._started:04}-{name}.log"
        with output.open("w") as file:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                env=os.environ | self.variables | variables,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        process.output = output
        self._unread.append(process)
        return process

    def finish(self, process):
        """What a command printed, which must succeed."""
        if ended(process):
            raise Broken(f"{process.output.name} failed: {process.output.read_text()[-1000:]}")
        return process.output.read_text()

    def tracebacks(self):
        unread, self._unread = self._unread, [one for one in self._unread if one.poll() is None]
        return [one.output.name for one in unread if "Traceback" in one.output.read_text()]


def ended(process):
    """Wait for it, and return its exit status. A replay gives way to all else on a busy machine."""
    what = f"{process.output.name} to end"
    until(lambda: process.poll() is not None, what, seconds=5 * PATIENCE_SECONDS)
    return process.returncode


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
