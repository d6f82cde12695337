"""Uploading a count sheet or a sheet of slips: first a preview, then all of it or nothing."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.urls import path

from cardroom.access.roles import Duty
from cardroom.intake.sheets import Taken, take_counts, take_slips
from cardroom.site.base import FormPage, sentence
from cardroom.site.fields import UploadField, WordsField
from cardroom.site.links import link
from cardroom.site.temporary_uploads import on_disk
from ledger.drop.boxes import expected_by_box
from ledger.drop.counts import RECOUNTED
from ledger.models import Slip
from ledger.rounds.record import DUPLICATE, HELD, RECORDED

MAX_SHEET_BYTES = 1 << 20
_OUTCOMES = {
    RECORDED: ("New", "good"),
    RECOUNTED: ("Replaces a count", "warn"),
    DUPLICATE: ("Already recorded", ""),
    HELD: ("Needs approval", "warn"),
}


class SheetForm(forms.Form):
    file = UploadField(label="Sheet", max_bytes=MAX_SHEET_BYTES, endings=".csv,.tsv,.txt,.xlsx")
    reason = WordsField(
        required=False,
        label="Reason, if it changes a closed day or a recorded slip",
        help_text="Such rows wait for a second person's approval.",
    )


class ConfirmForm(forms.Form):
    """The previewed file travels with the form, so the server has none to keep or clear away."""

    name = forms.CharField(widget=forms.HiddenInput)
    content = forms.CharField(widget=forms.HiddenInput, max_length=2 * MAX_SHEET_BYTES)
    reason = forms.CharField(widget=forms.HiddenInput, required=False)

    def clean_content(self) -> bytes:
        try:
            return urlsafe_b64decode(self.cleaned_data["content"])
        except ValueError:
            raise forms.ValidationError("The file did not arrive whole. Send it again.") from None


class SheetPage(FormPage):
    duty = write_duty = Duty.COUNT
    submit = "Preview"
    take: ClassVar[Callable[..., Taken]]
    next_page: ClassVar[str]

    def get_form_class(self) -> type[forms.Form]:
        return ConfirmForm if "content" in self.request.POST else SheetForm

    def form_invalid(self, form: forms.Form) -> HttpResponse:
        if isinstance(form, ConfirmForm):
            self.submit = "Record this sheet"
        return super().form_invalid(form)

    def save(self, form: forms.Form) -> HttpResponse | str:
        given = form.cleaned_data
        is_preview, reason = "file" in given, given["reason"]
        name = given["file"].name if is_preview else given["name"]
        content = given["file"].read() if is_preview else given["content"]
        with on_disk(name, content) as kept:
            taken = type(self).take(kept.path, by=self.by, dry_run=is_preview, reason=reason)
        if taken.problems:
            problems = [sentence(p.replace(f"{kept.path}, ", "")) for p in taken.problems]
            again = SheetForm(initial={"reason": reason})
            return self._show(form=again, name=name, problems=list(map(kept.renamed, problems)))
        new, held = taken.count(RECORDED, RECOUNTED), taken.count(HELD)
        if is_preview:
            sent = {"name": name, "content": urlsafe_b64encode(content).decode(), "reason": reason}
            confirm = ConfirmForm(initial=sent) if new or held else None
            rows = self.preview(taken)
            return self._show(name=name, rows=rows, confirm=confirm, new=new, held=held)
        text = f"{name}: {new:,} recorded, {taken.count(DUPLICATE):,} already in the books"
        messages.success(
            self.request, text + (f", {held:,} waiting for approval." if held else ".")
        )
        return link(self.next_page, day=max(item.day for item, _ in taken.rows))

    def preview(self, taken: Taken) -> list[dict[str, Any]]:
        return [vars(item) | {"outcome": _OUTCOMES[outcome]} for item, outcome in taken.rows]

    def _show(self, **context: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data(**context))


class CountSheet(SheetPage):
    title = "Upload a count sheet"
    template_name = "cardroom/drop/count_sheet.html"
    take = take_counts
    next_page = "drop"

    def preview(self, taken: Taken) -> list[dict[str, Any]]:
        rows = super().preview(taken)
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

    def preview(self, taken: Taken) -> list[dict[str, Any]]:
        return [row | {"kind": Slip.Kind(row["kind"]).label} for row in super().preview(taken)]


urlpatterns = [
    path("count/sheet/", CountSheet.as_view(), name="count_sheet"),
    path("slips/sheet/", SlipSheet.as_view(), name="slip_sheet"),
]
