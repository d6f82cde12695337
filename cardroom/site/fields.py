"""Form fields for what a cardroom types."""

from datetime import date
from typing import Any

from django import forms

from cardroom.files import cells
from cardroom.site.base import sentence
from games.errors import Refusal
from games.events import MAX_TEXT
from games.money import decimal_dollars, dollars
from ledger.room.definition import Room, parse_day
from ledger.room.spelling import by_number


class DollarsField(forms.Field):
    """Typed as dollars, in any form that a sheet may have, and cleaned to cents."""

    def __init__(self, *, min_cents: int | None = 0, **kwargs: Any) -> None:
        attrs = {"inputmode": "decimal", "class": "cr-dollars", "autocomplete": "off"}
        super().__init__(**{"widget": forms.TextInput(attrs), **kwargs})
        self.min_cents = min_cents

    def prepare_value(self, value: Any) -> Any:
        return decimal_dollars(value) if isinstance(value, int) else value

    def to_python(self, value: Any) -> int | None:
        typed = str(self.prepare_value(value) or "").strip()
        if not typed:
            return None
        try:
            cents = cells.cents(typed[:100])
        except Refusal as refusal:
            raise forms.ValidationError(sentence(refusal.message)) from None
        if self.min_cents is not None and cents < self.min_cents:
            raise forms.ValidationError(f"Enter {dollars(self.min_cents)} or more.")
        return cents


class DayField(forms.Field):
    """A gaming day, with the browser's own date picker."""

    def __init__(self, **kwargs: Any) -> None:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        super().__init__(**{"label": "Gaming day", "widget": widget, **kwargs})

    def to_python(self, value: Any) -> date | None:
        try:
            return parse_day(value) if value else None
        except Refusal as refusal:
            raise forms.ValidationError(sentence(refusal.message)) from None


class WordsField(forms.CharField):
    """A reason, note or explanation."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=MAX_TEXT, widget=forms.Textarea({"rows": 2}), **kwargs)


class UploadField(forms.FileField):
    def __init__(self, *, max_bytes: int, endings: str, **kwargs: Any) -> None:
        super().__init__(widget=forms.FileInput({"accept": endings}), **kwargs)
        self.max_bytes = max_bytes

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.size > self.max_bytes:
            raise forms.ValidationError(f"The limit is {self.max_bytes >> 20} MB. Split the file.")


class ShiftForm(forms.Form):
    """Starts with a gaming day, and one of the room's tables and shifts."""

    day = DayField()
    table = forms.ChoiceField()
    shift = forms.ChoiceField()

    def __init__(self, *args: Any, room: Room, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices: Any = self.fields
        tables = sorted(self.tables(room), key=by_number)
        choices["table"].choices = [(table, table) for table in tables]
        choices["shift"].choices = [(shift, shift.capitalize()) for shift in room.clock.shifts]

    def tables(self, room: Room) -> list[str]:
        return list(room.tables)
