"""The listing of the log's series, from the database. A cache saves reading the log again."""

import msgspec
from django.db.models import Q

from audit import log
from audit.bulk import fetch
from audit.models import CachedSeries, Record
from audit.pins import SERIES_OF_KIND, Listing, Series, pin_in, series_of
from audit.tree import PAGE, LogDamaged
from games.errors import Refusal

_RECORDS = """
    SELECT kind, day, position, leaf_hash FROM audit_record
    WHERE position >= %s AND position < %s ORDER BY position
"""


def pin_of(size: int) -> bytes:
    """Return the pin of the checkpoint of this size, or nothing if it does not pin the days."""
    try:
        return pin_in(log.get(size - 1))
    except (Record.DoesNotExist, Refusal, msgspec.MsgspecError, ValueError, RecursionError):
        return b""


def pinned_by(size: int) -> Listing | None:
    """Return the listing that the checkpoint of this size pins, if it pins one."""
    if not (pin := pin_of(size)):
        return None
    listing = _from_cache(size)
    if listing.pin() != pin:
        listing = Listing()
        extend(listing, 0, size)
        if listing.pin() != pin:
            raise LogDamaged(f"the days are not those that record {size - 1} pinned")
    return listing


def extend(listing: Listing, start: int, stop: int) -> None:
    """Add the records from `start` up to `stop`."""
    for first in range(start, stop, PAGE):
        last = min(first + PAGE, stop)
        rows = fetch(_RECORDS, [first, last])
        if len(rows) != last - first:
            raise LogDamaged(f"some of records {first} to {last - 1} are missing")
        for kind, day, position, leaf in rows:
            listing.add(series_of(kind, day), position, leaf)


def cache(listing: Listing) -> None:
    """Keep the listing of the checkpoint that is being signed."""
    stored = _cached()
    stale = [name for name, series in stored.items() if listing.series.get(name) != series]
    CachedSeries.objects.filter(name__in=stale).delete()
    CachedSeries.objects.bulk_create(
        CachedSeries(name=name, **series._asdict())
        for name, series in listing.series.items()
        if stored.get(name) != series
    )


def _cached() -> dict[str, Series]:
    rows = fetch("SELECT name, records, first, last, chain FROM audit_cachedseries")
    return {name: Series(*rest) for name, *rest in rows}


def _from_cache(size: int) -> Listing:
    """Only a series that has grown since that size is read again."""
    cached = _cached()
    listing = Listing({name: series for name, series in cached.items() if series.last < size})
    grown = {name for name, series in cached.items() if series.first < size <= series.last}
    kinds = [kind for kind, name in SERIES_OF_KIND.items() if name in grown]
    days = grown - set(SERIES_OF_KIND.values())
    records = Record.objects.filter(Q(day__in=days) | Q(day=None, kind__in=kinds))
    rows = records.filter(position__lt=size).order_by("position")
    for kind, day, position, leaf in rows.values_list("kind", "day", "position", "leaf_hash"):
        listing.add(series_of(kind, day), position, bytes(leaf))
    return listing
