"""The log itself, from any position."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db.models import Func, IntegerField
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from msgspec import Struct
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from audit import log
from audit.models import Record
from cardroom.access.roles import Duty
from cardroom.api.base import View
from cardroom.api.fields import Form
from cardroom.api.paging import MAX_PAGE
from cardroom.api.schema import shape
from ledger import live

PAGE_BYTES = 4 << 20


class LogRecord(Struct):
    """`body` is the exact text that is hashed, or null while its round is in play."""

    position: int
    kind: str
    day: date | None
    at: datetime
    by: str
    leaf_hash: bytes
    withheld: bool
    body: str | None


class LogPage(Struct):
    """Ask from `next` for the records that follow. The reader has them all when it is `size`."""

    records: list[LogRecord]
    next: int
    size: int


class FeedQuery(Form):
    start = serializers.IntegerField(min_value=0, max_value=2**53, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=MAX_PAGE, default=100)


def _shown(records: Sequence[Record]) -> list[LogRecord]:
    withheld = live.withheld(record.position for record in records)
    return [
        LogRecord(
            position=record.position,
            kind=record.kind,
            day=record.day,
            at=record.at,
            by=record.by,
            leaf_hash=bytes(record.leaf_hash),
            withheld=record.position in withheld,
            body=None if record.position in withheld else record.body,
        )
        for record in records
    ]


def _end_of_page(start: int, limit: int) -> int:
    """The position after the last record that fits in PAGE_BYTES. The first always fits."""
    wanted = Record.objects.filter(position__gte=start, position__lt=start + limit)
    size = Func("body", function="octet_length", output_field=IntegerField())
    end, room = start, PAGE_BYTES
    for (length,) in wanted.order_by("position").values_list(size):
        if room <= 0:
            break
        end, room = end + 1, room - length
    return end


class Feed(View):
    uses_tallies = False
    duties = {"GET": Duty.READ_LOG}

    @extend_schema(operation_id="log_list", parameters=[FeedQuery], responses={200: shape(LogPage)})
    def get(self, request: Request) -> Response:
        """Records from position `start` on. Positions have no gaps, and none is ever skipped."""
        given = self.query(FeedQuery)
        end = _end_of_page(**given)
        page = Record.objects.filter(position__gte=given["start"], position__lt=end)
        return Response(LogPage(_shown(list(page.order_by("position"))), end, log.size()))


class OneRecord(View):
    duties = {"GET": Duty.READ_LOG}

    @extend_schema(responses={200: shape(LogRecord)})
    def get(self, request: Request, position: int) -> Response:
        """One record, such as one that was withheld when the feed passed it."""
        (shown,) = _shown([get_object_or_404(Record, position=position)])
        return Response(shown)
