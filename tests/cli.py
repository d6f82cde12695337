"""Runs the real `cardroom` command, as a user would."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from cardroom.installation.embedded_postgres import Server
from tests.clock import python_path

TIMEOUT_SECONDS = 180


class Cli:
    def __init__(self, home, **variables):
        self.home = home
        self.env = {**os.environ, "CARDROOM_HOME": str(home), **variables}
        for name in ("CELERY_BROKER_URL", "DJANGO_SETTINGS_MODULE"):
            self.env.pop(name, None)
        self.started = []

    def __call__(self, *arguments, **options):
        """Run a command to its end. `env` adds to `self.env`; the rest goes to subprocess.run."""
        return self.python("-m", "cardroom", *arguments, **options)

    def python(self, *arguments, env=None, **options):
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            env=self._with(env or {}),
            check=options.pop("check", False),
            **{"capture_output": True, "text": True, "timeout": TIMEOUT_SECONDS, **options},
        )

    def start(self, *arguments, env=None):
        """Start a command and return its Popen. It is ended with the test at the latest."""
        process = subprocess.Popen(
            [sys.executable, "-m", "cardroom", *map(str, arguments)],
            env=self._with(env or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.started.append(process)
        return process

    def _with(self, env):
        """A test's PYTHONPATH goes before the one that carries the clock."""
        path = python_path(env.get("PYTHONPATH"), self.env.get("PYTHONPATH"))
        return self.env | env | {"PYTHONPATH": path}

    def close(self):
        for process in self.started:
            with process:
                process.send_signal(signal.SIGTERM)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(30)
                process.kill()
        for home in (self.home, self.home / "demo"):
            Server(home).stop()


def eventually(condition, seconds=60):
    """The first true result of `condition`, or its last one when time runs out."""
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return result
