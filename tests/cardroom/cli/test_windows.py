"""`verify BUNDLE` and `settle` in a Python that has lost what Windows lacks."""

from contextlib import closing
from pathlib import Path

import pytest

from tests.books import SAMPLE
from tests.cli import Cli

FROZEN = Path(__file__).parents[2] / "frozen" / "v1"

# As sitecustomize, so that worker processes load it too. The standard library chooses by platform,
# so what it needs for itself is imported first.
SITECUSTOMIZE = """
import multiprocessing.popen_spawn_posix, multiprocessing.resource_tracker
import concurrent.futures.thread, os, signal, sys, tempfile

for name in ("fcntl", "grp", "pwd", "resource", "termios", "django", "psycopg"):
    sys.modules[name] = None
for name in (
    "nice setsid getsid fork killpg uname getuid geteuid getgid chown fchown fchmod pread "
    "sched_getaffinity O_NOFOLLOW O_DIRECTORY"
).split():
    delattr(os, name)
for name in ("SIGHUP", "SIGALRM", "SIGPIPE", "SIGUSR1", "alarm"):
    delattr(signal, name)
os.cpu_count = lambda: 2
"""
# One round to a batch, so that a small bundle needs worker processes as a large one does.
IN_SMALL_BATCHES = """
import sys
from cardroom.cli import main
from cardroom.evidence import results
from ledger.rounds import workers
results.BATCH_ROUNDS, workers.BATCHES_BEFORE_WORKERS = 1, 0
raise SystemExit(main(sys.argv[1:]))
"""


@pytest.fixture
def windows(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SITECUSTOMIZE)
    variables = {"PYTHONPATH": str(tmp_path), "PYTHONTZPATH": "", "PYTHONIOENCODING": "cp1252"}
    with closing(Cli(tmp_path / "home", **variables)) as cli:
        for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
            cli.env.pop(name, None)
        assert "AttributeError" in cli.python("-c", "import os; os.nice").stderr
        yield cli
    assert not cli.home.exists()


def test_a_bundle_verifies(windows):
    arguments = "verify", FROZEN / "day.zip", "--key", FROZEN / "key.txt"
    done = windows.python("-c", IN_SMALL_BATCHES, *arguments, encoding="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Verified")


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_rounds_settle(windows, options):
    arguments = SAMPLE / "rounds.jsonl", "--room", SAMPLE / "room.toml", *options
    done = windows("settle", *arguments, encoding="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert len(done.stdout.splitlines()) >= 480
