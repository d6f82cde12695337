"""A table's device, which does just what the API's manual tells it to."""

import json
import time
from http.client import HTTPConnection, HTTPException
from threading import Thread

from tests.faults.processes import PATIENCE_SECONDS, Broken

FAULT_SECONDS = 6
"""While a fault lasts, a table spreads its play over about this long."""


class Table(Thread):
    """It never sends a delivery again to make up for a loss, so a loss stays in sight."""

    def __init__(self, name, site, deliveries, answers, rng):
        super().__init__(name=name, daemon=True)
        self._site, self._rng = site, rng
        self._script = list(zip(deliveries, answers, strict=True))
        self.acknowledged = self.retries = 0
        self.problem = None

    def run(self):
        site = self._site
        try:
            for delivery, answer in self._script[:-1]:
                site.calm.wait(FAULT_SECONDS / len(self._script))
                self._deliver(delivery, answer)
            # No import tallies the last one, so it shows whether the worker has recovered.
            site.calm.wait()
            self._deliver(*self._script[-1])
        except Broken as broken:
            self.problem = f"table {self.name}: {broken}"

    def _deliver(self, delivery, expected):
        # Now and then a device misses an answer that the server did give.
        for _ in range(1 + (self._rng.random() < 0.1)):
            if (answer := self._send(delivery)) != expected:
                raise Broken(f"was answered {answer}, and undisturbed {expected}")
        self.acknowledged += 1

    def _send(self, delivery):
        headers = {
            "Authorization": f"Bearer {self._site.tokens[self.name]}",
            "Content-Type": "application/json",
        }
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            connection = HTTPConnection("127.0.0.1", self._site.port, timeout=30)
            try:
                connection.request("POST", "/api/v1/live/events/", json.dumps(delivery), headers)
                response = connection.getresponse()
                status, body = response.status, response.read()
            except (OSError, HTTPException):
                status, body = None, b""
            finally:
                connection.close()
            if status == 200:
                return json.loads(body)
            if status not in {None, 429, 503}:
                raise Broken(f"was answered {status} {body[:300]}")
            self.retries += 1
            time.sleep(0.2)
        raise Broken("got no answer")
