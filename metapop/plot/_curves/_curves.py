"""A quantity over time: for regions, for scenarios, with bands and with observations."""

from collections.abc import Hashable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from metapop._support import day_text, listing, warn
from metapop.errors import DataError
from metapop.plot import _common, _style
from metapop.plot._curves._date_axis import DayLabels, DayTicks
from metapop.plot._curves._observed import observations, on_days

_DASHES = ("-", "--", ":", "-.")
_BANDS = ((0.05, 0.95), (0.25, 0.75))
_LOG_DECADES = 6
_LARGEST = 1e300  # Matplotlib's arithmetic overflows on anything larger
_POINTS: dict[str, Any] = {"marker": "o", "ms": 3.6, "mfc": "white", "mew": 0.9, "ls": "none"}
_Region = int | None  # a position among the first result's regions, or all of them together


def curves(
    results: Any,
    quantity: str = "infected",
    *,
    regions: Hashable | Iterable[Hashable] | None = None,
    observed: pd.Series | pd.DataFrame | None = None,
    period: int | str | None = None,
    ax: Axes | None = None,
    title: str | None = None,
    label: str | None = None,
    log: bool = False,
    language: str = "en",
) -> Axes:
    """Draw a quantity day by day.

    Parameters
    ----------
    results : Result, Ensemble, or a mapping from names to either
        An ensemble is drawn as its median, in bands that hold 50% and 90% of the runs.
    quantity : str
        Any expression that a Result answers, such as ``"incidence(I)"``.
    regions : region or list of regions, optional
        One line for each. Default: the regions in `observed`, or else one line for all regions
        together: their counts are added up, and a share is worked out from those sums.
    observed : Series or DataFrame, optional
        Points to draw, indexed by date or day number. A DataFrame has a column for each region.
        A Series is for the region that is its name, or else for all together.
    period : int or "since_previous", optional
        As for `fit`. A period's total is drawn in its middle, as a mean per day.
    label : str, optional
        The text on the vertical axis. Default: the quantity.
    log : bool
        Whether the vertical axis is logarithmic.
    ax, title, language
        As for `arrival_map`.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 9_000, "B": 5_000}, [("A", "B", 50), ("B", "A", 50)])
    >>> sim = mp.Simulator(G, mp.models.SIR(gamma=0.2), params={"beta": 0.4},
    ...                    initial={"A": {"I": 10}}, days=90)
    >>> runs = {"As it is": sim.run(), "Fewer contacts": sim.run(params={"beta": 0.3})}
    >>> curves(runs, "I", regions=["A", "B"]).figure.savefig("curves.png")
    """
    words, outcomes = _common.Words.of(language), _common.named_outcomes(results)
    first = next(iter(outcomes.values()))
    asked = None if regions is None else first.regions.positions(regions)
    chosen, points = observations(observed, first, asked)
    points, per_day = on_days(points, first, quantity, period)
    looks = _looks(list(outcomes), chosen)
    lines = {name: _runs(outcome, quantity, chosen, first) for name, outcome in outcomes.items()}
    lines = {name: _drawable(runs, quantity, outcomes[name]) for name, runs in lines.items()}
    people = first.counts_people(quantity)
    together = first.together(quantity, words)
    names = {i: together if i is None else words.name(first.regions, i) for i in chosen}
    if log and not any(
        (values > 0).any() for values in map(np.asarray, [*lines.values(), *points.values()])
    ):
        raise DataError("a log axis needs values above zero, and there are none. Use log=False.")

    ax = _style.axes_or_new(ax, 7, 4.2)
    keys: list[Artist] = []
    for (name, region), look in looks.items():
        text = ", ".join(filter(None, [name, names[region] if len(chosen) > 1 or not name else ""]))
        runs = lines[name][:, :, chosen.index(region)]
        keys.append(_draw(ax, outcomes[name], runs, {**look, "label": _common.literal(text)}))
    if any(outcome.is_ensemble for outcome in outcomes.values()):
        keys.append(Patch(color=_style.RULE, lw=0, label=words.say("50% and 90% of runs")))
    for region, series in points.items():
        colour = looks[next(iter(outcomes)), region]["color"] if len(chosen) > 1 else _style.INK
        ax.plot(series.index.to_numpy(), series.to_numpy(), **_POINTS, color=colour, zorder=3)
    if points:
        text = words.say("Observed, mean per day" if per_day else "Observed")
        keys.append(Line2D([], [], **_POINTS, color=_style.INK, label=text))

    _time_axis(ax, first.dated, words)
    _value_axis(ax, first.caption(quantity, words) if label is None else label, log, people)
    _legend(ax, keys)
    _common.set_heading(
        ax, title or "", names[chosen[0]] if len(chosen) == 1 and "" not in outcomes else ""
    )
    return ax


