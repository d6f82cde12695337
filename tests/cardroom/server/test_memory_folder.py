import subprocess
import sys
from pathlib import Path

from cardroom.server import memory_folder

DIE_IN_IT = """
import os, pathlib, sys
from cardroom.server import memory_folder
memory_folder.SHARED_MEMORY = pathlib.Path(sys.argv[1])
with memory_folder.memory_folder("site-"):
    os.kill(os.getpid(), 9)
"""


def test_a_killed_process_s_folder_goes_and_a_living_one_s_stays(tmp_path, monkeypatch):
    monkeypatch.setattr(memory_folder, "SHARED_MEMORY", tmp_path)
    with memory_folder.memory_folder("site-") as first:
        subprocess.run([sys.executable, "-c", DIE_IN_IT, tmp_path], check=False)
        assert len(list(tmp_path.glob("site-*"))) == 2
        with memory_folder.memory_folder("site-") as second:
            assert set(tmp_path.glob("site-*")) == {Path(first), Path(second)}
    assert list(tmp_path.glob("site-*")) == []
