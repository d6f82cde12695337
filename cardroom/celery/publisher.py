"""Hands a task to the broker, or says within a few seconds that it could not."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import Celery
from kombu import Connection

SENT_AT = "sent_at"


class Publisher(Celery):
    def send_task(self, *args: Any, **options: Any) -> Any:
        """Send a task, with the time of sending in a header that survives redelivery."""
        options["headers"] = {**(options.get("headers") or {}), SENT_AT: time.time()}
        if options.get("producer"):
            return super().send_task(*args, **options)
        with self.publishing() as connection:
            options["producer"] = self.amqp.Producer(connection)
            return super().send_task(*args, **options)

    @contextmanager
    def publishing(self) -> Iterator[Connection]:
        """Yield a new connection. A pooled one would fail once after each restart of the broker."""
        connection: Any = self.connection_for_write()
        try:
            connection.ensure_connection(max_retries=0)
            if connection.transport.driver_type == "amqp":
                # Short of memory or disk, RabbitMQ stops reading and leaves the connection open.
                connection.connection.sock.settimeout(connection.connect_timeout)
            yield connection
        except BaseException:
            connection.collect()  # An orderly close would wait for the broker again.
            raise
        connection.release()
