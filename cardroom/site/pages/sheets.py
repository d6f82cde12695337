"""Uploading a count sheet or a sheet of slips: first a preview, then all of it or nothing."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import Any, ClassVar

import msgspec
from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.urls import path

from cardroom.access.downloads import attachment
from cardroom.access.roles import Duty
from cardroom.files.blank_counts import write_blank_counts
from cardroom.files.sheets.layout import Layout
from cardroom.intake.sheet_layouts import save_layout, saved_layout
from cardroom.intake.sheets import MAX_UPLOAD_BYTES, SheetIntake, Taken, take_counts, take_slips
from cardroom.site import sheet_choices
from cardroom.site.base import FormPage, Page, sentence
from cardroom.site.fields import UploadField, WordsField
from cardroom.site.links import link
from cardroom.site.pages.counting import DENOMINATIONS
from cardroom.site.pages.slips import SLIP_REASON
from games.errors import Refusal
from ledger.drop.boxes import expected_by_box
from ledger.drop.counts import RECOUNTED
from ledger.models import Slip
from ledger.rounds.record import DUPLICATE, HELD, RECORDED

_OUTCOMES = {
    RECORDED: ("New", "good"),
    RECOUNTED: ("Replaces a count", "warn"),
    DUPLICATE: ("Already recorded", ""),
    HELD: ("Needs approval", "warn"),
}
_SEND_AGAIN = "The file did not arrive whole. Send it again."


class SheetForm(forms.Form):
    file = UploadField(
        label="Sheet", max_bytes=MAX_UPLOAD_BYTES, endings=".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"
    )
    reason = WordsField(required=False, help_text="Such rows wait for a second person's approval.")


class PreviewedForm(forms.Form):
    """The previewed file travels with the form, so the server has none to keep or clear away."""

    name = forms.CharField(widget=forms.HiddenInput)
    content = forms.CharField(widget=forms.HiddenInput, max_length=2 * MAX_UPLOAD_BYTES)
    layout = forms.CharField(widget=forms.HiddenInput)
    reason = forms.CharField(widget=forms.HiddenInput, required=False)

    def clean_content(self) -> bytes:
        try:
            return urlsafe_b64decode(self.cleaned_data["content"])
        except ValueError:
            raise forms.ValidationError(_SEND_AGAIN) from None

    def clean_layout(self) -> Layout:
        try:
            return msgspec.json.decode(self.cleaned_data["layout"], type=Layout)
        except (msgspec.DecodeError, UnicodeError):
            raise forms.ValidationError(_SEND_AGAIN) from None


class SheetPage(FormPage):
    duty = write_duty = Duty.COUNT
    submit = "Preview"
    take: ClassVar[SheetIntake]
    next_page: ClassVar[str]
    reason_label: ClassVar[str]

    def get_form_class(self) -> type[forms.Form]:
        return PreviewedForm if "content" in self.request.POST else SheetForm

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "forget" in request.POST and self.may_write():
            save_layout(self.take.name, Layout(), by=self.by)
            messages.success(request, "The saved layout is forgotten.")
            return self._show(form=SheetForm())
        return super().post(request, *args, **kwargs)

    def form_invalid(self, form: forms.Form) -> HttpResponse:
        if isinstance(form, PreviewedForm):
            self.submit = "Record this sheet"
        return super().form_invalid(form)

    def save(self, form: forms.Form) -> HttpResponse | str:
        given, posted = form.cleaned_data, self.request.POST
        if file := given.get("file"):
            layout = saved_layout(self.take.name)
            return self._preview(file.name, file.read(), given["reason"], layout)
        name, content, reason, layout = (given[f] for f in ("name", "content", "reason", "layout"))
        if "again" not in posted:
            return self._record(name, content, reason, layout)
        try:
            layout = sheet_choices.changed(layout, posted)
            if posted["again"] == "save":
                save_layout(self.take.name, layout, by=self.by)
                messages.success(self.request, "Saved. The room's later sheets are read this way.")
        except Refusal as refusal:
            messages.error(self.request, sentence(refusal.message))
        return self._preview(name, content, reason, layout)

    def rows(self, taken: Taken) -> list[dict[str, Any]]:
        return [vars(item) | {"outcome": _OUTCOMES[outcome]} for item, outcome in taken.rows]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(saved=saved_layout(self.take.name).in_words(), **kwargs)
        context["form"]["reason"].label = self.reason_label
        return context

    def _record(self, name: str, content: bytes, reason: str, layout: Layout) -> HttpResponse | str:
        taken = self.take(name, content, by=self.by, reason=reason, layout=layout)
        if taken.problems:
            return self._preview(name, content, reason, layout)
        new, held = taken.count(RECORDED, RECOUNTED), taken.count(HELD)
        text = f"{name}: {new:,} recorded, {taken.count(DUPLICATE):,} already in the books"
        messages.success(
            self.request, text + (f", {held:,} waiting for approval." if held else ".")
        )
        return link(self.next_page, day=max(item.day for item, _ in taken.rows))

    def _preview(self, name: str, content: bytes, reason: str, layout: Layout) -> HttpResponse:
        taken = self.take(name, content, by=self.by, dry_run=True, reason=reason, layout=layout)
        sent = {"name": name, "content": urlsafe_b64encode(content).decode(), "reason": reason}
        sent["layout"] = msgspec.json.encode(layout).decode()
        new, held = taken.count(RECORDED, RECOUNTED), taken.count(HELD)

        def told(line: str) -> str:
            return (
                line if line.startswith(f"{name}: ") else sentence(line.removeprefix(f"{name}, "))
            )

        return self._show(
            form=SheetForm(initial={"reason": reason}),
            name=name,
            problems=list(map(told, taken.problems)),
            notes=[told(note.removeprefix(f"{name}: ")) for note in taken.notes],
            rows=self.rows(taken),
            new=new,
            held=held,
            confirm=PreviewedForm(initial=sent) if new or held else None,
            sent=sent,
            asks_reason=self.reason_label if reason or taken.needs_reason else "",
            choices=taken.sheet and sheet_choices.SheetChoices(taken.sheet, DENOMINATIONS),
        )

    def _show(self, **context: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data(**context))


class CountSheet(SheetPage):
    title = "Upload a count sheet"
    template_name = "cardroom/drop/count_sheet.html"
    take = take_counts
    next_page = "drop"
    reason_label = "Reason, if it changes a closed day"

    def rows(self, taken: Taken) -> list[dict[str, Any]]:
        rows = super().rows(taken)
        expected = {day: expected_by_box(day) for day in {row["day"] for row in rows}}
        for row in rows:
            box = row["table"].casefold(), row["shift"].casefold(), row["box"]
            due = expected[row["day"]].get(box, 0)
            has_none = due is None or (row["closed"] and not due)
            row["variance"] = None if has_none else row["amount_cents"] - due
        return rows


class SlipSheet(SheetPage):
    title = "Upload a sheet of slips"
    template_name = "cardroom/drop/slip_sheet.html"
    take = take_slips
    next_page = "slips"
    reason_label = SLIP_REASON

    def rows(self, taken: Taken) -> list[dict[str, Any]]:
        return [row | {"kind": Slip.Kind(row["kind"]).label} for row in super().rows(taken)]


class BlankCountSheet(Page):
    duty = Duty.COUNT

    def get(self, request: HttpRequest) -> FileResponse:  # type: ignore[override]
        return attachment(
            lambda file: write_blank_counts(file, self.room, self.day, DENOMINATIONS),
            name=f"count-{self.day}.xlsx",
        )


urlpatterns = [
    path("count/sheet/", CountSheet.as_view(), name="count_sheet"),
    path("count/sheet/blank/", BlankCountSheet.as_view(), name="blank_count_sheet"),
    path("slips/sheet/", SlipSheet.as_view(), name="slip_sheet"),
]
