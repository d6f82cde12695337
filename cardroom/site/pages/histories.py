"""Uploading hand histories, and watching their import."""

from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from django import forms
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone

from cardroom.access.records import record_export
from cardroom.access.roles import Duty
from cardroom.intake import uploads
from cardroom.models import Upload
from cardroom.site.base import FormPage, Page, sentence
from cardroom.site.fields import UploadField, WordsField
from cardroom.site.links import link
from cardroom.site.paging import newest

LONG_WAIT = timedelta(seconds=30)


class HistoryForm(forms.Form):
    file = UploadField(
        label="Hand history",
        max_bytes=uploads.MAX_UPLOAD_BYTES,
        endings=".jsonl,.ndjson,.json,.csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods",
        help_text="A file from the tables, or an event sheet. Sending one twice adds nothing.",
    )
    late_reason = WordsField(
        required=False,
        label="Reason, if it has rounds of a closed day",
        help_text="Such rounds wait for a second person's approval.",
    )


class Uploads(FormPage):
    duty = write_duty = Duty.RECORD_ROUNDS
    title = "Upload hand histories"
    template_name = "cardroom/uploads/list.html"
    form_class = HistoryForm
    submit = "Upload and import"

    def save(self, form: HistoryForm) -> str:
        file, reason = form.cleaned_data["file"], form.cleaned_data["late_reason"]
        upload = uploads.accept(file.name, file.chunks(), by=self.by, late_reason=reason)
        return link("upload", upload.pk)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        batch = newest(Upload.objects.defer("refusals", "notes"), self.request)
        return super().get_context_data(batch=batch, **kwargs)


class UploadPage(Page):
    duty = Duty.RECORD_ROUNDS
    template_name = "cardroom/uploads/upload.html"

    @cached_property
    def upload(self) -> Upload:
        return get_object_or_404(Upload, pk=self.kwargs["number"])

    def get_title(self) -> str:
        return f"Import of {self.upload.name}"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        upload = self.upload
        refusals = [sentence(text.removeprefix(f"{upload.name}, ")) for text in upload.refusals]
        is_slow = upload.status == Upload.Status.WAITING and timezone.now() - upload.at > LONG_WAIT
        return super().get_context_data(upload=upload, refusals=refusals, is_slow=is_slow, **kwargs)


class RefusedRecords(UploadPage):
    def get(self, request: HttpRequest, number: int) -> FileResponse:  # type: ignore[override]
        upload = self.upload
        saved = upload.path.parent / upload.refused_file
        if not saved.is_file():
            raise Http404
        record_export(by=self.by, what=f"The refused records of {upload.name}")
        name = f"{Path(upload.name).stem}.refused{saved.suffix}"
        return FileResponse(saved.open("rb"), as_attachment=True, filename=name)


urlpatterns = [
    path("uploads/", Uploads.as_view(), name="uploads"),
    path("uploads/<int:number>/", UploadPage.as_view(), name="upload"),
    path("uploads/<int:number>/refused/", RefusedRecords.as_view(), name="upload_refused"),
]
