"""Colour scales: for days, for amounts and for chances."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, LogNorm, Normalize
from matplotlib.ticker import MaxNLocator

from metapop.errors import DataError
from metapop.plot import _style
from metapop.plot._common._regions import as_day_value
from metapop.plot._common._words import Words, number

_DAY_STEPS = (1, 2, 3, 5, 7, 10, 14, 20, 30, 50, 100, 200, 365, 500, 1000)
_MOST_DECADES = 5
_ROUNDING = 1e-9  # a smaller relative difference is noise, and gets no colours of its own


@dataclass(frozen=True)
class Scale:
    """Colours from `low` to `high`. Values below `low` are grey, and `below` names them."""

    low: float
    high: float
    colours: Colormap
    ticks: dict[float, str]
    log: bool = False
    below: str = ""

    def norm(self) -> Normalize:
        """Return the map from values to the range 0 to 1."""
        return (LogNorm if self.log else Normalize)(self.low, self.high)

    def shown(self, values: np.ndarray) -> np.ma.MaskedArray:
        """Mask the values that take no colour from the scale."""
        return np.ma.masked_where(~(values >= self.low), values)

    def grey_text(self, values: np.ndarray) -> str:
        """Return `below` if any of the values is, and else nothing."""
        return self.below if (values < self.low).any() else ""


def day_scale(days: np.ndarray, dated: bool, words: Words) -> Scale:
    """Return a scale from the first day to the last, on which early is dark."""
    known = days[np.isfinite(days)]
    colours = _style.HEAT.reversed()
    if not len(known):
        return Scale(0, 1, colours, {})
    low, high = float(known.min()), float(known.max())
    ticks = _day_ticks(low, high)
    if dated:
        dates = [as_day_value(tick, dated) for tick in ticks]
        years = [None, *(date.year for date in dates)]
        labels = [words.day(date, date.year != years[i]) for i, date in enumerate(dates)]
    else:
        labels = [number(tick) for tick in ticks]
    return Scale(
        low, high if high > low else low + 1, colours, dict(zip(ticks, labels, strict=True))
    )


def amount_scale(values: np.ndarray, words: Words, log: Any = None, people: bool = False) -> Scale:
    """Return a scale for all the values: by default logarithmic if they span orders of size.

    If they count `people`, a log scale starts at one person.
    """
    if log not in (None, True, False):
        raise DataError(f"log is {log!r}. Give True or False, or leave it out.")
    known = values[np.isfinite(values)]
    if not len(known):
        return Scale(0, 1, _style.HEAT, {})
    low, high = float(known.min()), float(known.max())
    if log and (low < 0 or high == 0):
        raise DataError(
            f"a log scale needs values above zero, but these run from {number(low)} to "
            f"{number(high)}. Use log=False."
        )
    if low < 0 < high:
        reach = max(-low, high)
        return _linear(-reach, reach, _style.DIVERGING)
    if high > 0 and log is not False:
        positive = known[known > 0]
        least = 1.0 if people and high >= 10 else high / 10**_MOST_DECADES
        floor = max(float(positive.min()), least)
        if log or (high >= 100 * floor and (people or np.median(positive) < high / 10)):
            return _logarithmic(floor, high, known, words)
    if high - low <= _ROUNDING * max(abs(low), abs(high)):
        low, high = min(low, 0), max(high, 0) or float(low == 0)
    return _linear(low, high, _style.HEAT)


def delay_scale(days: np.ndarray) -> Scale:
    """Return a scale for whole days of delay, which is white at none."""
    reach = float(np.nanmax(np.abs(days), initial=1))
    earlier = bool((days < 0).any())
    colours = _style.DIVERGING if earlier else _style.DELAYS
    scale = _linear(-reach if earlier else 0, reach, colours)
    whole = {tick: f"{tick:+.0f}" if tick else "0" for tick in scale.ticks if tick % 1 == 0}
    return replace(scale, ticks=whole)


def chance_scale() -> Scale:
    """Return the scale from never to always."""
    return Scale(0, 1, _style.HEAT, {tick: f"{tick:.0%}" for tick in (0, 0.25, 0.5, 0.75, 1)})


def _day_ticks(low: float, high: float) -> list[float]:
    span = high - low
    step = next((step for step in _DAY_STEPS if span / step <= 7), np.ceil(span / 7))
    inner = [tick for tick in np.arange(low, high, step).tolist() if high - tick > step / 2]
    return list(dict.fromkeys([low, *inner, high]))


def _linear(low: float, high: float, colours: Colormap) -> Scale:
    ticks = np.asarray(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(low, high))
    decimals = max(0, -int(np.floor(np.log10(ticks[1] - ticks[0]) + 1e-9)))
    slack = (high - low) * 1e-9
    inside = ticks[(ticks >= low - slack) & (ticks <= high + slack)].tolist()
    labels = {t: f"{t:z,.{decimals}f}" if decimals < 7 else f"{t:z.12g}" for t in inside}
    return Scale(low, high, colours, labels)


def _logarithmic(floor: float, high: float, known: np.ndarray, words: Words) -> Scale:
    decade = 10.0 ** np.floor(np.log10(floor))
    low = max(step * decade for step in (1, 2, 5) if step * decade <= floor or step == 1)
    low, high = min(low, floor), max(high, 2 * low)
    steps = (1, 2, 5) if high / low < 1000 else (1,)
    powers = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1)
    ticks = [step * 10.0**power for power in powers for step in steps]
    labels = {tick: number(tick) for tick in ticks if low * (1 - 1e-9) <= tick <= high}
    below = words.say("Below {}", number(low)) if known[known < low].any() else "0"
    return Scale(low, high, _style.HEAT, labels, log=True, below=below)
