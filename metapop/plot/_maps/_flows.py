"""A map of the largest flows of people."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap

from metapop._support import as_day, is_number
from metapop.errors import DataError
from metapop.graph import Network
from metapop.plot import _style
from metapop.plot._atlas import Atlas, sides
from metapop.plot._common import Regions, Scale, Words, amount_scale, number, percent, set_heading
from metapop.plot._maps._canvas import Canvas, map_size
from metapop.plot._maps._legend import colour_bar, legend

# Without its palest part, which a thin line could not show against the map.
_COLOURS = ListedColormap(_style.HEAT(np.linspace(0.2, 1, 256)))
_BEND = 0.16
_HALF_WIDTHS = (0.0006, 0.0052)  # as shares of the map's longer side


def flow_map(
    G: nx.Graph,
    date: Any = None,
    *,
    ax: Axes | None = None,
    top: int | None = None,
    title: str | None = None,
    labels: bool | Iterable[Hashable] | None = None,
    inset: bool = True,
    language: str = "en",
) -> Axes:
    """Draw travel as arrows, which are wider and darker for more people per day.

    Parameters
    ----------
    G : graph
        Regions with flows.
    date : date or day number, optional
        The day to draw. Default: the mean of all the days that the flows cover.
    top : int, optional
        How many of the largest flows to draw. The picture says what share of travel they are.
        Default: three for each region, but from 30 to 600.
    ax, title, labels, inset, language
        As for `arrival_map`.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 9_000, "B": 5_000}, [("A", "B", 80), ("B", "A", 50)])
    >>> flow_map(G).figure.savefig("flows.png")
    """
    words, network = Words.of(language), Network(G)
    if top is None:
        top = min(max(3 * len(network.index), 30), 600)
    if not is_number(top) or not top >= 1 or top % 1:
        raise DataError(f"top is {top!r}. Give the number of flows to draw, 1 or more.")
    flows, heading = _flows_on(network, date, words)
    atlas = replace(Atlas.of(Regions.of(network), inset), links=np.empty((0, 2), dtype=int))
    origin, destination = network.origin, network.destination
    drawable = np.flatnonzero((flows > 0) & atlas.drawn[origin] & atlas.drawn[destination])
    shown = drawable[np.argsort(flows[drawable], kind="stable")][-int(top) :]
    named = atlas.regions.to_label(labels)

    canvas = Canvas(_style.axes_or_new(ax, *map_size(atlas)), atlas, words)
    canvas.paint_plain()
    subtitle = "" if len(shown) else words.say("Nobody travels")
    if len(shown):
        scale = _scale(flows[shown], words)
        _draw_arrows(canvas, origin[shown], destination[shown], flows[shown], scale)
        colour_bar([canvas.ax], scale, words.say("People per day"))
    if len(shown) < np.count_nonzero(flows):
        counts = number(len(shown)), number((flows > 0).sum())
        share = percent(flows[shown].sum() / flows.sum())
        subtitle = words.say("The {} largest of {} flows, with {} of all travel", *counts, share)
    ends = np.concatenate([origin[shown], destination[shown]])
    traffic = np.bincount(ends, np.tile(flows[shown], 2), len(atlas.regions))
    canvas.label(named, rank=traffic, over_lines=True)
    legend(canvas)
    if title != "":
        set_heading(canvas.ax, title or heading, subtitle)
    return canvas.ax


def _flows_on(network: Network, date: Any, words: Words) -> tuple[np.ndarray, str]:
    """Return people per day on each edge, and a heading that says for when."""
    days = network.days if date is None else pd.Index([as_day(date, "date", DataError)])
    flows = network.flows(days).mean(axis=0)
    if days is None or not network.edge_values.calendars:
        return flows, words.say("Travel")
    if len(days) == 1:
        return flows, words.say("Travel on {}", words.day(days[0]))
    return flows, words.say("Travel, mean of {} to {}", words.day(days[0]), words.day(days[-1]))


def _scale(flows: np.ndarray, words: Words) -> Scale:
    log = bool(flows.max() > 4 * flows.min())
    scale = amount_scale(flows if log else np.append(flows, 0), words, log)
    return replace(scale, colours=_COLOURS)


def _draw_arrows(
    canvas: Canvas, origin: np.ndarray, destination: np.ndarray, flows: np.ndarray, scale: Scale
) -> None:
    atlas = canvas.atlas
    strength = np.asarray(scale.norm()(flows)) ** 2
    widths = np.interp(strength, (0, 1), _HALF_WIDTHS) * sides(atlas.bounds).max()
    arrows = [
        _arrow(atlas.spots[[i, j]] @ [1, 1j], atlas.radii[[i, j]], width)
        for i, j, width in zip(origin, destination, widths, strict=True)
    ]
    layer = PolyCollection(arrows, array=flows, cmap=scale.colours, norm=scale.norm(), zorder=4.5)
    layer.set(edgecolor="white", linewidth=0.15)
    canvas.ax.add_collection(layer, autolim=False)


def _arrow(ends: np.ndarray, radii: np.ndarray, width: float) -> np.ndarray:
    """Outline an arrow between two complex points. It bends left, clear of the way back."""
    start, end = ends
    length = abs(end - start)
    if not length:
        return np.array([[start.real, start.imag]] * 3)
    width = min(width, length / 10)
    head = min(4 * width + 0.02 * length, length / 3) / length
    first, last = np.minimum((radii + 2 * width) / length, 0.3)
    t = np.append(np.linspace(first, 1 - last - head, 20), 1 - last)
    spine = start + (end - start) * (t + 2j * _BEND * t * (1 - t))
    heading = (end - start) * (1 + 2j * _BEND * (1 - 2 * t[:-1]))
    side = 1j * heading / np.abs(heading) * width * np.linspace(0.45, 1, 20)
    barb = side[-1] / width * max(2.2 * width, 0.4 * head * length)
    shaft, tip = spine[:-1], [spine[-2] + barb, spine[-1], spine[-2] - barb]
    points = np.concatenate([shaft + side, tip, (shaft - side)[::-1]])
    return np.column_stack([points.real, points.imag])
