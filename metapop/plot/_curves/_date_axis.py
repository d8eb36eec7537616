"""Matplotlib's date ticks, held to whole days and to the room there is, and put in our words."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, ticker

from metapop.plot._common import Words

_POINTS_PER_TICK = 42


class DayTicks(dates.AutoDateLocator):
    def __init__(self) -> None:
        super().__init__("UTC")
        self.intervald |= {dates.DAILY: [1, 2, 4, 7, 14, 21, 28], dates.MONTHLY: [1, 2, 3, 6, 12]}

    def __call__(self) -> Any:
        """Leave out ticks beyond the axis, which would take the year from the first one seen."""
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        return np.array([tick for tick in super().__call__() if low <= tick <= high])

    def get_locator(self, dmin: Any, dmax: Any) -> dates.DateLocator:
        ax = self.axis.axes  # type: ignore[union-attr]
        room = max(4, int(ax.bbox.width / ax.figure.dpi * 72 / _POINTS_PER_TICK))
        self.maxticks = dict.fromkeys(self.maxticks, room)
        days = abs(dmax - dmin).days
        self.minticks = min(room // 2, days)  # more would bring in hours
        # Months and years fall on round ones. Days would crowd at the end of each month.
        self.interval_multiples = days >= 30 * self.minticks
        return super().get_locator(dmin, dmax)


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
