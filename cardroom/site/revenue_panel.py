"""The dashboard's revenue: the day, the month and the year so far, beside the period before."""

from collections import Counter
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple

from cardroom.site.charts import bar_chart
from cardroom.site.links import link
from games.money import dollars
from ledger.room.periods import Period, month_end
from ledger.selectors.revenue import earned, revenue_by_day

CHART_DAYS = 28
WEEK = timedelta(days=7)

_report = partial(link, "report", "revenue")


class Figure(NamedTuple):
    label: str
    cents: int
    link: str
    previous: int = 0
    beside: str = ""

    @property
    def change(self) -> str:
        return f"{(self.cents - self.previous) / abs(self.previous):+.1%}" if self.previous else ""


def revenue_panel(day: date) -> dict[str, Any]:
    month, year = Period.to_date("month", day), Period.to_date("year", day)
    by_day = revenue_by_day(year.before.first, day)

    def total(period: Period) -> int:
        return sum(cents for when, cents in by_day.items() if period.first <= when <= period.last)

    def to_date(unit: str, period: Period) -> Figure:
        label, address = f"{unit.title()} to date", _report(day=day, period=unit, group="game")
        return Figure(label, total(period), address, total(period.before), f"last {unit}")

    today, week_ago = by_day.get(day, 0), by_day.get(day - WEEK, 0)
    days = [day - timedelta(days=back) for back in reversed(range(CHART_DAYS))]
    months = [year.first.replace(month=number) for number in range(1, day.month + 1)]
    by_month, last_year = Counter[date](), Counter[date]()
    for when, cents in by_day.items():
        if when >= year.first:
            by_month[when.replace(day=1)] += cents
        elif when <= year.before.last:
            last_year[year.counterpart(when).replace(day=1)] += cents
    games, earlier_games = earned(month, "game"), earned(month.before, "game")
    return {
        "figures": [
            Figure("Revenue this day", today, _report(day=day), week_ago, f"last {day:%A}"),
            to_date("month", month),
            to_date("year", year),
        ],
        "charts": [
            bar_chart(
                "Revenue by day",
                days,
                by_day,
                show=dollars,
                link=lambda when: _report(day=when),
                earlier=("A week before", {when + WEEK: cents for when, cents in by_day.items()}),
            ),
            bar_chart(
                "Revenue by month",
                months,
                by_month,
                show=dollars,
                link=lambda first: _report(day=min(day, month_end(first)), period="month"),
                earlier=("A year before", last_year),
                by_month=True,
            ),
        ],
        "games": [
            Figure(game, cents.total(), "", earlier_games.get((game,), Counter()).total())
            for (game,), cents in sorted(games.items(), key=lambda item: -item[1].total())
        ],
    }
