"""What tables send, and what people may see of a round until it is finished."""

from typing import Any

from django.db import connection
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from msgspec import Struct
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from audit.log import LogBusy
from cardroom.access.roles import Duty
from cardroom.api import shapes
from cardroom.api.base import ListView, View
from cardroom.api.fields import Form, Money, Name, Row, Text
from cardroom.api.limits import MAX_BATCH_BYTES, MAX_BATCH_ITEMS, read_body
from cardroom.api.problems import Problem
from cardroom.api.schema import body, shape
from games import values
from games.errors import Refusal, quoted
from games.events import Round
from games.parsing import MAX_ROUND_BYTES, build_round, canonical, parse_json, parse_round
from ledger import live
from ledger.jackpots import meters
from ledger.models import OpenRound
from ledger.room.store import current_room
from ledger.selectors.filters import OpenRoundFilter

_ANSWERS = {200: shape(shapes.Answer), 202: shape(shapes.Answer)}


class Result(Struct, omit_defaults=True):
    """One item of a batch. `status` is the HTTP status that it would have got if sent alone."""

    status: int
    answer: shapes.Answer | None = None
    problem: Problem | None = None


class Results(Struct):
    results: list[Result]


_BATCH = {
    "type": "object",
    "required": ["deliveries"],
    "additionalProperties": False,
    "properties": {
        "deliveries": {
            "type": "array",
            "minItems": 1,
            "maxItems": MAX_BATCH_ITEMS,
            "items": {"anyOf": [shape(Round), shape(live.Delivery)]},
        }
    },
}


class _FromTable(View):
    duties = {"POST": Duty.SEND_EVENTS}
    uses_tallies = False  # A dealer is waiting.
    catching_up = False

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        # Skip Django's connection check, to save a round trip. On a 503 the table sends again.
        connection.health_check_done = True  # type: ignore[attr-defined]
        super().initial(request, *args, **kwargs)

    def deliver(self, delivery: live.Delivery) -> shapes.Answer:
        token: Any = self.request.auth
        if delivery.table != token.table:
            message = f"this token is for table {token.table}, not {quoted(delivery.table)}"
            raise Refusal("wrong_table", message, field="table")
        answer = live.deliver(delivery, by=self.by, device=token.pk, catching_up=self.catching_up)
        return shapes.Answer.of(answer)


class SendEvents(_FromTable):
    @extend_schema(request=body(live.Delivery), responses=_ANSWERS)
    def post(self, request: Request) -> Response:
        """Send events as they happen. A retry writes once and gets the same answer."""
        answer = self.deliver(live.read_delivery(parse_json(read_body(request))))
        return Response(answer, answer.http_status())


class SendRound(_FromTable):
    @extend_schema(request=body(Round), responses=_ANSWERS)
    def post(self, request: Request) -> Response:
        """Send a whole round, as a hand history writes it."""
        answer = self.deliver(live.whole_round(parse_round(read_body(request))))
        return Response(answer, answer.http_status())


class SendBatch(_FromTable):
    catching_up = True

    @extend_schema(request={"application/json": _BATCH}, responses={200: shape(Results)})
    def post(self, request: Request) -> Response:
        """Catch up: whole rounds and deliveries of events, taken in order, each by itself."""
        readers = {"deliveries": values.list_of(lambda item: item, 1, MAX_BATCH_ITEMS)}
        given = parse_json(read_body(request, MAX_BATCH_BYTES))
        items = values.fields(given, readers, readers, of="a batch")["deliveries"]
        return Response(Results([self._result(item) for item in items]))

    def _result(self, item: object) -> Result:
        try:
            if len(canonical(item)) > MAX_ROUND_BYTES:
                raise Refusal("too_large", f"a round may take at most {MAX_ROUND_BYTES >> 10} KiB")
            if "first" in values.mapping(item):
                answer = self.deliver(live.read_delivery(item))
            else:
                answer = self.deliver(live.whole_round(build_round(item)))
        except LogBusy:
            raise  # No verdict on this item: the table must send the batch again.
        except Refusal as refusal:
            problem = Problem.of(refusal)
            return Result(problem.status, problem=problem)
        return Result(answer.http_status(), answer)


class TableMeterSerializer(serializers.Serializer[Any]):
    jackpot = Name()
    meter = Money()


class TableMeters(View):
    duties = {"GET": Duty.SEND_EVENTS}
    uses_tallies = False

    @extend_schema(responses=TableMeterSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The meters of this table's jackpots, as they stand now."""
        token: Any = request.auth
        room = current_room().room
        table = room.assignment_on(token.table, room.clock.today())
        rows = [
            {"jackpot": jackpot.name, "meter": meters.meter(jackpot.name)}
            for jackpot in (room.jackpots_at(table) if table else ())
        ]
        return Response(TableMeterSerializer(rows, many=True).data)


class OpenRoundSerializer(Row):
    id = serializers.IntegerField(source="position")
    round = serializers.CharField(source="number")
    overdue = serializers.BooleanField()

    class Meta:
        model = OpenRound
        fields = ("id", "table", "round", "at", "day", "dealer", "opened_at", "overdue")


class FinishForm(Form):
    void_reason = Text(default="", help_text="With one, every wager is returned.")


class OpenRounds(ListView):
    """Rounds that are in play."""

    duties = {"GET": Duty.READ_PLAY}
    queryset = OpenRound.objects.with_overdue()
    serializer_class = OpenRoundSerializer
    filterset_class = OpenRoundFilter


class OpenRoundDetail(View):
    duties = {"GET": Duty.READ_PLAY}

    @extend_schema(responses={200: shape(shapes.RoundInPlay)})
    def get(self, request: Request, **path: int) -> Response:
        """A round in play, without anything that depends on its hole card."""
        row = get_object_or_404(OpenRound, position=path["id"])
        return Response(shapes.RoundInPlay.of(live.view(row.table, row.number)))


class FinishOpenRound(View):
    duties = {"POST": Duty.CORRECT}

    @extend_schema(request=FinishForm, responses=_ANSWERS)
    def post(self, request: Request, **path: int) -> Response:
        """Finish or void a round that has been flagged as left open."""
        given = self.body(FinishForm)
        row = get_object_or_404(OpenRound, position=path["id"])
        ended = live.finish_overdue(table=row.table, number=row.number, by=self.by, **given)
        answer = shapes.Answer.of(ended)
        return Response(answer, answer.http_status())
