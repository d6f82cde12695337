import subprocess
import sys
from pathlib import Path

import pytest

FAULTS = ["importer", "web", "postgres", "prize", "witness"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans to the harness")
def test_the_books_come_through_faults_under_load():
    options = ["--live-rounds=3", "--faults", *FAULTS]
    done = subprocess.run(
        [sys.executable, "-m", "tests.faults", *options],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "A loss planted afterwards was caught." in done.stdout
    assert f"equals its undisturbed run after {len(FAULTS)} faults" in done.stdout
