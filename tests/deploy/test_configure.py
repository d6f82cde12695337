import re
import shutil
import stat
import subprocess
from pathlib import Path

DEPLOY = Path(__file__).parents[2] / "deploy"


def test_configure_writes_every_secret_that_compose_needs_once(tmp_path):
    script = shutil.copy(DEPLOY / "configure", tmp_path)

    def configure(host):
        return subprocess.run(["sh", script, host], capture_output=True, check=False).returncode

    assert configure("two words") == 2
    assert configure("room.example") == 0
    file = tmp_path / ".env"
    written = file.read_text()
    variables = dict(line.split("=") for line in written.splitlines())
    assert set(re.findall(r"\$\{(\w+):\?", (DEPLOY / "compose.yaml").read_text())) <= set(variables)
    assert len({value for value in variables.values() if len(value) == 48}) == 4
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert (configure("other.example"), file.read_text()) == (1, written)
