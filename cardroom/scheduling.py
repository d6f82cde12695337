"""A Celery scheduler that does not fill the queue while no worker runs."""

import logging
from typing import Any

from celery import beat
from kombu import Connection, Producer

from cardroom.celery import QUEUE

MAX_WAITING_TASKS = 3

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    """Keeps no state on disk: a missed turn is made up by the next one."""

    # Each turn connects afresh, so there is no connection to go stale between turns.
    producer: Any = None

    def apply_entry(self, entry: beat.ScheduleEntry, producer: Producer | None = None) -> None:
        try:
            with self.app.connection_for_write() as connection:
                if waiting_tasks(connection) < MAX_WAITING_TASKS:
                    super().apply_entry(entry, self.app.amqp.Producer(connection))
        except Exception as error:  # noqa: BLE001 - each broker fails in its own way.
            logger.warning("%s was not queued: %s", entry.task, error)


def waiting_tasks(connection: Connection) -> int:
    # Expiry would not do: on Redis and pgmq, only a worker discards an expired task.
    channel: Any = connection.default_channel
    return int(channel.queue_declare(QUEUE, durable=True, auto_delete=False).message_count)
