"""Serializer fields that read values with the same parsers as files and commands."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from games import values
from games.errors import Refusal
from games.events import MAX_NAME, MAX_TEXT
from games.money import decimal_dollars, parse_cents
from ledger.room.definition import parse_day

MONEY = {"type": "string", "pattern": r"^-?[0-9]{1,15}(\.[0-9]{1,2})?$", "examples": ["12.50"]}


class _Read(serializers.Field[Any, Any, Any, Any]):
    read: Callable[[object], Any]

    def to_internal_value(self, data: object) -> Any:
        try:
            return self.read(data)
        except Refusal as refusal:
            raise serializers.ValidationError(refusal.message, refusal.code) from None

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field(MONEY)
class Money(_Read):
    """Dollars outside, cents inside."""

    read = staticmethod(parse_cents)

    def to_representation(self, value: int) -> str:
        return decimal_dollars(value)


@extend_schema_field({"type": "string", "minLength": 1, "maxLength": MAX_NAME})
class Name(_Read):
    read = staticmethod(values.name)


@extend_schema_field({"type": "string", "maxLength": MAX_TEXT})
class Text(_Read):
    read = staticmethod(values.text)


@extend_schema_field({"type": "string", "format": "date"})
class Day(_Read):
    read = staticmethod(parse_day)


@extend_schema_field({"type": "string", "format": "date-time"})
class Moment(_Read):
    read = staticmethod(values.moment)


class Form(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            if isinstance(field, serializers.ChoiceField):
                # The framework's own message does not say what would be right.
                right = ", ".join(field.choices)
                field.error_messages["invalid_choice"] = f"must be one of {right}"
        return fields

    def to_internal_value(self, data: Any) -> Any:
        # An unknown field is usually a typo, and ignoring it would do something else than asked.
        readers = dict.fromkeys(self.fields, lambda value: value)
        return super().to_internal_value(values.fields(data, readers, of="this request"))


class Row(serializers.ModelSerializer[Any]):
    """A model for reading. A field `x` that the model keeps as `x_cents` is shown as money."""

    def build_unknown_field(self, field_name: str, model_class: Any) -> Any:
        column = model_class._meta.get_field(f"{field_name}_cents")
        details = {"help_text": column.help_text or None, "allow_null": column.null}
        return Money, {"source": column.name, **details}

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.read_only, field.required = True, False
        return fields
