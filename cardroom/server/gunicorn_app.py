"""Runs the site, or a witness, under gunicorn."""

import os
import signal
from collections.abc import Callable
from typing import Any

from gunicorn.app.base import BaseApplication

from cardroom.installation import logs
from cardroom.installation.home import is_production, secret
from cardroom.server.memory_folder import make_again, memory_folder

PROCESSES = 2
THREADS = 4


def run(bind: str, processes: int) -> None:
    """Serve the site and the API until a signal says to stop."""
    secret("metrics-token")
    run_application(_load_site, bind, workers=processes)


def _load_site() -> Any:
    from cardroom.wsgi import application  # noqa: PLC0415 - Importing it opens the books.

    return application


def run_application(load: Callable[[], Any], bind: str, **options: Any) -> None:
    """Serve the WSGI application that `load` returns. `options` are gunicorn's."""
    # In memory where possible, so that a full disk cannot stop the heartbeat or the counters.
    with memory_folder("cardroom-web-") as scratch:
        # prometheus_client reads it when it is first imported.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = scratch

        def before_request(worker: Any, request: Any) -> None:
            if make_again(scratch):
                # New workers, since the counters of these are in files that were deleted.
                os.kill(worker.ppid, signal.SIGHUP)

        _Gunicorn(
            load,
            bind=[bind],
            threads=THREADS,
            preload_app=True,
            keepalive=30,
            graceful_timeout=10,
            worker_tmp_dir=scratch,
            child_exit=lambda master, worker: make_again(scratch),
            pre_request=before_request,
            control_socket_disable=True,
            logconfig_dict=logs.configuration(as_json=is_production()),
            **options,
        ).run()


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, load: Callable[[], Any], **options: Any) -> None:
        self.load, self._options = load, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)
