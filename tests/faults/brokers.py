"""Brokers that the harness can take away. Each has a `url`, and is `start`ed and `stop`ped."""

import secrets
import shutil
import socket
import struct
import subprocess
from contextlib import suppress
from select import select
from threading import Event, Thread

import kombu

from tests.deploy.services import RABBITMQ, free_port

QUEUE = f"cardroom_faults_{secrets.token_hex(6)}"
_BROKER = ("127.0.0.1", 5672)


class Redis:
    """A server of the harness's own, which keeps nothing on disk."""

    def __init__(self):
        self._port, self._process = free_port(), None
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def is_there(self):
        return shutil.which("redis-server")

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = subprocess.Popen(command, cwd="/", stdout=subprocess.DEVNULL)

    def stop(self):
        self._process.kill()
        self._process.wait()

    close = stop


class Rabbit:
    """A relay to a queue of the harness's own on the machine's RabbitMQ, which runs on."""

    def __init__(self):
        self._port = free_port()
        self.url = RABBITMQ.replace(":5672", f":{self._port}")
        self.is_silent = False
        """It keeps its connections open and passes nothing on."""

    def is_there(self):
        with suppress(Exception), kombu.Connection(RABBITMQ, connect_timeout=2) as server:
            return server.ensure_connection(max_retries=0)
        return False

    def start(self):
        self.is_silent, self._stopping = False, Event()
        listener = socket.create_server(("127.0.0.1", self._port))
        self._thread = Thread(target=self._relay, args=[listener], daemon=True)
        self._thread.start()

    def stop(self):
        self._stopping.set()
        self._thread.join()

    def lose_the_queue(self):
        with kombu.Connection(RABBITMQ) as server:
            server.default_channel.queue_delete(QUEUE)
            server.default_channel.exchange_delete(QUEUE)

    def close(self):
        self.stop()
        self.lose_the_queue()

    def _relay(self, listener):
        ends = {}
        with listener:
            while not self._stopping.is_set():
                for source in select([listener, *ends], [], [], 0.2)[0]:
                    if source is listener:
                        near, far = listener.accept()[0], socket.create_connection(_BROKER)
                        ends |= {near: far, far: near}
                    elif source in ends and not self._pass_on(source, ends[source]):
                        for end in (source, ends[source]):
                            del ends[end]
                            end.close()
        for end in ends:
            # A reset, as from a machine that has restarted, and no goodbye.
            end.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            end.close()

    def _pass_on(self, source, target):
        with suppress(OSError):
            chunk = source.recv(1 << 16)
            target.sendall(b"" if self.is_silent else chunk)
            return bool(chunk)
        return False
