"""The site, a worker and the scheduler, together on loopback."""

import errno
import socket
import sys
from http.client import HTTPConnection, HTTPException

from cardroom.installation.database import embedded_server
from cardroom.installation.embedded_postgres import Server
from cardroom.installation.startup import open_books
from cardroom.server.supervisor import Child, Supervisor
from games.errors import Refusal

HOST = "127.0.0.1"
DEFAULT_PORT = 8000


def serve(port: int = DEFAULT_PORT) -> int:
    """Serve until told to stop, and return the exit status. Port 0 takes any free port."""
    with listen(port) as listener:
        port, descriptor = listener.getsockname()[1], listener.fileno()
        open_books()
        from django.db import connections

        connections.close_all()
        server = embedded_server()
        children = [
            Child("site", ["cardroom", "web", f"--bind=fd://{descriptor}"], (descriptor,)),
            Child("worker", ["cardroom", "worker"]),
            Child("scheduler", ["cardroom", "scheduler"]),
        ]
        announced = database_down = False
        with Supervisor(children) as supervisor:
            while supervisor.tend():
                if server:  # The site stays up without it, and tells tables to try again.
                    database_down = not _keep_running(server, quietly=database_down)
                if not announced and _site_answers(port):
                    announced = True
                    sys.stdout.write(f"Serving at http://{HOST}:{port}/ (Ctrl-C stops it)\n")
                    sys.stdout.flush()
    return 0


def listen(port: int) -> socket.socket:
    """Open the socket that gunicorn inherits. As it stays open, requests wait out a restart."""
    try:
        return socket.create_server((HOST, port), backlog=2048)
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else "is not open to this user"
        raise Refusal("port_taken", f"port {port} {reason}; choose another with --port") from error


def _keep_running(server: Server, *, quietly: bool) -> bool:
    """Start the database if it is down. False if it cannot start, as on a full disk."""
    try:
        server.start()
    except (Refusal, OSError) as error:
        if not quietly:
            sys.stderr.write(f"cardroom: the database is down until it can start again: {error}\n")
        return False
    return True


def _site_answers(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=1)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()
