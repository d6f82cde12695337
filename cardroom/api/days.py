"""A gaming day: what is still open in it, and its close."""

from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.roles import Duty
from cardroom.api.base import View
from cardroom.api.fields import Day, Form, Text
from ledger import closing
from ledger.journal import is_closed
from ledger.models import ClosedDay


class OpenItemSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    text = serializers.CharField()
    blocks = serializers.BooleanField(help_text="The day closes over it only with a reason.")


class GamingDaySerializer(serializers.Serializer[Any]):
    day = Day()
    closed = serializers.BooleanField()
    closed_at = serializers.DateTimeField(source="close.at", allow_null=True)
    closed_by = serializers.CharField(source="close.by", allow_null=True)
    open_items = OpenItemSerializer(many=True)


class CloseForm(Form):
    reason = Text(default="", help_text="Needed to close over an item that blocks.")


def _state(day: date) -> Response:
    closed = is_closed(day)
    state = {
        "day": day,
        "closed": closed,
        "close": ClosedDay.objects.filter(day=day).first(),
        "open_items": [] if closed else closing.open_items(day),
    }
    return Response(GamingDaySerializer(state).data)


class GamingDay(View):
    duties = {"GET": Duty.READ_BOOKS}

    @extend_schema(responses=GamingDaySerializer)
    def get(self, request: Request, **path: str) -> Response:
        """Whether the day is closed and, if not, what is still open."""
        return _state(self.day)


class CloseDay(View):
    duties = {"POST": Duty.CLOSE_DAY}

    @extend_schema(request=CloseForm, responses=GamingDaySerializer)
    def post(self, request: Request, **path: str) -> Response:
        """Freeze the day's figures. Every earlier day is then closed too."""
        return _state(closing.close_day(day=self.day, by=self.by, **self.body(CloseForm)).day)
