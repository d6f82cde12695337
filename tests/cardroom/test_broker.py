import socket
import time

import pytest
from celery import Celery
from kombu.exceptions import OperationalError

from cardroom import celery, scheduling
from games.errors import Refusal


def app_for(url):
    app = Celery(set_as_current=False, fixups=[])
    kept = {
        key: value for key, value in celery.app.conf.items() if key.startswith(("task", "beat"))
    }
    app.conf.update(kept, **celery.broker_settings(url))
    return app


@pytest.fixture(autouse=True)
def no_memory_broker(monkeypatch):
    monkeypatch.delenv("CELERY_BROKER_URL")


def test_ticks_do_not_pile_up_without_a_worker(cli, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", cli.env["DATABASE_URL"])
    with app_for("") as app:
        scheduler = scheduling.Scheduler(app)
        for _ in range(scheduling.MAX_WAITING_TASKS + 3):
            scheduler.apply_entry(scheduler.schedule["tally"])
        with app.connection_for_read() as connection:
            assert scheduling.waiting_tasks(connection) == scheduling.MAX_WAITING_TASKS
            message = connection.default_channel.basic_get(celery.QUEUE, no_ack=True)
    assert message.headers["task"] == "ledger.tally"


@pytest.mark.parametrize("scheme", ["redis", "amqp", "postgresql"])
def test_publishing_fails_fast_when_the_broker_is_down(scheme, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}/0"
        if scheme == "postgresql":
            monkeypatch.setenv("DATABASE_URL", url)
            url = ""
        began = time.monotonic()
        with app_for(url) as app, pytest.raises(OperationalError):
            app.send_task("ledger.tally")
    assert time.monotonic() - began < 4 * celery.BROKER_TIMEOUT_SECONDS


@pytest.mark.parametrize("url", ["filesystem://", "redis", "redis://localhost:port", "amqp://["])
def test_a_bad_broker_url_is_refused(url):
    with pytest.raises(Refusal, match="CELERY_BROKER_URL: must look like"):
        celery.broker_settings(url)
