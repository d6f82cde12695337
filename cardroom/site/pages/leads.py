"""A day's counted boxes that are unlike their history. Other pages fetch the card from here."""

from typing import Any

from django.urls import path

from cardroom.access.roles import Duty
from cardroom.intake.blind_counts import Box
from cardroom.site.base import Page
from cardroom.site.pages.drop import being_counted
from ledger.drop.lead_statistics import FEWEST_BOXES
from ledger.journal import is_closed
from ledger.reports.leads import compared_boxes


class LeadsPage(Page):
    duty = Duty.READ_BOOKS
    title = "Leads"
    template_name = "cardroom/drop/leads.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        blind = being_counted(self.day)
        compared = [
            box
            for box in compared_boxes(self.day, self.day)
            if Box(box.day, box.table, box.shift, box.box) not in blind
        ]
        return super().get_context_data(
            day=self.day,
            is_closed=is_closed(self.day),
            compared=len(compared),
            leads=[box for box in compared if box.reading.is_lead],
            fewest=FEWEST_BOXES,
            **kwargs,
        )


urlpatterns = [path("drop/leads/", LeadsPage.as_view(), name="leads")]
