"""The site and the API under gunicorn."""

import os
import shutil
import tempfile
from typing import Any

from gunicorn.app.base import BaseApplication

from cardroom import logs
from cardroom.home import is_production, secret

PROCESSES = 2
THREADS = 4
SHARED_MEMORY = "/dev/shm"  # noqa: S108 - Only a private folder is made in it.


def run(bind: str, processes: int) -> None:
    """Serve until a signal says to stop."""
    # In memory where possible, so that a full disk cannot stop the heartbeat or the counters.
    parent = SHARED_MEMORY if os.access(SHARED_MEMORY, os.W_OK) else None
    scratch, master = tempfile.mkdtemp(prefix="cardroom-web-", dir=parent), os.getpid()
    # prometheus_client reads it when it is first imported.
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = scratch
    try:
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
    finally:
        if os.getpid() == master:  # Each worker leaves by this way too.
            shutil.rmtree(scratch, ignore_errors=True)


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
