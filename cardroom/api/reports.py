"""Reports, in every format that the command line writes."""

from collections.abc import Sequence
from typing import Any, BinaryIO

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.downloads import download
from cardroom.access.roles import Duty, duty_to_read, may
from cardroom.api.base import View
from cardroom.api.fields import Day, Form, Name
from cardroom.api.media import encode
from cardroom.api.permissions import require
from games.errors import Refusal
from ledger import exports, reports
from ledger.room.periods import TO_DATE

_ANY_READER = (Duty.READ_PLAY, Duty.READ_BOOKS, Duty.READ_JACKPOTS)
_MEDIA_TYPES = {
    "json": "application/json",
    "jsonl": "application/x-ndjson",
    "csv": "text/csv",
    "text": "text/plain",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    **dict.fromkeys(exports.LAYOUTS, "text/csv"),
    "quickbooks-desktop": "text/plain",
}


class ReportNameSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    summary = serializers.CharField()


class Reports(View):
    duties = {"GET": _ANY_READER}

    @extend_schema(responses=ReportNameSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The reports that the caller may read."""
        return Response(
            [
                {"name": name, "summary": summary}
                for name, summary in reports.summaries().items()
                if may(request.user, duty_to_read(reports.subject_of(name)))
            ]
        )


class ReportQuery(Form):
    format = serializers.ChoiceField(list(_MEDIA_TYPES), default="json")
    day = Day(required=False)
    day_from = Day(source="first", required=False)
    day_to = Day(source="last", required=False)
    period = serializers.ChoiceField(
        TO_DATE, source="to_date", required=False, help_text="To date: up to `day`, or the latest."
    )
    group = Name(required=False, help_text="For revenue: table, game, shift, day or month.")
    table = Name(required=False)
    player = Name(required=False)
    as_now = serializers.BooleanField(
        default=False, help_text="Show a closed day with what has come since."
    )


class Report(View):
    duties = {"GET": _ANY_READER}

    @extend_schema(
        parameters=[
            ReportQuery,
            OpenApiParameter("name", location=OpenApiParameter.PATH, enum=reports.names()),
        ],
        responses={
            **{(200, media_type): OpenApiTypes.BINARY for media_type in _MEDIA_TYPES.values()},
            (200, "application/json"): {"type": "array", "items": {"type": "object"}},
        },
    )
    def get(self, request: Request, name: str) -> FileResponse:
        """One report. A closed day is shown as it was signed."""
        if name in reports.names():
            require(request, duty_to_read(reports.subject_of(name)))
        given = self.query(ReportQuery)
        form = given.pop("format")
        if day := given.pop("day", None):
            if given.keys() & {"first", "last"}:
                raise Refusal("bad_value", "give day, or day_from and day_to", field="day")
            given |= {"first": day, "last": day}
        query = reports.Query(**given)
        built = reports.build(name, query, form)
        about = filter(None, [built[0].period, query.table, query.player])
        response = download(
            lambda out: _write(built, form, out),
            name=f"{name}{f'-{day}' if day else ''}.{exports.ending(form)}",
            media_type=_MEDIA_TYPES[form],
            what=f"Report {name} as {form} ({', '.join(about)})",
            by=self.by,
        )
        if _MEDIA_TYPES[form].startswith("text/"):
            charset = "windows-1252" if exports.ending(form) == "iif" else "utf-8"
            response["Content-Type"] += f"; charset={charset}"
        return response


def _write(built: Sequence[exports.Report], form: str, out: BinaryIO) -> None:
    if form != "json":
        exports.write(built, "json" if form == "jsonl" else form, out)
        return
    rows = (exports.json_row(report, row) for report in built for row in report.rows)
    out.write(b"[")
    out.writelines(b",\n" * bool(index) + encode(row) for index, row in enumerate(rows))
    out.write(b"]\n")
