"""Hands out the page that checks a bundle offline."""

from io import BytesIO
from typing import Any

from django.http import FileResponse, HttpRequest
from django.urls import path

from cardroom.access.roles import Duty
from cardroom.evidence import page
from cardroom.site.base import Page


class OfflineVerifier(Page):
    duty = Duty.READ_LOG
    needs_room = False

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return FileResponse(BytesIO(page.html()), as_attachment=True, filename=page.FILE_NAME)


urlpatterns = [path("evidence/verifier/", OfflineVerifier.as_view(), name="verifier")]
