"""Evidence for a regulator: bundles, receipts, the key and checkpoint, and verifications."""

import logging
from functools import partial
from io import BytesIO
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils.text import slugify

from audit import checkpoints, keys, verdicts
from cardroom.access.downloads import attachment
from cardroom.access.roles import Duty
from cardroom.celery import app
from cardroom.evidence import writing
from cardroom.evidence.trust import read_checkpoint
from cardroom.site.base import FormPage, Page, sentence
from cardroom.site.fields import DayField, UploadField
from cardroom.site.pages.rounds import AboutRound
from cardroom.site.temporary_uploads import on_disk
from games.errors import Refusal
from games.events import MAX_NAME
from ledger.models import Round
from ledger.room.spelling import by_number
from ledger.rounds.stored import find_round

logger = logging.getLogger(__name__)

VERIFICATIONS_SHOWN = 10


def _receipt(row: Round, by: str, since: int = 0) -> FileResponse:
    name = slugify(f"receipt {row.table} {row.number}")
    return attachment(partial(writing.write_receipt, row, by=by, since=since), name=f"{name}.zip")


class ExportForm(forms.Form):
    field_order = ["day", "last", "table", "number"]
    since = UploadField(
        label="A checkpoint that you kept, if any", max_bytes=1 << 20, endings="", required=False
    )

    def clean_since(self) -> int:
        """How many records it covers."""
        if not (file := self.cleaned_data["since"]):
            return 0
        with on_disk(file.name, file.read()) as kept:
            try:
                return read_checkpoint(kept.path)[1].size
            except Refusal:
                raise forms.ValidationError("This file is not a checkpoint.") from None


class BundleForm(ExportForm):
    day = DayField()
    last = DayField(label="Up to, for several days", required=False)


class ReceiptForm(ExportForm):
    table = forms.CharField(max_length=MAX_NAME, widget=forms.Select)
    number = forms.CharField(label="Round number", max_length=MAX_NAME)


class EvidencePage(FormPage):
    duty = write_duty = Duty.READ_LOG
    title = "Evidence"
    template_name = "cardroom/floor/evidence.html"

    def get_form_class(self) -> type[forms.Form]:
        return ReceiptForm if "number" in self.request.POST else BundleForm

    def get_initial(self) -> dict[str, Any]:
        return {"day": self.day}

    def save(self, form: forms.Form) -> Any:
        asked = form.cleaned_data
        if isinstance(form, ReceiptForm):
            return _receipt(find_round(asked["table"], asked["number"]), self.by, asked["since"])
        if "whole" in self.request.POST:
            write = partial(writing.write_log, by=self.by, since=asked["since"])
            return attachment(write, name=writing.file_name(None))
        day, last = asked["day"], asked["last"]
        write = partial(writing.write_day, day, by=self.by, since=asked["since"], last=last)
        return attachment(write, name=writing.file_name(day, last))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        form = context["form"]
        bundle = form if isinstance(form, BundleForm) else BundleForm(initial=self.get_initial())
        receipt = form if isinstance(form, ReceiptForm) else ReceiptForm(auto_id="receipt_%s")
        tables = sorted(self.room.tables, key=by_number)
        receipt.fields["table"].widget.choices = [(name, name) for name in tables]
        try:
            context["key"] = keys.verifier_key()
        except Refusal as refusal:
            context["key_problem"] = sentence(refusal.message)
        return context | {
            "bundle": bundle,
            "receipt": receipt,
            "checkpoint": checkpoints.latest(),
            "verifications": verdicts.newest(VERIFICATIONS_SHOWN),
        }


class Receipt(AboutRound):
    """A POST, because every export is itself recorded."""

    duty = Duty.READ_LOG
    http_method_names = ["post"]

    def post(self, request: HttpRequest, position: int) -> HttpResponseBase:
        return _receipt(self.row, self.by)


class LatestCheckpoint(Page):
    duty = Duty.READ_LOG

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if (checkpoint := checkpoints.latest()) is None:
            raise Http404
        name = f"checkpoint-{checkpoint.at:%Y-%m-%d}-{checkpoint.size}.txt"
        return FileResponse(BytesIO(checkpoint.note.encode()), as_attachment=True, filename=name)


class StartVerification(Page):
    duty = Duty.READ_LOG
    http_method_names = ["post"]

    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            app.send_task("cardroom.verify", kwargs={"by": self.by})
        except Exception as error:  # noqa: BLE001 - Each broker fails in its own way.
            logger.warning("No verification was started: %s", error)
            messages.error(
                request, "No worker could be reached, so nothing was started. Try again."
            )
        else:
            messages.success(request, "A verification is on its way. Reload to see its result.")
        return redirect("admin:evidence")


urlpatterns = [
    path("evidence/", EvidencePage.as_view(), name="evidence"),
    path("evidence/checkpoint/", LatestCheckpoint.as_view(), name="checkpoint"),
    path("evidence/verify/", StartVerification.as_view(), name="verify"),
    path("ledger/round/<int:position>/receipt/", Receipt.as_view(), name="receipt"),
]
