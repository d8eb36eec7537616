"""Ticks for an axis of dates: whole days, as many as fit, with the year where it changes."""

from collections.abc import Sequence

import pandas as pd
from matplotlib import dates, ticker

from metapop.plot._common import Words

_POINTS_PER_TICK = 42
_DAY_STEPS = (1, 2, 4, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600)


class DayTicks(ticker.Locator):
    """Evenly spaced days, or the first days of months or years."""

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        ax = self.axis.axes  # type: ignore[union-attr]
        room = max(2.5, ax.bbox.width / ax.figure.dpi * 72 / _POINTS_PER_TICK)
        start, end = (_date(number) for number in sorted(self.axis.get_view_interval()))
        days = pd.date_range(start.ceil("D"), end, unit="s")
        days = days[dates.date2num(days) >= ax.dataLim.x0]  # count from the first day drawn
        for step in _DAY_STEPS:
            if len(days) / step <= room:
                return dates.date2num(days[::step])
        step = next((s for s in _MONTH_STEPS if len(days) / 30.4 / s <= room), _MONTH_STEPS[-1])
        firsts = days[(days.day == 1) & ((days.year * 12 + days.month - 1) % step == 0)]
        return dates.date2num(firsts)


class DayLabels(ticker.Formatter):
    """Day and month, over the year on the first tick of each year."""

    def __init__(self, words: Words) -> None:
        self._words = words

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._words.day(_date(x))

    def format_ticks(self, values: list[float]) -> list[str]:
        days = [_date(value) for value in values]
        if len(days) > 1 and all(day.is_year_start for day in days):
            return [str(day.year) for day in days]
        years = [None, *(day.year for day in days)]
        return [
            self._words.day(day, year=False) + f"\n{day.year}" * (day.year != years[i])
            for i, day in enumerate(days)
        ]


def _date(number: float) -> pd.Timestamp:
    return pd.Timestamp(dates.num2date(number, "UTC")).tz_localize(None)
