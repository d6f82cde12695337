"""The default task broker: pgmq queues in the database that holds the books."""

from typing import Any

from kombu.transport import pgmq as kombu_pgmq
from pgmq import PGMQueue
from pgmq.install import get_embedded_install_sql
from psycopg import Connection
from psycopg_pool import ConnectionPool

from cardroom.installation import database


def install(connection: Connection[Any]) -> None:
    """Create pgmq's schema from plain SQL, which needs no extension on the server."""
    with connection.transaction():
        connection.execute(get_embedded_install_sql().encode())


class Channel(kombu_pgmq.Channel):
    def _size(self, queue: str) -> int:
        """Count only the tasks that no worker has taken, as other brokers do."""
        return self.pgmq.metrics(self.canonical_queue_name(queue)).queue_visible_length


class Transport(kombu_pgmq.Transport):
    """kombu's transport, connecting with the whole URL.

    pgmq's own reading of a URL drops the query, and with it the socket folder and `sslmode`.
    """

    Channel = Channel
    _pool: ConnectionPool | None = None

    def _create_pgmq_client(self) -> PGMQueue:
        client: Any = self.client
        options = client.transport_options
        # The books' own timeout and keepalives, or a worker would wait hours for a dead server.
        libpq = database.django_settings(options["conn_string"])["OPTIONS"]
        del libpq["isolation_level"]
        self._pool = ConnectionPool(
            options["conn_string"],
            kwargs=libpq,
            min_size=1,
            max_size=2,
            timeout=options["pool_timeout"],
            open=True,
        )
        return PGMQueue(pool=self._pool, init_extension=False)

    def establish_connection(self) -> Any:
        try:
            return super().establish_connection()  # type: ignore[no-untyped-call]
        except BaseException:
            # kombu closes only what did connect, and the pool would go on trying by itself.
            self._close_pool()
            raise

    def close_connection(self, connection: object) -> None:
        try:
            super().close_connection(connection)
        finally:
            self._close_pool()

    def _close_pool(self) -> None:
        if self._pool:
            self._pool.close(timeout=1)
        self._pool = self._pgmq_client = None
