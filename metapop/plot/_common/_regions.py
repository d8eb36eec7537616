"""The regions of a picture, from a graph or a GeoDataFrame, and values joined to them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import as_dates, did_you_mean, is_number, listing, warn
from metapop.errors import DataError, GraphError
from metapop.graph import Network, RegionIndex, read_shapes

Link = tuple[int, int, Any]  # origin, destination, flow as the graph gives it


@dataclass(frozen=True)
class Regions:
    """Regions in order. `links` is filled only where there is no geometry to draw."""

    index: RegionIndex
    nodes: Sequence[Mapping[str, Any]]
    english: list[str]
    population: np.ndarray
    geometry: gpd.GeoSeries
    links: list[Link]

    @classmethod
    def of(cls, given: object) -> Self:
        """Read a graph, a checked Network or a GeoDataFrame."""
        if isinstance(given, Network):
            ends = given.origin, given.destination, given.edge_values.given
            crs = given.attributes.get("crs")
            return cls._build(given.index.keys, given.nodes, crs, zip(*ends, strict=True))
        if isinstance(given, nx.Graph):
            at = {key: i for i, key in enumerate(given)}
            links = ((at[a], at[b], edge.get("flow")) for a, b, edge in given.edges(data=True))
            nodes = [node for _, node in given.nodes(data=True)]
            return cls._build(list(given), nodes, given.graph.get("crs"), links)
        if isinstance(given, gpd.GeoSeries):
            given = gpd.GeoDataFrame(geometry=given)
        if isinstance(given, gpd.GeoDataFrame) and given.active_geometry_name is not None:
            return cls._build(list(given.index), _rows(given), given.crs, ())
        raise GraphError(
            f"cannot draw a {type(given).__name__}. Give a Result, a graph, or a GeoDataFrame "
            "with a geometry column."
        )

    @classmethod
    def _build(
        cls, keys: list[Hashable], nodes: Sequence[Mapping], crs: Any, links: Iterable[Link]
    ) -> Self:
        if not keys:
            raise GraphError("there are no regions to draw.")
        index = RegionIndex(keys, nodes)
        shapes, crs = read_shapes(index, nodes, crs)
        geometry = gpd.GeoSeries(shapes, crs=crs)
        english = [
            node["name_en"] if isinstance(node.get("name_en"), str) else name
            for node, name in zip(nodes, index.names, strict=True)
        ]
        people = [node.get("population") for node in nodes]
        population = np.array([float(p) if is_number(p) else np.nan for p in people])
        kept = list(links) if geometry.isna().all() else []
        return cls(index, nodes, english, population, geometry, kept)

    def __len__(self) -> int:
        return len(self.index)

    def positions(self, regions: Any) -> list[int]:
        """Return the positions of one region or of several."""
        one = isinstance(regions, str) or not isinstance(regions, Iterable)
        if one or (isinstance(regions, tuple) and self.index.find(regions) is not None):
            regions = [regions]
        return list(dict.fromkeys(self.index.position(region) for region in regions))

    def to_label(self, labels: Any) -> list[int] | bool | None:
        """Check the `labels` argument of a map: all, none, the default, or some positions."""
        return labels if labels is None or isinstance(labels, bool) else self.positions(labels)

    def match(self, labels: Iterable[Hashable], what: str) -> dict[int, int]:
        """Map each region's position to the place of its label among `labels`."""
        labels = list(labels)
        found: dict[int, int] = {}
        unknown = []
        for place, label in enumerate(labels):
            position = self.index.find(label)
            if position is None:
                unknown.append(label)
            elif found.setdefault(position, place) != place:
                raise DataError(f"{what} has {self.index.label(position)} twice. Keep one value.")
        if not found:
            raise DataError(
                f"{what} names none of the regions. It has {listing(labels, 3) or 'nothing'}, and "
                f"the regions are {listing(self.index.keys, 3)}. Label it by region key or name."
            )
        if unknown:
            hint = did_you_mean(unknown[0], [*self.index.names, *self.english])
            warn(f"{what} has unknown regions, which are not drawn: {listing(unknown)}.{hint}")
        return found


@dataclass(frozen=True)
class Values:
    """A number for each region: NaN where it is missing, and days since 1970 if `dated`."""

    numbers: np.ndarray
    given: np.ndarray
    dated: bool
    name: str

    @classmethod
    def of(cls, values: Any, regions: Regions, what: str) -> Self:
        """Join a Series, a mapping or the name of a column to the regions."""
        series = _as_series(values, regions, what)
        found = regions.match(series.index, what)
        numbers, dated = as_numbers(series, what)
        joined = np.full(len(regions), np.nan)
        joined[list(found)] = numbers[list(found.values())]
        given = np.isin(np.arange(len(regions)), list(found))
        return cls(joined, given, dated, series.name if isinstance(series.name, str) else "")


def as_numbers(series: pd.Series, what: str) -> tuple[np.ndarray, bool]:
    """Return the values as floats, with lengths of time in days, and whether they were dates."""
    if pd.api.types.is_timedelta64_dtype(series):
        series = series.dt.total_seconds() / 86_400
    present = series.notna().to_numpy()
    numbers = np.full(len(series), np.nan)
    known = series[present].tolist()
    dates = as_dates(pd.Index(known))
    if dates is not None:
        numbers[present] = dates.to_numpy("datetime64[D]").astype(float)
        return numbers, True
    for label, value in zip(series.index[present], known, strict=True):
        if not (is_number(value) or isinstance(value, bool)) or not np.isfinite(float(value)):
            raise DataError(
                f"{what} has {value!r:.60} for {label!r}. Give finite numbers or dates, and NaN "
                "where there is none."
            )
    numbers[present] = known
    return numbers, pd.api.types.is_datetime64_any_dtype(series)


def as_day_value(number: float, dated: bool) -> Any:
    """Turn one number from `as_numbers` back into a date or a day number."""
    return pd.Timestamp(np.datetime64(round(number), "D")) if dated else number


def _as_series(values: Any, regions: Regions, what: str) -> pd.Series:
    keys = pd.Index(regions.index.keys, tupleize_cols=False)
    if isinstance(values, str):
        columns = {name for node in regions.nodes for name in node}
        if values not in columns:
            raise DataError(f"the regions have no {values!r}.{did_you_mean(values, columns)}")
        return pd.Series([node.get(values) for node in regions.nodes], keys, name=values)
    if isinstance(values, Mapping):
        return pd.Series(list(values.values()), pd.Index(list(values), tupleize_cols=False))
    if not isinstance(values, pd.Series):
        raise DataError(
            f"{what} is a {type(values).__name__}. Give a Series or a mapping by region, or the "
            "name of a column."
        )
    return values


def _rows(frame: gpd.GeoDataFrame) -> list[dict[str, Any]]:
    if frame.index.has_duplicates:
        raise DataError(
            f"the GeoDataFrame has {frame.index[frame.index.duplicated()][0]!r} twice in its "
            "index. Join each region's rows with dissolve()."
        )
    # A file that was just read has its codes in a column, and row numbers for an index.
    numbered = pd.api.types.is_integer_dtype(frame.index)
    codes = [
        name
        for name, column in frame.items()
        if numbered and pd.api.types.is_string_dtype(column) and column.is_unique
    ]
    rows = []
    for (_, row), shape in zip(frame.iterrows(), frame.geometry, strict=True):
        aliases = row.get("aliases")
        listed = isinstance(aliases, Iterable) and not isinstance(aliases, str)
        others = [*(aliases if listed else [aliases]), *(row[name] for name in codes)]
        rows.append({**row, "geometry": shape, "aliases": others})
    return rows
