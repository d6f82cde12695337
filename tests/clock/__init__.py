"""The tests close days of December 2026, so a clock that is not yet past them is put forward.

TEST_DATE names another day to run on. The commands that a test starts get the same clock.
"""

import os
import runpy
import time
from datetime import UTC, datetime
from pathlib import Path

EARLIEST = datetime(2026, 12, 7, tzinfo=UTC)
FOLDER = Path(__file__).parent


def set_clock():
    if "TEST_CLOCK_OFFSET" in os.environ:
        return  # A worker of xdist, which was started on its parent's clock.
    asked = os.environ.get("TEST_DATE")
    wanted = datetime.fromisoformat(asked).replace(tzinfo=UTC) if asked else EARLIEST
    if asked or time.time() < wanted.timestamp():
        os.environ["TEST_CLOCK_OFFSET"] = str(wanted.timestamp() - time.time())
        os.environ["PYTHONPATH"] = python_path(os.environ.get("PYTHONPATH"), str(FOLDER))
        runpy.run_path(str(FOLDER / "sitecustomize.py"))


def python_path(*folders):
    return os.pathsep.join(filter(None, folders))
