"""Maps of when an outbreak reaches each region, and of how likely it is to."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from metapop._support import warn
from metapop.errors import DataError
from metapop.plot import _common
from metapop.plot._atlas import Atlas
from metapop.plot._maps._canvas import Canvas, map_size
from metapop.plot._maps._legend import colour_bar, legend
from metapop.plot._style import MOST_STARS, axes_or_new


@dataclass(frozen=True)
class _Content:
    """What one map says. `grey` explains the regions whose value is NaN."""

    values: _common.Values
    scale: _common.Scale
    notes: list[str]
    bar: str
    title: str
    subtitle: str = ""
    grey: str = ""


def arrival_map(
    regions: Any,
    arrival: pd.Series | Mapping[Any, Any] | str | None = None,
    *,
    ax: Axes | None = None,
    threshold: float = 1,
    by: str = "infected",
    chance_by: Any = None,
    source: Hashable | Iterable[Hashable] | None = None,
    title: str | None = None,
    labels: bool | Iterable[Hashable] | None = None,
    inset: bool = True,
    language: str = "en",
) -> Axes:
    """Map the day on which an outbreak reaches each region.

    Parameters
    ----------
    regions : Result, Ensemble, graph or GeoDataFrame
        An ensemble shows its median day, with runs that never arrive counted as late.
        A graph or GeoDataFrame needs `arrival`.
    arrival : Series, mapping or str, optional
        Dates or day numbers by region key or name, or the name of a column. A missing value
        means not reached; a region that is not listed is hatched as having no data.
    ax : Axes, optional
        Where to draw. Default: a new figure.
    threshold, by
        A region is reached on the first day with `threshold` people or more in the expression
        `by`, as in `Result.arrival`.
    chance_by : date, day number or True, optional
        Map instead the share of an ensemble's runs that arrive by this day. True is the last.
    source : region or list of regions, optional
        Where to put stars. Default: the regions that a run starts with infected people in.
    title : str, optional
        The heading. An empty one leaves out the line under it too.
    labels : bool or list of regions, optional
        Which regions to name, as far as there is room. Default: all of up to 40, else a few.
    inset : bool
        Whether far-off parts go in insets. If not, they are drawn where they lie.
    language : {"en", "zh"}
        The language of names and captions.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 9_000, "B": 5_000}, [("A", "B", 50), ("B", "A", 50)])
    >>> result = mp.simulate(G, mp.models.SI(beta=0.4), initial={"A": {"I": 10}}, days=30)
    >>> arrival_map(result).figure.savefig("arrival.png")
    """
    words, places = _common.Words.of(language), _common.regions_of(regions)
    chance_by = None if chance_by is False else chance_by
    outcome = _common.Outcome(regions, places) if _common.is_outcome(regions) else None
    if outcome is not None and arrival is None:
        content = _simulated(outcome, threshold, by, chance_by, words)
    else:
        _check_given_arrival(arrival, (threshold, by, chance_by) == (1, "infected", None))
        values = _common.Values.of(arrival, places, "arrival")
        content = _days(values, words, words.say("Arrival"), "", words.say("Not reached"))
    starts = [] if outcome is None else outcome.sources
    sources = starts if source is None else places.positions(source)
    if source is not None and len(sources) > MOST_STARS:
        warn(f"source has {len(sources)} regions, and none got a star. Give up to {MOST_STARS}.")
    named = places.to_label(labels)

    atlas = Atlas.of(places, inset)
    canvas = Canvas(axes_or_new(ax, *map_size(atlas)), atlas, words)
    numbers, given = content.values.numbers, content.values.given
    canvas.paint(numbers, content.scale)
    canvas.mark_sources(sources)
    canvas.hatch(~given)
    canvas.label(named, content.notes)
    colour_bar([canvas.ax], content.scale, content.bar, early_on_top=chance_by is None)
    never = np.isnan(numbers) & given & atlas.drawn
    legend(canvas, content.grey if never.any() else "", (~given & atlas.drawn).any())
    if title != "":
        _common.set_heading(canvas.ax, title or content.title, _common.sentence(content.subtitle))
    return canvas.ax


def _check_given_arrival(arrival: object, defaults_kept: bool) -> None:
    if arrival is None:
        raise DataError(
            "a graph or GeoDataFrame has no arrival days of its own. Pass them too, as in "
            "arrival_map(G, result.arrival()), or pass the Result."
        )
    if not defaults_kept:
        raise DataError(
            "threshold, by and chance_by cannot change arrival days that are given. "
            "Leave them out, or pass only the Result or Ensemble."
        )


def _simulated(
    outcome: _common.Outcome, threshold: float, by: str, chance_by: Any, words: _common.Words
) -> _Content:
    if chance_by is not None:
        return _chances(outcome, threshold, by, chance_by, words)
    values = outcome.arrival(threshold, by)["q50"]
    end = words.day(outcome.days[-1])
    rule = outcome.arrival_rule(threshold, by, words)
    first_day = rule and words.say("first day with {}", rule)
    if not outcome.is_ensemble:
        grey = words.say("Not reached by {}", end)
        return _days(values, words, words.say("Arrival"), first_day, grey)
    median = words.say("median of {} runs", _common.number(outcome.runs))
    subtitle = words.say("{}; {}", first_day, median) if rule else median
    grey = words.say("Not reached in most runs by {}", end)
    return _days(values, words, words.say("Median arrival"), subtitle, grey)


def _days(
    values: _common.Values, words: _common.Words, bar: str, subtitle: str, grey: str
) -> _Content:
    scale = _common.day_scale(values.numbers, values.dated, words)
    year = scale.high - scale.low >= 365
    notes = [
        "" if np.isnan(day) else words.day(_common.as_day_value(day, values.dated), year)
        for day in values.numbers
    ]
    bar = bar if values.dated else f"{bar} ({words.say('Day').lower()})"
    return _Content(values, scale, notes, bar, words.say("Arrival of the outbreak"), subtitle, grey)


def _chances(
    outcome: _common.Outcome, threshold: float, by: str, chance_by: Any, words: _common.Words
) -> _Content:
    if not outcome.is_ensemble:
        raise DataError(
            "one run has no chance of arrival. Pass an Ensemble, from Simulator.ensemble(runs)."
        )
    day = outcome.days[-1 if chance_by is True else outcome.row(chance_by, "chance_by")]
    values = outcome.arrival(threshold, by, day)["probability"]
    runs, rule = _common.number(outcome.runs), outcome.arrival_rule(threshold, by, words)
    subtitle = words.say("share of {} runs with {}" if rule else "share of {} runs", runs, rule)
    title = words.say("Chance of arrival by {}", words.day(day))
    notes = [_common.percent(chance) for chance in values.numbers]
    return _Content(
        values, _common.chance_scale(), notes, words.say("Chance of arrival"), title, subtitle
    )
