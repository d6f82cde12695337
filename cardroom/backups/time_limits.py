"""A backup or a restore is one long transaction, whatever limits the server sets on others."""

from django.db import connection


def lift() -> None:
    """Switch the server's time limits off until this transaction ends, skipping any it lacks."""
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT set_config(name, '0', true) FROM pg_settings WHERE name IN (
                'statement_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout'
            )
        """)
