"""A map of any value by region."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from metapop._support import warn
from metapop.plot._atlas import Atlas
from metapop.plot._common import Values, Words, amount_scale, day_scale, regions_of, set_heading
from metapop.plot._maps._canvas import Canvas, map_size
from metapop.plot._maps._legend import colour_bar, legend
from metapop.plot._style import axes_or_new


def choropleth(
    regions: Any,
    values: pd.Series | Mapping[Any, Any] | str,
    *,
    ax: Axes | None = None,
    title: str | None = None,
    label: str | None = None,
    log: bool | None = None,
    labels: bool | Iterable[Hashable] | None = None,
    inset: bool = True,
    language: str = "en",
) -> Axes:
    """Colour each region by a value.

    Parameters
    ----------
    regions : graph, GeoDataFrame, Result or Ensemble
        What to draw. Points become dots, and a graph with no geometry a network.
    values : Series, mapping or str
        Numbers, dates or lengths of time by region key or name, or the name of a column or
        node attribute. A region with no value is hatched.
    label : str, optional
        The text on the colour bar. Default: the name of `values`.
    log : bool, optional
        Whether the scale is logarithmic. Default: if the values span orders of size.
    ax, title, labels, inset, language
        As for `arrival_map`.

    Examples
    --------
    >>> import metapop as mp
    >>> provinces = mp.china.regions("province")
    >>> ax = choropleth(provinces, provinces["population"] / 1e6, label="Million people")
    >>> ax.figure.savefig("population.png")
    """
    words, places = Words.of(language), regions_of(regions)
    joined = Values.of(values, places, "values")
    numbers = joined.numbers
    if joined.dated and log:
        warn("the values are dates, which have no logarithmic scale, so log was not used.")
    scale = day_scale(numbers, True, words) if joined.dated else amount_scale(numbers, words, log)
    atlas, named = Atlas.of(places, inset), places.to_label(labels)
    canvas = Canvas(axes_or_new(ax, *map_size(atlas)), atlas, words)
    canvas.paint(numbers, scale)
    canvas.hatch(np.isnan(numbers))
    canvas.label(named)
    colour_bar([canvas.ax], scale, joined.name if label is None else label, joined.dated)
    legend(canvas, scale.grey_text(numbers[atlas.drawn]), np.isnan(numbers[atlas.drawn]).any())
    set_heading(canvas.ax, title or "")
    return canvas.ax
