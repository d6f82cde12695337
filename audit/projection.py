"""Turns records into derived rows, by the same code when they are written and when replayed.

A projection may read the record, earlier records and derived rows, but never a tally or the
time: then a replay gives the same rows.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

from audit import log
from audit.envelope import Draft, Envelope, P, Payload

_PROJECTIONS: dict[str, tuple[type[Payload], Callable[[Envelope, Any], None]]] = {}


def projects(kind: type[P]) -> Callable[[Callable[[Envelope, P], None]], None]:
    """Register the function that derives rows from one kind of record."""

    def register(function: Callable[[Envelope, P], None]) -> None:
        _PROJECTIONS[kind.KIND] = kind, function

    return register


def projected_kinds() -> list[str]:
    return list(_PROJECTIONS)


def project(envelope: Envelope) -> None:
    if envelope.kind in _PROJECTIONS:
        kind, function = _PROJECTIONS[envelope.kind]
        function(envelope, envelope.read(kind))


def record(
    payload: Payload, *, by: str, day: date | None = None, key: str | None = None
) -> Envelope:
    """Append one record and derive its rows, all or nothing."""
    with log.writing():
        (envelope,) = log.append([Draft.of(payload, day=day, key=key)], by=by)
        project(envelope)
    return envelope
