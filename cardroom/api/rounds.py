"""Finished rounds: their summaries, events and coverage, and the ledger's postings."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.roles import Duty
from cardroom.api import shapes
from cardroom.api.base import DetailView, ListView, View
from cardroom.api.fields import Money, Row
from cardroom.api.schema import shape
from games import events
from ledger.live.standing import Exposure
from ledger.models import Entry, Round
from ledger.rounds.stored import record_of, settlement_of
from ledger.selectors.filters import EntryFilter, RoundFilter


class RoundSummarySerializer(Row):
    id = serializers.IntegerField(source="position", help_text="Its position in the log.")
    round = serializers.CharField(source="number")

    class Meta:
        model = Round
        fields = (
            *("id", "table", "round", "at", "day", "shift", "dealer", "shoe", "source", "game"),
            *("rule_set", "room_version", "status", "corrected_by", "players", "bank_player"),
            *("bank_seat", "third_party", "bank", "worst_case", "wagered", "covered", "uncovered"),
            *("bank_net", "bank_moved", "fees_due", "fees_waived", "fees_collected"),
            *("payouts_computed", "fees_computed", "jackpot", "contribution", "sample"),
        )


class Rounds(ListView):
    """Finished rounds, in the order in which they were recorded."""

    duties = {"GET": Duty.READ_PLAY}
    queryset = Round.objects.defer("cards", "seating")
    serializer_class = RoundSummarySerializer
    filterset_class = RoundFilter


class RoundDetail(DetailView):
    duties = {"GET": Duty.READ_PLAY}
    queryset = Round.objects.all()
    serializer_class = RoundSummarySerializer


class RoundView(View):
    """About the round in the path."""

    @property
    def row(self) -> Round:
        return get_object_or_404(Round, position=self.kwargs["id"])


class RoundEvents(RoundView):
    duties = {"GET": Duty.READ_PLAY}

    @extend_schema(responses={200: shape(events.Round)})
    def get(self, request: Request, **path: int) -> Response:
        """The round as a hand history writes it, after any correction."""
        return Response(record_of(self.row).round)


class RoundExposure(RoundView):
    duties = {"GET": Duty.READ_PLAY}

    @extend_schema(responses={200: shape(shapes.Coverage)})
    def get(self, request: Request, **path: int) -> Response:
        """What the bank put up, the worst case against it, and its cover wager by wager."""
        settlement = settlement_of(self.row)
        exposure = Exposure.of(settlement.play)
        return Response(shapes.Coverage(exposure, shapes.Settlement.of(settlement)))


class PostingSerializer(serializers.Serializer[Any]):
    account = serializers.CharField()
    party = serializers.CharField()
    amount = Money(source="cents", help_text="A debit is positive.")


class EntrySerializer(Row):
    round_id = serializers.IntegerField(allow_null=True)
    postings = PostingSerializer(many=True)

    class Meta:
        model = Entry
        fields = (
            *("id", "position", "kind", "day", "played", "table", "shift", "round_id"),
            *("reverses", "postings"),
        )


class Postings(ListView):
    """Ledger entries, each with postings that add up to zero."""

    duties = {"GET": Duty.READ_BOOKS}
    queryset = Entry.objects.all()
    serializer_class = EntrySerializer
    filterset_class = EntryFilter
    ordering = ("id",)
