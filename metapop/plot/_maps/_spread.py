"""Small maps of one quantity on several days."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from metapop.errors import DataError
from metapop.plot import _style
from metapop.plot._atlas import Atlas
from metapop.plot._common import Outcome, Scale, Words, amount_scale, make_plain, number, sentence
from metapop.plot._maps._canvas import Canvas
from metapop.plot._maps._legend import colour_bar, legend

_PANELS = 6
_MOST_PANELS = 36


def spread_map(
    result: Any,
    quantity: str = "infected",
    dates: Iterable[Any] | None = None,
    *,
    title: str | None = None,
    log: bool | None = None,
    inset: bool = True,
    language: str = "en",
) -> Figure:
    """Map a quantity on several days, side by side and on one colour scale.

    Parameters
    ----------
    result : Result or Ensemble
        An ensemble shows its median.
    quantity : str
        Any expression that a Result answers, such as ``"I / N"`` or ``"cumulative(H)"``.
    dates : list of dates or day numbers, optional
        Default: six days, evenly spaced from the first to the last.
    log : bool, optional
        Whether the scale is logarithmic. Default: if the values span orders of size.
    title, inset, language
        As for `arrival_map`.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 9_000, "B": 5_000}, [("A", "B", 50), ("B", "A", 50)])
    >>> result = mp.simulate(G, mp.models.SI(beta=0.4), initial={"A": {"I": 10}}, days=30)
    >>> spread_map(result, "I / N", dates=[10, 20, 30]).savefig("spread.png")
    """
    words, outcome = Words.of(language), Outcome(result)
    if dates is None:
        dates = outcome.days[
            np.unique(np.linspace(0, len(outcome.days) - 1, _PANELS).round()).astype(int)
        ]
    rows = outcome.rows(dates, _PANELS)
    if len(rows) > _MOST_PANELS:
        raise DataError(
            f"{len(rows)} maps would be too small to read. Choose up to {_MOST_PANELS} dates, "
            "or use animate."
        )
    values, scale, label = spread_values(outcome, quantity, rows, words, log)
    atlas = Atlas.of(outcome.regions, inset)

    columns = 2 if len(rows) == 4 else min(len(rows), max(3, math.ceil(math.sqrt(len(rows)))))
    lines = math.ceil(len(rows) / columns)
    side = min(7.8 / columns, 4.2, 7.5 / lines / atlas.aspect)
    height = lines * (side * atlas.aspect + 0.3) + 0.4 + 0.35 * bool(title)
    figure = _style.new_figure(columns * side + 1.25, height)
    for place, (row, shown) in enumerate(zip(rows, values, strict=True), 1):
        canvas = Canvas(figure.add_subplot(lines, columns, place), atlas, words, detail=0.5)
        canvas.mark_sources(outcome.sources, _style.OPEN_STAR | {"markersize": 10})
        canvas.paint(shown, scale)
        canvas.hatch(np.isnan(shown))
        day = words.day(outcome.days[row])
        make_plain(
            canvas.ax.set_title(sentence(day), size=_style.TEXT_SIZE + 1, color=_style.INK, pad=2)
        )
    colour_bar(figure.axes, scale, label)
    drawn = values[:, atlas.drawn]
    legend(canvas, scale.grey_text(drawn), np.isnan(drawn).any(), figure)
    if title:
        make_plain(figure.suptitle(title, size=_style.TITLE_SIZE, color=_style.INK))
    return figure


def spread_values(
    outcome: Outcome, quantity: str, rows: list[int], words: Words, log: bool | None
) -> tuple[np.ndarray, Scale, str]:
    """Return the values on these rows as (rows, regions), their one scale, and its label."""
    values = outcome.quantile(0.5, quantity)[rows]
    values[np.isinf(values)] = np.nan
    people = outcome.counts_people(quantity)
    label = outcome.caption(quantity, words)
    if outcome.is_ensemble:
        label += "\n" + words.say("median of {} runs", number(outcome.runs))
    return values, amount_scale(values, words, log, people), label
