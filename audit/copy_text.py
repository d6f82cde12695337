"""PostgreSQL's text form for COPY, made where the rows are: in the processes that settle."""

from collections.abc import Iterable

NULL = "\0"
"""Stands for None in a row. No stored text holds a NUL."""


def copy_text(fields: Iterable[object]) -> str:
    """Columns of one row. They may hold no tab or line end, as ids and JSON do not."""
    return "\t".join(map(str, fields)).replace("\\", "\\\\").replace(NULL, "\\N")


def text_array(items: list[str]) -> str:
    """An array of ids. psycopg's own list adapter would take longer than the settlement."""
    escaped = "\t".join(items).replace("\\", "\\\\").replace('"', '\\"')
    return '{"' + escaped.replace("\t", '","') + '"}' if items else "{}"
