"""What the application's own database role may do, when another role owns the books."""

from typing import Any

from psycopg import Connection
from psycopg.sql import SQL, Identifier

from games.errors import Refusal, quoted

_GRANTS = SQL("""
    REVOKE ALL ON ALL TABLES IN SCHEMA {schema} FROM {role};
    GRANT CONNECT, TEMPORARY ON DATABASE {database} TO {role};
    GRANT USAGE ON SCHEMA {schema} TO {role};
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {schema} TO {role};
    GRANT USAGE, SELECT, UPDATE ON ALL SEQUENCES IN SCHEMA {schema} TO {role};
    REVOKE UPDATE, DELETE ON audit_record, audit_checkpoint FROM {role};
    REVOKE INSERT, UPDATE, DELETE ON django_migrations FROM {role};
""")

# A member of a role can SET ROLE to it, so every role that it is a member of counts.
_CAN_DISABLE_TRIGGERS = """
    SELECT bool_or(
        rolsuper OR rolcreaterole
        OR rolname IN ('pg_write_all_data', 'pg_write_server_files', 'pg_execute_server_program')
        OR oid = (SELECT relowner FROM pg_class WHERE oid = 'audit_record'::regclass)
        OR has_schema_privilege(oid, current_schema(), 'CREATE')
        OR has_parameter_privilege(oid, 'session_replication_role', 'SET')
    )
    FROM pg_roles WHERE pg_has_role((SELECT oid FROM pg_roles WHERE rolname = %s), oid, 'MEMBER')
"""


def grant(connection: Connection[Any], role: str) -> None:
    """Let `role` keep the books, but only add to the log and its checkpoints."""
    ((too_powerful,),) = connection.execute(_CAN_DISABLE_TRIGGERS, [role])
    if too_powerful is None:
        raise Refusal("bad_role", f"the database has no role {quoted(role)}; create it first")
    if too_powerful:
        raise Refusal(
            "bad_role",
            f"the role {quoted(role)} could change the schema or switch its triggers off; "
            "name one that can log in and nothing more",
        )
    if not may_migrate(connection):
        raise Refusal("not_owner", "only the books' owner can do this; set DATABASE_URL to theirs")
    ((schema,),) = connection.execute("SELECT current_schema()")
    names = {"schema": schema, "database": connection.info.dbname, "role": role}
    with connection.transaction():
        connection.execute(_GRANTS.format(**{key: Identifier(name) for key, name in names.items()}))


def may_migrate(connection: Connection[Any]) -> bool:
    ((allowed,),) = connection.execute("""
        SELECT has_schema_privilege(current_schema(), 'CREATE') AND NOT EXISTS (
            SELECT FROM pg_class
            WHERE oid = to_regclass('django_migrations') AND NOT pg_has_role(relowner, 'USAGE')
        )
    """)
    return bool(allowed)
