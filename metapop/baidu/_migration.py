"""Baidu's figures once read, and the flows and graphs that follow from them."""

import functools

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import DayLike, listing, warn
from metapop.baidu._account import Reading
from metapop.baidu._figures import (
    DIRECTIONS,
    INDEX,
    PRODUCT,
    SHARE,
    K,
    adcodes,
    dates_of,
    spans_text,
)
from metapop.baidu._flows import Travel, travel
from metapop.china import LEVELS, Names, PopulationSource, label, populations, shapes
from metapop.graph import assemble_graph, checked_coupling


class Migration:
    """The index and the shares that `read` found. It is not built by hand.

    `index` and `shares` are copies to look at. To use changed figures, save them as CSV and
    `read` those files.

    Examples
    --------
    >>> from metapop import baidu
    >>> from metapop._support._settings import bundled
    >>> migration = baidu.read(bundled("example/baidu/migration"))  # made-up figures
    >>> list(migration.index.columns)
    ['date', 'direction', 'adcode', 'index']
    """

    def __init__(self, rows: pd.DataFrame, readings: list[Reading]) -> None:
        self._rows = rows
        self._readings = readings

    def __repr__(self) -> str:
        index, shares, products = np.bincount(self._rows["kind"], minlength=PRODUCT + 1)
        held = f"{index:,} index values, {shares:,} shares"
        held += f", {products:,} values of index × share" if products else ""
        areas, days = self._rows["area"].nunique(), spans_text(self._rows["day"].unique(), 2)
        return f"<Migration: {held}; areas: {areas}; {days}>"

    @functools.cached_property
    def index(self) -> pd.DataFrame:
        """The scale index: ``date``, ``direction`` ("out" or "in"), ``adcode``, ``index``."""
        rows = self._rows[self._rows["kind"] == INDEX]
        return _labelled(rows).assign(index=rows["value"].to_numpy())

    @functools.cached_property
    def shares(self) -> pd.DataFrame:
        """The lists: ``date``, ``direction``, ``adcode``, ``other_adcode``, ``percent``, ``level``.

        ``percent`` of those who leave `adcode` go to `other_adcode`, or of those who enter it
        come from there. ``level`` tells a list of cities from a list of provinces.
        """
        rows = self._rows[self._rows["kind"] == SHARE]
        return _labelled(rows).assign(
            other_adcode=adcodes()[rows["other"]],
            percent=rows["value"].to_numpy(),
            level=np.array(LEVELS, dtype=object)[rows["level"]],
        )

    def flows(
        self,
        level: str = "city",
        *,
        k: float = K,
        start: DayLike | None = None,
        end: DayLike | None = None,
        fill: str | None = None,
        apart: Names | None = None,
    ) -> pd.DataFrame:
        """Return the edges of `graph` as a table. It needs no populations.

        The arguments are those of `graph`.

        Returns
        -------
        DataFrame
            ``date``, ``origin``, ``destination`` and ``flow`` (people per day, above zero).

        Examples
        --------
        >>> from metapop import baidu
        >>> from metapop._support._settings import bundled
        >>> migration = baidu.read(bundled("example/baidu/migration"))  # made-up figures
        >>> migration.flows(start="2020-01-10", end="2020-01-12")["date"].nunique()
        3
        """
        return travel(self._rows, level, k=k, start=start, end=end, fill=fill, apart=apart).table()

    def graph(
        self,
        level: str = "city",
        *,
        k: float = K,
        start: DayLike | None = None,
        end: DayLike | None = None,
        fill: str | None = None,
        apart: Names | None = None,
        population: PopulationSource | None = None,
        coupling: str = "rates",
    ) -> nx.DiGraph:
        """Return a graph of every region that the lists name, with daily flows and boundaries.

        An edge carries index × share / k × 10,000 people, from the origin's move-out list, or
        else from the destination's move-in list. Shares are never rescaled: what the lists leave
        out becomes a region's ``outflow`` and ``inflow``. A missing list takes the nearest day's
        shares, with a warning.

        Parameters
        ----------
        level
            ``"city"`` or ``"province"``.
        k
            The index per 10,000 people. See `calibrate`. It is kept as ``G.graph["baidu_k"]``.
        start, end
            The first and last date. By default, those with both lists and indexes.
        fill
            For a missing index: ``"previous"``, ``"interpolate"`` or ``"zero"``.
        apart
            Cities to take out of their provinces, at that level. By default, each city that has
            lists where its province has none. Pass ``()`` to add such cities up instead.
        population
            As in `metapop.china.regions`.
        coupling
            What a flow means to the engine. With ``"counts"``, the New Year's travel can empty
            a city of migrant workers.

        Examples
        --------
        >>> from metapop import baidu
        >>> from metapop._support._settings import bundled
        >>> example = bundled("example/baidu")  # made-up figures
        >>> G = baidu.read(example / "migration").graph(population=example / "population.csv")
        >>> G.nodes["420100"]["name_en"], G.has_edge("420100", "420900")
        ('Wuhan', True)
        """
        checked_coupling(coupling)
        found = travel(self._rows, level, k=k, start=start, end=end, fill=fill, apart=apart)
        return graph_of(found, populations(found.codes, population), coupling)


def graph_of(found: Travel, people: list[float], coupling: str) -> nx.DiGraph:
    """Join flows, populations and boundaries."""
    _warn_of_too_few(found, np.array(people))
    table = shapes(found.codes)
    nodes = table.assign(population=people).to_dict("index")
    for name, unlisted in zip(("outflow", "inflow"), found.unlisted, strict=True):
        for node, daily in zip(nodes.values(), unlisted, strict=True):
            if daily.any():
                node[name] = daily
    G = assemble_graph(
        nodes,
        found.origin,
        found.destination,
        found.flow,
        dates=found.dates,
        coupling=coupling,
        crs=table.crs.to_string(),
    )
    G.graph["baidu_k"] = found.k
    return G


def _warn_of_too_few(found: Travel, people: np.ndarray) -> None:
    """Chinese yearbooks count in ten thousands, and a copied column often loses that unit."""
    daily = found.flow.mean(axis=1)
    moving = [np.bincount(end, daily, len(people)) for end in (found.origin, found.destination)]
    most = np.max(moving + found.unlisted.mean(axis=2), axis=0)
    if len(short := np.flatnonzero(most > people)):
        worst = short[np.argmax(most[short])]
        warn(
            f"more people leave or enter {listing((label(found.codes[i]) for i in short), 3)} on "
            f"an average day than live there, such as {most[worst]:,.0f} against "
            f"{people[worst]:,.0f}. Check k, and that populations are in people, not in 万."
        )


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "date": dates_of(rows["day"]),
        "direction": np.array(DIRECTIONS, dtype=object)[rows["direction"]],
        "adcode": adcodes()[rows["area"]],
    }
    return pd.DataFrame(columns)
