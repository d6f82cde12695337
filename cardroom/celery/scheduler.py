"""A Celery scheduler that does not fill the queue while no worker runs."""

import logging
from typing import Any

from celery import beat
from kombu import Connection, Producer

from cardroom.celery import QUEUE
from cardroom.celery.publisher import Publisher

MAX_WAITING_TASKS = 3

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    """Keeps no state on disk: a missed turn is made up by the next one."""

    app: Publisher
    # Each turn connects afresh, so there is no connection to go stale between turns.
    producer: Any = None

    def apply_entry(self, entry: beat.ScheduleEntry, producer: Producer | None = None) -> None:
        try:
            with self.app.publishing() as connection:
                if waiting_tasks(connection) < self._queue_limit(entry):
                    self.apply_async(entry, self.app.amqp.Producer(connection), advance=False)
                    logger.info("%s was queued", entry.task)
        except Exception as error:  # noqa: BLE001 - each broker fails in its own way.
            logger.warning("%s was not queued: %s", entry.task, error)

    def _queue_limit(self, entry: beat.ScheduleEntry) -> int:
        """The queue length at which this task is skipped.

        Rarer tasks get higher limits, or a queue of slow tallies would keep out every checkpoint.
        """
        seconds = {name: plan["schedule"] for name, plan in self.app.conf.beat_schedule.items()}
        return MAX_WAITING_TASKS + sorted(seconds.values()).index(seconds[entry.name])


def waiting_tasks(connection: Connection) -> int:
    # Expiry would not do: on Redis and pgmq, only a worker discards an expired task.
    channel: Any = connection.default_channel
    return int(channel.queue_declare(QUEUE, durable=True, auto_delete=False).message_count)
