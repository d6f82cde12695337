"""The machine's own brokers. Each gives its address, and afterwards removes the queue."""

import socket

import kombu
import pytest
import redis

RABBITMQ = "amqp://guest:guest@127.0.0.1:5672//"


def on_redis(queue):
    with redis.Redis("127.0.0.1", socket_connect_timeout=2) as server:
        try:
            server.ping()
        except redis.RedisError:
            pytest.skip("no Redis answers on 127.0.0.1:6379")
        yield "redis://127.0.0.1:6379/0"
        for key in server.scan_iter(f"{queue}:*"):
            server.delete(key)


def on_rabbitmq(queue):
    with kombu.Connection(RABBITMQ, connect_timeout=2) as server:
        try:
            server.ensure_connection(max_retries=0)
        except (kombu.exceptions.OperationalError, *server.connection_errors):
            pytest.skip("no RabbitMQ on 127.0.0.1:5672 lets `guest` in")
        yield RABBITMQ
        server.default_channel.queue_delete(queue)
        server.default_channel.exchange_delete(queue)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
