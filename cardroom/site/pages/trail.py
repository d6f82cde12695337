"""The audit trail: who did what, and when."""

from functools import cached_property
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.urls import path, resolve

from cardroom.access.roles import Duty
from cardroom.site.fields import DayField, name_filter
from cardroom.site.navigation import Entry, Section
from cardroom.site.paging import ListPage
from cardroom.site.trail import queries
from cardroom.site.trail.sentences import label_of, tell

EVERYTHING = "all"


class Trail(ListPage):
    duty = Duty.READ_LOG
    title = "Audit trail"
    template_name = "cardroom/floor/trail.html"

    @cached_property
    def kinds(self) -> list[str]:
        return queries.kinds_in_the_log()

    def filters(self) -> dict[str, forms.Field]:
        kinds = sorted(((kind, label_of(kind)) for kind in self.kinds), key=lambda kind: kind[1])
        choices = [("", "All but rounds and live events"), (EVERYTHING, "Everything"), *kinds]
        kind = name_filter("Kind")
        kind.widget = forms.Select(choices=choices)
        return {"kind": kind, "by": name_filter("Person"), "day": DayField(required=False)}

    def rows(self, limit: int, kind: str = "", **chosen: Any) -> list[Any]:
        usual = [name for name in self.kinds if name not in queries.PLAY]
        kinds = {"": usual, EVERYTHING: self.kinds}.get(kind, [kind])
        lines = tell(queries.read_trail(kinds, self.room.clock, limit=limit, **chosen))
        return [line if self._may_open(line.url) else line._replace(url="") for line in lines]

    def _may_open(self, url: str) -> bool:
        if not url:
            return False
        page = getattr(resolve(urlsplit(url).path).func, "view_class", None)
        duty = getattr(page, "duty", None)
        return duty is None or self.may(duty)


urlpatterns = [path("audit/record/", Trail.as_view(), name="audit_record_changelist")]
NAVIGATION = [
    Entry(
        Section.AUDIT, "Audit trail", "history", "admin:audit_record_changelist", Duty.READ_LOG, 10
    )
]