def _looks(names: list[str], regions: list[_Region]) -> dict[tuple[str, _Region], dict[str, Any]]:
    """Give colours to the regions and dashes to the scenarios, or both to whichever varies."""
    colours = _style.LINE_COLOURS
    pairs = list(product(names, regions))
    if len(names) == 1 or len(regions) == 1:
        styles = [(colour, dash) for dash in _DASHES for colour in colours]
    elif len(names) <= len(_DASHES) and len(regions) <= len(colours):
        styles = [(colour, dash) for dash in _DASHES for colour in colours[: len(regions)]]
    else:
        styles = []
    if len(styles) < len(pairs):
        raise DataError(
            f"{len(pairs)} lines could not be told apart. Choose fewer with regions=, or give "
            "each region its own axes with ax=."
        )
    return {pair: {"color": c, "ls": dash} for pair, (c, dash) in zip(pairs, styles, strict=False)}


def _runs(
    outcome: _common.Outcome, quantity: str, chosen: list[_Region], first: _common.Outcome
) -> np.ndarray:
    """Return (runs, days, lines). Regions are added within each run, before any quantile."""
    if chosen != [None]:
        keys = [first.regions.index.keys[i] for i in chosen if i is not None]
        columns = outcome.regions.positions(keys)
        return np.array([table[:, columns] for table in outcome.tables(quantity)])
    return np.array(list(outcome.totals(quantity)))[:, :, None]


def _drawable(runs: np.ndarray, quantity: str, outcome: _common.Outcome) -> np.ndarray:
    """Leave a gap for what no axis can hold."""
    drawable = np.abs(runs) < _LARGEST
    if not drawable.any():
        raise DataError(f"{quantity!r} is not a finite number on any day. Check the expression.")
    if not drawable.all():
        days = listing(map(day_text, outcome.days[~drawable.all(axis=(0, 2))]), 3)
        warn(f"{quantity!r} is not a finite number on {days}, so its line has a gap there.")
    return np.where(drawable, runs, np.nan)


def _draw(ax: Axes, outcome: _common.Outcome, runs: np.ndarray, look: dict[str, Any]) -> Line2D:
    days = outcome.days.to_numpy()
    for band in _BANDS if outcome.is_ensemble else ():
        low, high = np.quantile(runs, band, axis=0)
        ax.fill_between(days, low, high, color=look["color"], alpha=0.17, linewidth=0)
    return ax.plot(days, np.median(runs, axis=0), linewidth=1.7, **look)[0]


def _time_axis(ax: Axes, dated: bool, words: _common.Words) -> None:
    ax.margins(x=0.015)
    if dated:
        ax.xaxis.set_major_locator(DayTicks())
        ax.xaxis.set_major_formatter(DayLabels(words))
    else:
        ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        ax.set_xlabel(words.say("Day"), size=_style.TEXT_SIZE, color=_style.INK)
    _common.make_plain(ax.xaxis)


def _value_axis(ax: Axes, label: str, log: bool, people: bool) -> None:
    low, high = ax.dataLim.intervaly
    if log:
        least = 1.0 if people and high >= 10 else high / 10**_LOG_DECADES
        ax.set_yscale("log")
        ax.set_ylim(0.8 * max(least, ax.dataLim.minposy), 1.5 * high)
        ax.yaxis.set_major_locator(
            ticker.LogLocator(subs=(1,) if high / ax.get_ylim()[0] > 300 else (1, 2, 5))
        )
        ax.yaxis.set_minor_formatter(ticker.NullFormatter())
    elif low >= 0:
        ax.set_ylim(0, 1.05 * high or 1)
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _common.number(value)))
    _common.make_plain(ax.set_ylabel(label, size=_style.TEXT_SIZE, color=_style.INK))
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set(color=_style.MUTED, linewidth=0.6)
    ax.tick_params(
        which="both",
        labelsize=_style.SMALL_SIZE,
        labelcolor=_style.INK,
        color=_style.MUTED,
        width=0.6,
    )
    ax.grid(axis="y", color="#e6e8eb", linewidth=0.6)
    ax.set_axisbelow(True)


def _legend(ax: Axes, keys: list[Artist]) -> None:
    place: dict[str, Any] = {"loc": "best", "edgecolor": "none", "framealpha": 0.85}
    if len(keys) > 6:
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    place |= {"facecolor": "white", "labelcolor": _style.INK}
    # Matplotlib hides a label that starts with an underscore, so the texts are set afterwards.
    legend = ax.legend(
        keys, ["."] * len(keys), fontsize=_style.SMALL_SIZE, ncols=1 + len(keys) // 19, **place
    )
    for text, key in zip(legend.get_texts(), keys, strict=True):
        text.set_text(str(key.get_label()))
    _common.make_plain(legend)
