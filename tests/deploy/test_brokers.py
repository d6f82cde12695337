"""What Redis and RabbitMQ do that the queues in the database do not."""

import secrets
import shutil
import socket
import subprocess
from contextlib import suppress
from select import select
from threading import Thread

import kombu
import psycopg
import pytest
import redis

from tests.cli import eventually
from tests.deploy.services import free_port, on_rabbitmq

SEND = """
import sys
from cardroom.installation.startup import open_books
open_books()
from cardroom.celery import app
for _ in range(int(sys.argv[1])):
    app.send_task("cardroom.verify")
"""

pytestmark = pytest.mark.slow


@pytest.fixture
def own_redis(app, tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")

    def answers():
        with suppress(redis.ConnectionError):
            return client.ping()

    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with (
        subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as server,
        redis.Redis("127.0.0.1", port) as client,
    ):
        try:
            assert eventually(answers)
            app.env["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
            yield client
            app.close()
        finally:
            server.kill()


@pytest.fixture
def rabbit(app):
    name = f"cardroom_test_{secrets.token_hex(6)}"
    for url in on_rabbitmq(name):
        app.env |= {"CELERY_BROKER_URL": url, "CARDROOM_QUEUE": name}
        with kombu.Connection(url) as server:
            yield lambda: server.default_channel.queue_declare(name, passive=True)
        app.close()


@pytest.fixture
def books(app):
    with psycopg.connect(app.env["DATABASE_URL"], autocommit=True) as connection:
        yield connection


def test_a_worker_outlasts_a_redis_that_refuses_writes(app, own_redis, books):
    own_redis.config_set("min-replicas-to-write", 1)
    worker = app.start("worker")
    assert "NOREPLICAS" in worker.stderr.readline()
    own_redis.config_set("min-replicas-to-write", 0)
    app.python("-c", SEND, 1, check=True)
    verified = "SELECT 1 FROM audit_verification"
    assert eventually(lambda: books.execute(verified).fetchone() or worker.poll() is not None)
    assert worker.poll() is None


def test_rabbitmq_keeps_tasks_back_from_a_busy_worker(app, rabbit, books):
    app.python("-c", SEND, 3, check=True)
    with books.transaction():
        books.execute("LOCK audit_verification")
        app.start("worker")
        stuck = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = %s::regclass"
        assert eventually(lambda: books.execute(stuck, ["audit_verification"]).fetchone())
        assert rabbit().message_count == 2


def test_a_task_that_rabbitmq_does_not_take_is_not_reported_as_sent(app, rabbit):
    """The relay stops passing bytes at the task, as RabbitMQ stops reading when short of disk."""

    def relay():
        client, _ = listener.accept()
        with client, socket.create_connection(("127.0.0.1", 5672)) as server:
            deaf = False
            while chunk := (source := select([client, server], [], [])[0][0]).recv(1 << 16):
                if not (deaf := deaf or b"cardroom.verify" in chunk):
                    (server if source is client else client).sendall(chunk)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        Thread(target=relay, daemon=True).start()
        url = app.env["CELERY_BROKER_URL"].replace(":5672", f":{listener.getsockname()[1]}")
        sent = app.python("-c", SEND, 1, env={"CELERY_BROKER_URL": url}, timeout=60)
    assert "OperationalError: timed out" in sent.stderr
    assert rabbit().message_count == 0
