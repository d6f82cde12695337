"""`verify BUNDLE` and `settle` in a Python that has lost what Windows lacks."""

import json
import re
from contextlib import closing
from pathlib import Path

import pytest

from tests.books import SAMPLE
from tests.cli import Cli

FROZEN = Path(__file__).parents[2] / "frozen" / "v1"
VECTORS = Path(__file__).parents[3] / "docs" / "vectors"

# As sitecustomize, so that worker processes load it too. The standard library chooses by platform,
# so what it needs for itself is imported first.
SITECUSTOMIZE = """
import multiprocessing.popen_spawn_posix, multiprocessing.resource_tracker
import concurrent.futures.thread, os, signal, socket, sys, tempfile, time, types

for module in (multiprocessing.popen_fork, multiprocessing.resource_tracker):
    module.signal = types.SimpleNamespace(**vars(signal))
for name in "fcntl grp pwd resource termios syslog pty tty django psycopg gunicorn".split():
    sys.modules[name] = None
for name in (
    "nice setsid getsid setpgid getpgid fork forkpty register_at_fork killpg uname getuid geteuid "
    "getgid getegid chown fchown lchown fchmod pread pwrite fdatasync sync statvfs sysconf mkfifo "
    "getloadavg getpriority setpriority sched_getaffinity posix_fadvise O_NOFOLLOW O_DIRECTORY "
    "O_NONBLOCK"
).split():
    delattr(os, name)
on_windows = "SIGABRT SIGFPE SIGILL SIGINT SIGSEGV SIGTERM SIG_DFL SIG_IGN".split()
for name in [name for name in vars(signal) if name.startswith("SIG") and name not in on_windows]:
    delattr(signal, name)
del signal.alarm, signal.setitimer, signal.pthread_sigmask, time.tzset
os.cpu_count = lambda: 2
"""
LOADED = """
import sys
from cardroom.cli import main
assert main(sys.argv[1:]) == 0
ours = [m for name, m in sys.modules.items() if name.split(".")[0] in PACKAGES]
print(*(module.__file__ for module in ours), sep="\\n", file=sys.stderr)
""".replace("PACKAGES", str(["games", "audit", "ledger", "cardroom"]))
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
    # Text opened with no encoding would be read as cp1252 there.
    variables |= {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "error::EncodingWarning"}
    with closing(Cli(tmp_path / "home", **variables)) as cli:
        for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
            cli.env.pop(name, None)
        assert "AttributeError" in cli.python("-c", "import signal; signal.SIGKILL").stderr
        yield cli
    assert not cli.home.exists()


def test_a_bundle_verifies(windows):
    arguments = "verify", FROZEN / "day.zip", "--key", FROZEN / "key.txt"
    done = windows.python("-c", IN_SMALL_BATCHES, *arguments, encoding="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Verified")


def test_the_whole_log_verifies_with_a_kept_checkpoint_and_a_witness(windows, tmp_path):
    vectors = json.loads((VECTORS / "index.json").read_bytes())
    (vector,) = [each for each in vectors if each["bundle"] == "honest-whole-log.zip"]
    # As PowerShell's `>` saves it.
    (kept := tmp_path / "kept.txt").write_text(vector["checkpoint"], "utf-16", newline="\r\n")
    trust = "--key", vector["key"], "--checkpoint", kept, "--witness", *vector["witness_keys"]
    done = windows("verify", VECTORS / vector["bundle"], *trust, encoding="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert "The witness gaming.example/w1 cosigned" in done.stdout


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_rounds_settle(windows, options):
    arguments = SAMPLE / "rounds.jsonl", "--room", SAMPLE / "room.toml", *options
    done = windows("settle", *arguments, encoding="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert len(done.stdout.splitlines()) >= 480


@pytest.mark.parametrize(
    "arguments",
    [
        ("verify", FROZEN / "day.zip", "--key", FROZEN / "key.txt"),
        ("settle", SAMPLE / "rounds.jsonl", "--room", SAMPLE / "room.toml"),
    ],
    ids=["verify", "settle"],
)
def test_no_date_is_written_in_a_format_that_windows_refuses(windows, arguments):
    """Such as %-d. Python leaves it to the system, so it cannot be taken away here."""
    loaded = windows.python("-c", LOADED, *arguments, encoding="cp1252", check=True).stderr
    sources = {path: Path(path).read_text(encoding="utf-8") for path in loaded.splitlines()}
    assert len(sources) > 20
    assert [path for path, source in sources.items() if re.search(r"%[-_][a-zA-Z]", source)] == []
