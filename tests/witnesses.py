"""Witnesses for tests. Each listens on loopback only, in a thread of this process."""

from contextlib import contextmanager
from threading import Thread
from wsgiref.simple_server import WSGIRequestHandler, make_server

from cardroom.witnesses import server, store
from cardroom.witnesses.addresses import Witness


class _Quiet(WSGIRequestHandler):
    def log_message(self, *arguments):
        pass


@contextmanager
def listening(application):
    """Serves a WSGI application, and yields its address."""
    with make_server("127.0.0.1", 0, application, handler_class=_Quiet) as httpd:
        Thread(target=httpd.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


@contextmanager
def running_witness(folder, *room_keys, name="gaming.example/w1"):
    folder.mkdir(parents=True)
    store.create(folder, name)
    with store.opened(folder) as kept:
        for number, key in enumerate(room_keys):
            kept.trust(key, f"Room {number}")
        key = kept.cosigner.key
    with listening(server.application(folder)) as url:
        yield Witness(f"{url}/prefix", key)
