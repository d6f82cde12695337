"""A jackpot: its funding, awards and history, its table sign and its meter."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from cardroom.access.roles import Duty, may
from cardroom.site.base import Page, room_if_any
from cardroom.site.charts import bar_chart
from cardroom.site.links import link
from cardroom.site.paging import newest
from games.money import dollars
from ledger.jackpots import desk, meters, statements
from ledger.models import Deposit, Movement, Prize, Sign
from ledger.selectors import jackpots
from ledger.selectors.days import trend_days
from ledger.selectors.jackpots import RECENT, posting, standing


class JackpotPage(Page):
    duty = Duty.READ_JACKPOTS

    @property
    def name(self) -> str:
        name: str = self.kwargs["name"]
        if name not in self.room.jackpots:
            raise Http404
        return name

    def get_title(self) -> str:
        return self.title.format(self.name)


class Jackpots(Page):
    duty = Duty.READ_JACKPOTS
    title = "Jackpots"
    template_name = "cardroom/jackpots/list.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        every = [standing(name, self.room) for name in self.room.jackpots]
        return super().get_context_data(jackpots=every, **kwargs)


class Detail(JackpotPage):
    title = "The {} jackpot"
    template_name = "cardroom/jackpots/detail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        name, room = self.name, self.room
        today = room.clock.today()
        first, last = jackpots.days_moved(name)
        last = last or today
        days = trend_days(last)
        chart = bar_chart(
            "The meter at each day's end",
            days,
            jackpots.closing_meters(name, days),
            show=dollars,
            link=lambda day: link("jackpot_history", name, day=day),
        )
        stated = statements.standing_statements().filter(jackpot=name)[:RECENT]
        return super().get_context_data(
            jackpot=standing(name, room),
            terms=room.jackpots[name],
            tables=jackpots.tables_feeding(name, room, today),
            day=last,
            first_day=first,
            today=today,
            chart=chart,
            awards=jackpots.latest_awards(name),
            prizes=Prize.objects.filter(jackpot=name).order_by("-position", "id")[: 3 * RECENT],
            reconciliations=list(map(statements.reconcile, stated)),
            waiting=jackpots.waiting_requests(name),
            signs=Sign.objects.filter(jackpot=name).order_by("-position")[:RECENT],
            batch=newest(Deposit.objects.filter(jackpot=name), self.request, RECENT),
            **kwargs,
        )


class History(JackpotPage):
    title = "History of the {} meter"
    template_name = "cardroom/jackpots/history.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        name, day = self.name, self.day
        return super().get_context_data(
            day=day,
            opening=desk.funding(name, day - timedelta(days=1)).meter,
            closing=desk.funding(name, day).meter,
            sums=jackpots.moved_by_kind(name, day),
            batch=newest(Movement.objects.filter(jackpot=name, day=day), self.request),
            **kwargs,
        )


class TableSign(JackpotPage):
    title = "Table sign for the {} jackpot"
    template_name = "cardroom/jackpots/sign.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        today = self.room.clock.today()
        is_stale = jackpots.needs_new_posting(self.name, today)
        sign = None if is_stale else posting(self.name, today)
        changes = jackpots.changes_before(sign) if sign else ()
        return super().get_context_data(sign=sign, is_stale=is_stale, changes=changes, **kwargs)


@require_safe
@never_cache
def meter(request: HttpRequest, name: str) -> HttpResponse:
    """Outside the admin's login, for a screen on the floor, if the room file allows."""
    room = room_if_any()
    jackpot = room.jackpots.get(name) if room else None
    if not (jackpot and jackpot.public) and not may(request.user, Duty.READ_JACKPOTS):
        return redirect_to_login(request.get_full_path())
    if jackpot is None:
        raise Http404
    shown = {"name": name, "cents": meters.meter(name)}
    return render(request, "cardroom/jackpots/meter.html", shown)


# The name comes last, because it may hold a slash.
urlpatterns = [
    path("jackpots/", Jackpots.as_view(), name="jackpots"),
    path("jackpots/view/<path:name>/", Detail.as_view(), name="jackpot"),
    path("jackpots/history/<path:name>/", History.as_view(), name="jackpot_history"),
    path("jackpots/sign/<path:name>/", TableSign.as_view(), name="jackpot_sign"),
    path("jackpots/meter/<path:name>/", meter, name="jackpot_meter"),
]
