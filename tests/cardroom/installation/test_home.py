import json
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from cardroom.installation import home
from games.errors import Refusal

ENTER_DEMO = """
import json, os
from cardroom.installation.home import enter_demo_home
first, second = enter_demo_home(), enter_demo_home()
from cardroom import celery
from cardroom.installation import database
print(json.dumps([str(first), str(second), database.url(), celery.app.conf.broker_url]))
"""
OUTSIDE = {"DATABASE_URL": "postgresql:///real", "CELERY_BROKER_URL": "memory://"}


def test_default_homes_stand_side_by_side(monkeypatch, tmp_path):
    monkeypatch.delenv("CARDROOM_HOME")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert (home.home(), home.demo_home()) == (tmp_path / "cardroom", tmp_path / "cardroom-demo")
    assert not any(tmp_path.iterdir())


def test_racing_callers_get_one_private_secret(tmp_path):
    folder = tmp_path / "home"
    with ThreadPoolExecutor(16) as pool:
        values = set(pool.map(lambda _: home.secret("key", folder), range(64)))
    assert values == {(folder / "secrets/key").read_text()}
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (folder, *sorted(folder.rglob("*")))]
    assert modes == [0o700, 0o700, 0o600]


def test_an_emptied_secret_is_refused(tmp_path):
    home.secret("key", tmp_path)
    (tmp_path / "secrets/key").write_text("")
    with pytest.raises(Refusal, match="is empty"):
        home.secret("key", tmp_path)


def test_the_demo_ignores_outside_services(embedded_cli):
    done = embedded_cli.python("-c", ENTER_DEMO, env=OUTSIDE)
    first, second, database, broker = json.loads(done.stdout)
    assert first == second == str(embedded_cli.home / "demo")
    assert "real" not in database.partition("@")[2]
    assert broker == "pgmq://books"


def test_a_demo_home_ignores_them_for_any_command(embedded_cli):
    embedded_cli.python("-c", ENTER_DEMO, check=True)
    script = "from cardroom.celery import app; print(app.conf.broker_url)"
    env = {**OUTSIDE, "CARDROOM_HOME": str(embedded_cli.home / "demo")}
    assert embedded_cli.python("-c", script, env=env).stdout == "pgmq://books\n"


def test_the_demo_will_not_take_over_real_books(embedded_cli):
    home.secret("database-password", embedded_cli.home / "demo")
    done = embedded_cli("db", "url", "--demo")
    assert done.returncode == 1
    assert "that the demo did not make" in done.stderr
