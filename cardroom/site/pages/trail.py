"""The audit trail: who did what, and when."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django_filters import ChoiceFilter

from audit.models import Record
from cardroom.access.roles import Duty
from cardroom.site.formatting import room_time
from cardroom.site.lists import FilteredList, ListAdmin, anchor, badge, day_column
from cardroom.site.navigation import may_open
from cardroom.site.trail.sentences import label_of, tell
from ledger.selectors.trail import PLAY, RecordFilter, kinds_in_the_log, newest_records

EVERYTHING = "all"


class TrailFilter(RecordFilter):
    kind = ChoiceFilter(method="later", empty_label="All but rounds and live events")

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        # A link may name a kind of which the log has no record yet.
        kinds = sorted({*kinds_in_the_log(), self.data.get("kind", "")} - {"", EVERYTHING})
        labels = sorted(((kind, label_of(kind)) for kind in kinds), key=lambda pair: pair[1])
        self.filters["kind"].extra["choices"] = [(EVERYTHING, "Everything"), *labels]

    def later(self, records: QuerySet[Record], *_: str) -> QuerySet[Record]:
        """`newest_records` applies this filter, one kind at a time."""
        return records


@admin.register(Record)
class RecordAdmin(ListAdmin):
    """A record's body is neither shown nor searched: it may hold a hole card that is in play."""

    duty = Duty.READ_LOG
    title = "Audit trail"
    filterset_class = TrailFilter
    filters_shown = ("kind", "day")
    search_fields = ("by__iexact",)
    search_help_text = "Person"
    list_display = ("when", "by", "what", "label", day_column())

    def read(self, page: FilteredList, limit: int) -> list[Record]:
        every, kind = kinds_in_the_log(), page.chosen.get("kind", "")
        usual = [name for name in every if name not in PLAY]
        kinds = {"": usual, EVERYTHING: every}.get(kind, [kind])
        records = newest_records(page.queryset, kinds, limit)
        for record, (text, url) in zip(records, tell(records), strict=True):
            is_linked = url and may_open(page.request.user, url)
            vars(record)["sentence"] = anchor(url if is_linked else "", text)
        return records

    def when(self, record: Record) -> str:
        return room_time(record.at, "M j, Y, g:i:s A")

    def what(self, record: Any) -> Any:
        return record.sentence

    @admin.display(description="Kind")
    def label(self, record: Record) -> str:
        return badge(label_of(record.kind))
