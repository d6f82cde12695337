"""The base classes of every page. A page that names no duty is closed to everyone."""

from collections.abc import Callable
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.utils import timezone
from django.views.generic import TemplateView
from django.views.generic.edit import FormMixin

from audit.log import LogBusy
from cardroom.access.roles import Duty, may
from games.errors import Refusal
from ledger import tally
from ledger.room.definition import Room, parse_day
from ledger.room.store import schedule
from ledger.selectors.days import last_business_day

BUSY = "The books are busy, so nothing was recorded. Try again."


def sentence(text: str) -> str:
    """Give a refusal's message a capital letter and a full stop."""
    return f"{text[:1].upper()}{text[1:]}{'' if text.endswith(('.', '?')) else '.'}"


def refuse(form: BaseForm, refusal: Refusal, field: str = "") -> None:
    """Show a service's refusal beside the field that it is about, or else above the form."""
    field = field or refusal.field
    if isinstance(refusal, LogBusy):
        form.add_error(None, BUSY)
    elif field in form.fields and not form.fields[field].widget.is_hidden:
        form.add_error(field, sentence(refusal.message))
    else:
        form.add_error(None, sentence(str(refusal)))


def room_if_any() -> Room | None:
    known = schedule()
    return known.current.room if known.versions else None


class Page(TemplateView):
    """A page inside the admin's chrome and login. Its template extends cardroom/page.html.

    A `Refusal` that escapes it is shown as a plain page, with status 400.
    """

    duty: ClassVar[Duty | None] = None
    title = ""
    needs_room = True

    @classmethod
    def as_view(cls, **initkwargs: Any) -> Callable[..., HttpResponseBase]:
        view: Any = super().as_view(**initkwargs)
        guarded: Callable[..., HttpResponseBase] = admin.site.admin_view(view)
        return guarded

    def may(self, duty: Duty | None) -> bool:
        return duty is not None and may(self.request.user, duty)

    def allowed(self) -> bool:
        """Override it where the duty depends on what is asked for."""
        return self.may(self.duty)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.allowed():
            raise PermissionDenied
        request.current_app = admin.site.name
        with timezone.override(self._room.clock.zone if self._room else None):
            response = self._respond()
            # Render now: Django would do it later, when the room's time zone is no longer active.
            return response.render() if isinstance(response, TemplateResponse) else response

    def _respond(self) -> HttpResponseBase:
        if self.needs_room and not self.has_room:
            return self._notice("cardroom/no_room.html", "No room yet", 200)
        try:
            tally.run()
            response = super().dispatch(self.request, *self.args, **self.kwargs)
            if self.request.method == "POST":
                tally.catch_up(wait=False)
        except Refusal as refusal:
            busy = isinstance(refusal, LogBusy)
            problem = BUSY if busy else sentence(refusal.message)
            status = 503 if busy else 400
            return self._notice("cardroom/refused.html", "That cannot be done", status, problem)
        return response

    def _notice(self, template: str, title: str, status: int, problem: str = "") -> HttpResponse:
        context = {**admin.site.each_context(self.request), "title": title, "problem": problem}
        return TemplateResponse(self.request, template, context, status=status)

    @cached_property
    def _room(self) -> Room | None:
        return room_if_any()

    @property
    def has_room(self) -> bool:
        return self._room is not None

    @property
    def room(self) -> Room:
        return self._room or schedule().current.room

    @property
    def by(self) -> str:
        """The user's name, for the audit trail."""
        return self.request.user.get_username()

    @cached_property
    def day(self) -> date:
        """The gaming day in the query, or else the last with any business."""
        if asked := self.request.GET.get("day"):
            return parse_day(asked)
        return last_business_day() or self.room.clock.today()

    def get_title(self) -> str:
        return self.title

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        chrome = {**admin.site.each_context(self.request), "title": self.get_title()}
        return super().get_context_data(**{**chrome, "room": self._room, **kwargs})


class FormPage(FormMixin, Page):  # type: ignore[type-arg]
    """A page with a form. Opening it needs `duty`, and submitting it `write_duty`."""

    write_duty: ClassVar[Duty | None] = None
    template_name = "cardroom/form_page.html"
    submit = "Save"
    refusal_fields: ClassVar[dict[str, str]] = {}
    """Maps a field that a service may refuse to the form's field, where their names differ."""

    def may_write(self) -> bool:
        return self.may(self.write_duty)

    def save(self, form: Any) -> HttpResponse | str:
        """Call the service. Returns where to go next, or a response."""
        raise NotImplementedError

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.may_write():
            raise PermissionDenied
        form = self.get_form()
        if form.is_valid():
            try:
                result = self.save(form)
            except Refusal as refusal:
                refuse(form, refusal, self.refusal_fields.get(refusal.field, ""))
            else:
                return HttpResponseRedirect(result) if isinstance(result, str) else result
        return self.form_invalid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(may_write=self.may_write(), submit=self.submit, **kwargs)
