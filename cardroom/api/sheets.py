"""Count sheets and sheets of slips as files, and the room's saved layout for each."""

from base64 import b64decode
from typing import Any

import msgspec
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cardroom.access.roles import Duty
from cardroom.api.base import View
from cardroom.api.fields import Day, Form, Money, Name, Text
from cardroom.api.limits import MAX_BATCH_BYTES
from cardroom.files.sheets.layout import Layout
from cardroom.intake import sheets
from cardroom.intake.sheet_layouts import parse_layout, save_layout, saved_layout
from games.errors import Refusal


@extend_schema_field({"type": "object", "description": "How to read a sheet; see docs/files.md."})
class LayoutField(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: object) -> Layout:
        return parse_layout(data)

    def to_representation(self, value: Layout) -> Any:
        return msgspec.to_builtins(value)


class SheetFileForm(Form):
    name = Name(default="sheet", help_text="What messages call the file.")
    content = serializers.CharField(help_text="The file, of up to 1 MiB, in base64.")
    layout = LayoutField(required=False, help_text="Choices to add to the saved layout.")
    dry_run = serializers.BooleanField(default=False)
    reason = Text(default="", help_text="With one, a row that needs approval is held for it.")

    def validate_content(self, content: str) -> bytes:
        try:
            file = b64decode("".join(content.split()), validate=True)
        except ValueError:
            raise serializers.ValidationError("is not base64") from None
        if len(file) > sheets.MAX_UPLOAD_BYTES:
            raise Refusal("too_large", "may be 1 MiB at most; split the file", field="content")
        return file


class SheetRowSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField(["recorded", "recounted", "duplicate", "held"])
    day = Day()
    shift = Name()
    table = Name()
    box = serializers.CharField(required=False)
    closed = serializers.BooleanField(required=False)
    kind = serializers.CharField(required=False)
    number = Name(required=False)
    amount = Money(source="amount_cents")


class SheetReadSerializer(serializers.Serializer[Any]):
    rows = SheetRowSerializer(many=True)
    notes = serializers.ListField(
        child=serializers.CharField(), help_text="What was left out or assumed."
    )


class SheetLayoutForm(Form):
    layout = LayoutField()


class SheetFile(View):
    duties = {"POST": Duty.COUNT}
    take = sheets.take_counts

    @extend_schema(request=SheetFileForm, responses=SheetReadSerializer)
    def post(self, request: Request) -> Response:
        """Read a spreadsheet with the room's layout, and record it: whole, or not at all."""
        given = self.body(SheetFileForm, MAX_BATCH_BYTES)
        layout = saved_layout(self.take.name).changed_by(given.pop("layout", Layout()))
        taken = self.take(given.pop("name"), by=self.by, layout=layout, **given)
        if taken.problems:
            raise Refusal("refused", "\n".join(taken.problems))
        rows = [vars(item) | {"outcome": outcome} for item, outcome in taken.rows]
        return Response(SheetReadSerializer({"rows": rows, "notes": taken.notes}).data)


class SheetLayout(View):
    duties = {"GET": Duty.READ_BOOKS, "POST": Duty.COUNT}
    sheet = ""

    @extend_schema(responses=SheetLayoutForm)
    def get(self, request: Request) -> Response:
        """How the room's sheets are read."""
        return Response(SheetLayoutForm({"layout": saved_layout(self.sheet)}).data)

    @extend_schema(request=SheetLayoutForm, responses=SheetLayoutForm)
    def post(self, request: Request) -> Response:
        """Replace the saved layout."""
        save_layout(self.sheet, self.body(SheetLayoutForm)["layout"], by=self.by)
        return self.get(request)


class SlipFile(SheetFile):
    take = sheets.take_slips
