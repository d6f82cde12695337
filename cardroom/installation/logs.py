"""The program's own messages, on standard error: plain, or as one JSON object a line."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from cardroom.installation.database import is_outage

REQUESTS = "cardroom.requests"


class JsonFormatter(logging.Formatter):
    """Writes a record as JSON, adding any fields given as `extra={"facts": {...}}`."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def without_outage_tracebacks(record: logging.LogRecord) -> bool:
    """Drop the traceback of a task that found the database down or full, which is not a bug."""
    if record.name == "celery.app.trace" and record.exc_info and is_outage(record.exc_info[1]):
        record.exc_info = None
    return True


def configuration(*, as_json: bool) -> dict[str, Any]:
    """For `logging.config.dictConfig`. Requests are logged only as JSON."""
    plain = {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": {"()": JsonFormatter} if as_json else plain},
        "handlers": {
            "stderr": {
                "class": "logging.StreamHandler",
                "formatter": "line",
                "filters": [without_outage_tracebacks],
            }
        },
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {
            name: {"handlers": [], "level": level, "propagate": True}
            for name, level in {
                "django": "ERROR",  # With DEBUG off, its default is to mail errors and print none.
                "axes": "ERROR",  # Failed logins are in the audit trail.
                "gunicorn.access": "WARNING",
                "gunicorn.error": "WARNING",
                REQUESTS: "INFO" if as_json else "WARNING",
            }.items()
        },
    }
