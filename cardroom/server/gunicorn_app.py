"""The site and the API under gunicorn."""

import os
from typing import Any

from gunicorn.app.base import BaseApplication

from cardroom.installation import logs
from cardroom.installation.home import is_production, secret
from cardroom.server.memory_folder import memory_folder

PROCESSES = 2
THREADS = 4


def run(bind: str, processes: int) -> None:
    """Serve until a signal says to stop."""
    # In memory where possible, so that a full disk cannot stop the heartbeat or the counters.
    with memory_folder("cardroom-web-") as scratch:
        # prometheus_client reads it when it is first imported.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = scratch
        secret("metrics-token")
        _Gunicorn(
            bind=[bind],
            workers=processes,
            threads=THREADS,
            preload_app=True,
            keepalive=30,
            graceful_timeout=10,
            worker_tmp_dir=scratch,
            control_socket_disable=True,
            logconfig_dict=logs.configuration(as_json=is_production()),
        ).run()


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from cardroom.wsgi import application  # noqa: PLC0415 - Importing it opens the books.

        return application
