import re
import shutil
import stat
import subprocess
from pathlib import Path

import yaml

from cardroom.alerts import config
from cardroom.witnesses import addresses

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


def test_compose_passes_on_the_settings_for_witnesses_and_mail_and_lets_only_senders_out():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    services = compose["services"]
    settings = addresses.VARIABLE, config.SERVER, config.SENDER, config.RECIPIENTS, config.HOURS
    for service in ("web", "worker", "scheduler", "cli"):
        given = services[service]["environment"]
        assert [given[name] for name in settings] == [f"${{{name}:-}}" for name in settings]
    ways_out = {name for name, kind in compose["networks"].items() if kind != {"internal": True}}
    let_out = {name for name, service in services.items() if ways_out & {*service["networks"]}}
    assert let_out == {"worker", "cli", "proxy"}
