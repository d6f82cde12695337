"""The Celery app. Each task finds its work in the database, so a lost task loses nothing."""

import os
import re
import sys
from typing import Any
from urllib.parse import urlsplit

from cardroom.celery.publisher import Publisher
from cardroom.installation import database
from cardroom.installation.home import external_url
from games.errors import Refusal

QUEUE = os.environ.get("CARDROOM_QUEUE") or "cardroom"
TALLY_EVERY_SECONDS = 5
UPLOADS_EVERY_SECONDS = 20
CHECKPOINT_EVERY_SECONDS = 60
WITNESSES_EVERY_SECONDS = 30
ALERTS_EVERY_SECONDS = 60
VERIFY_IF_DUE_EVERY_SECONDS = 600
BROKER_TIMEOUT_SECONDS = 2
REDELIVER_AFTER_SECONDS = 300


def broker_settings(url: str) -> dict[str, Any]:
    """Settings for the broker at `url`, or for the books' database if there is none."""
    if not re.fullmatch(r"[a-z0-9_]{1,40}", QUEUE):
        message = "must be 1 to 40 small letters, digits and underscores"
        raise Refusal("bad_value", message, field="CARDROOM_QUEUE")
    # No retries, so that a publisher learns at once of a broker that is down.
    options: dict[str, Any] = {"max_retries": 0}
    settings: dict[str, Any] = {
        "broker_url": url,
        "broker_transport_options": options,
        # No limit. A task whose acknowledgement is lost in an outage counts against a limit for
        # ever; the worker would stop reading, and so never notice that it must reconnect.
        "worker_prefetch_multiplier": 0,
    }
    match _scheme(url):
        case "" if not url:
            settings |= {
                "broker_url": "pgmq://books",
                "broker_transport": "cardroom.installation.task_queues:Transport",
            }
            options |= {
                "conn_string": database.url(),
                "pool_timeout": BROKER_TIMEOUT_SECONDS,
                "visibility_timeout": REDELIVER_AFTER_SECONDS,
                # A long poll on one queue starves the others.
                "wait_time_seconds": 0,
                "polling_interval": 0.1,
            }
        case "redis" | "rediss" | "redis+socket":
            options |= {
                "global_keyprefix": f"{QUEUE}:",
                "socket_connect_timeout": BROKER_TIMEOUT_SECONDS,
                "socket_timeout": BROKER_TIMEOUT_SECONDS,
                "visibility_timeout": REDELIVER_AFTER_SECONDS,
            }
        case "amqp" | "amqps" | "pyamqp":
            options["confirm_publish"] = True
            # RabbitMQ resets the count on reconnecting. With no limit, a busy worker hoards tasks.
            settings["worker_prefetch_multiplier"] = 1
        case "memory":
            pass
        case _:
            raise Refusal(
                "bad_broker_url",
                "must look like redis://HOST:6379/0 or amqp://USER:PASSWORD@HOST:5672/; "
                "unset it to queue tasks in the database",
                field="CELERY_BROKER_URL",
            )
    return settings


def _scheme(url: str) -> str:
    """The scheme of a well-formed URL, and "" for anything else."""
    try:
        parts = urlsplit(url)
        return parts.scheme if "://" in url and parts.port != 0 else ""
    except ValueError:
        return ""


_path = sys.path.copy()
app = Publisher("cardroom")
sys.path[:] = _path  # Celery puts the working folder first, where a stray file would be imported.
app.conf.update(
    **broker_settings(external_url("CELERY_BROKER_URL")),
    broker_connection_timeout=BROKER_TIMEOUT_SECONDS,
    # A worker, unlike a publisher, waits for its broker for ever.
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # It also waits for a broker that answers with errors, as Redis does on a full disk.
    broker_channel_error_retry=True,
    # A worker runs tasks in its only thread, and would miss heartbeats during a long one.
    worker_pool="solo",
    broker_heartbeat=0,
    worker_cancel_long_running_tasks_on_connection_loss=True,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    task_default_queue=QUEUE,
    task_acks_late=True,
    task_reject_on_worker_lost=True,
    task_ignore_result=True,
    result_expires=None,  # Or Celery schedules a task of its own to delete results.
    task_publish_retry=False,
    beat_max_loop_interval=1,  # The scheduler notices a stop signal only when it wakes.
    beat_scheduler="cardroom.celery.scheduler:Scheduler",
    beat_schedule={
        "tally": {"task": "ledger.tally", "schedule": TALLY_EVERY_SECONDS},
        "uploads": {"task": "cardroom.import_uploads", "schedule": UPLOADS_EVERY_SECONDS},
        "checkpoint": {"task": "audit.checkpoint", "schedule": CHECKPOINT_EVERY_SECONDS},
        "verify": {"task": "cardroom.verify_new", "schedule": VERIFY_IF_DUE_EVERY_SECONDS},
    },
)
if external_url("CARDROOM_WITNESSES"):
    app.conf.beat_schedule["witnesses"] = {
        "task": "cardroom.send_checkpoint",
        "schedule": WITNESSES_EVERY_SECONDS,
    }
if external_url("CARDROOM_SMTP_URL"):
    app.conf.beat_schedule["alerts"] = {
        "task": "cardroom.send_alerts",
        "schedule": ALERTS_EVERY_SECONDS,
    }
app.autodiscover_tasks(["audit", "ledger", "cardroom", "cardroom.alerts", "cardroom.witnesses"])
