import socket
import threading
import time

import psycopg
import pytest
from kombu.exceptions import OperationalError

from cardroom import celery
from cardroom.celery.publisher import Publisher
from cardroom.celery.scheduler import MAX_WAITING_TASKS, Scheduler
from games.errors import Refusal


def app_for(url):
    app = Publisher(set_as_current=False, fixups=[])
    topics = ("task", "beat", "result", "broker_connection")
    kept = {key: value for key, value in celery.app.conf.items() if key.startswith(topics)}
    app.conf.update(kept, **celery.broker_settings(url))
    return app


@pytest.fixture(autouse=True)
def no_memory_broker(monkeypatch):
    monkeypatch.delenv("CELERY_BROKER_URL")


@pytest.fixture
def app(cli, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", cli.env["DATABASE_URL"])
    with app_for("") as app:
        yield app


def tick(app, *names):
    scheduler = Scheduler(app)
    for name in names:
        scheduler.apply_entry(scheduler.schedule[name])


def take_all(app):
    """As a worker that dies before it acknowledges any."""
    with app.connection_for_read() as connection:
        messages = iter(lambda: connection.default_channel.basic_get(celery.QUEUE), None)
        return [message.headers["task"] for message in messages]


def test_ticks_neither_pile_up_nor_crowd_out_the_rarer_ones(app):
    tick(app, *["tally"] * 6, *["uploads"] * 2, *["checkpoint"] * 2)
    assert take_all(app) == [*["ledger.tally"] * 3, "cardroom.import_uploads", "audit.checkpoint"]


def test_tasks_that_a_dead_worker_took_do_not_hold_up_the_next(app):
    tick(app, *["tally"] * MAX_WAITING_TASKS)
    assert len(take_all(app)) == MAX_WAITING_TASKS
    tick(app, "tally")
    assert take_all(app) == ["ledger.tally"]


def test_the_first_task_after_a_restart_of_the_broker_is_sent(app, cli):
    app.send_task("before")
    with psycopg.connect(cli.env["DATABASE_URL"]) as books:
        books.execute("""
            SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
            WHERE datname = current_database() AND pid <> pg_backend_pid()
        """)
    app.send_task("after")
    assert take_all(app) == ["before", "after"]


def test_the_queues_connection_notices_a_dead_server(app):
    with app.connection_for_read() as queues, queues.default_channel.pgmq.pool.connection() as one:
        assert {"connect_timeout", "keepalives_idle"} <= one.info.get_parameters().keys()


def test_celery_leaves_the_working_folder_off_the_path(cli, tmp_path):
    (tmp_path / "stray.py").touch()
    script = "from cardroom.installation.startup import load_django; load_django(); import stray"
    assert "No module named 'stray'" in cli.python("-P", "-c", script, cwd=tmp_path).stderr


@pytest.mark.parametrize("scheme", ["redis", "amqp", "postgresql"])
def test_publishing_to_a_broker_that_is_down_fails_fast_and_leaves_no_thread(scheme, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}/0"
        if scheme == "postgresql":
            monkeypatch.setenv("DATABASE_URL", url)
            url = ""
        began, threads = time.monotonic(), set(threading.enumerate())
        with app_for(url) as app, pytest.raises(OperationalError):
            app.send_task("ledger.tally")
    assert time.monotonic() - began < 4 * celery.BROKER_TIMEOUT_SECONDS
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize("url", ["filesystem://", "redis", "redis://localhost:port", "amqp://["])
def test_a_bad_broker_url_is_refused(url):
    with pytest.raises(Refusal, match="CELERY_BROKER_URL: must look like"):
        celery.broker_settings(url)
