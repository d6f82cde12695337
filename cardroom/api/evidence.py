"""What a regulator takes away: checkpoints, a day's bundle, a round's receipt, the whole log."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from audit import checkpoints, keys
from cardroom.access.downloads import attachment, headers_only
from cardroom.access.roles import Duty
from cardroom.api.base import View
from cardroom.api.fields import Day, Form
from cardroom.api.rounds import RoundView
from cardroom.evidence import writing
from games.errors import Refusal

_ZIP = "application/zip"


class CheckpointSerializer(serializers.Serializer[Any]):
    size = serializers.IntegerField(help_text="How many records it covers.")
    at = serializers.DateTimeField()
    note = serializers.CharField(help_text="A C2SP signed note.")
    key = serializers.CharField(help_text="The room's public key, as `cardroom key` prints it.")


class LatestCheckpoint(View):
    duties = {"GET": Duty.READ_LOG}

    @extend_schema(responses=CheckpointSerializer)
    def get(self, request: Request) -> Response:
        """The latest signed checkpoint of the log."""
        latest = checkpoints.latest()
        if latest is None:
            raise Refusal("not_found", "no checkpoint has been signed yet")
        signed = {"size": latest.size, "at": latest.at, "note": latest.note}
        return Response(CheckpointSerializer({**signed, "key": keys.verifier_key()}).data)


class EvidenceQuery(Form):
    since = serializers.IntegerField(
        min_value=0,
        max_value=2**53,
        default=0,
        help_text="The size of a checkpoint that you kept, to prove that the log continues it.",
    )


class DaysQuery(EvidenceQuery):
    last = Day(required=False, help_text="For a bundle of several days, the last of them.")


class Bundle(View):
    duties = {"GET": Duty.READ_LOG}

    @extend_schema(parameters=[DaysQuery], responses={(200, _ZIP): OpenApiTypes.BINARY})
    def get(self, request: Request, **path: str) -> StreamingHttpResponse:
        """A gaming day's evidence, for `cardroom verify`."""
        day, given = self.day, self.query(DaysQuery)
        name = writing.file_name(day, given.get("last"))
        return _export(self, partial(writing.write_day, day), day, name, given)


class Receipt(RoundView):
    duties = {"GET": Duty.READ_LOG}

    @extend_schema(parameters=[EvidenceQuery], responses={(200, _ZIP): OpenApiTypes.BINARY})
    def get(self, request: Request, **path: int) -> StreamingHttpResponse:
        """One round's evidence, for `cardroom verify`."""
        row = self.row
        write = partial(writing.write_receipt, row)
        name = f"receipt-{row.position}.zip"
        return _export(self, write, row.day, name, self.query(EvidenceQuery))


class WholeLog(View):
    duties = {"GET": Duty.READ_LOG}

    @extend_schema(parameters=[EvidenceQuery], responses={(200, _ZIP): OpenApiTypes.BINARY})
    def get(self, request: Request) -> StreamingHttpResponse:
        """Every record, for `cardroom verify`."""
        given = self.query(EvidenceQuery)
        return _export(self, writing.write_log, None, writing.file_name(None), given)


def _export(
    view: View, write: Callable[..., object], day: date | None, name: str, given: dict[str, Any]
) -> StreamingHttpResponse:
    """A bundle's own statement is its entry in the audit trail, so a HEAD makes no bundle."""
    if view.request.method == "HEAD":
        writing.check_request(day, **given)
        return headers_only(name=name, media_type=_ZIP)
    return attachment(partial(write, by=view.by, **given), name=name, media_type=_ZIP)
