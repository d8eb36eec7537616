"""Files of regions, flows and boundaries to a graph, as commands and scenario files ask for it."""

import dataclasses
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop import tables
from metapop._support import arguments, as_path, counted, day_text, listing, spelt, warn
from metapop.errors import DataError, GraphError
from metapop.graph._build import UNSTATED, connect, coupling_attributes
from metapop.graph._edges import CodeMatcher
from metapop.graph._fill import check_fill
from metapop.graph._geometry import with_geometry
from metapop.graph._network import Network, RegionIndex
from metapop.graph._nodes import Nodes, read_nodes
from metapop.graph._storage import MANIFEST, graph_files, graph_folder, save_graph

_OF_FLOWS = (
    *("origin", "destination", "flow", "date", "per_days", "scale", "rows", "labels", "fill"),
    *("sheet", "header_row", "year", "dayfirst"),
)


def graph_from_files(
    regions: Path, flows: list[Path], geometry: Path | None, options: Mapping[str, Any]
) -> tuple[nx.DiGraph, list[str], tables.FlowRows | None]:
    """Return the graph, what each table was taken to be, and the rows of flows.

    `options` are named as a scenario's keys, and are left out or None where not given.
    """
    coupling = UNSTATED if options.get("coupling") is None else options["coupling"]
    attributes = coupling_attributes(coupling, options.get("time_away"))
    check_fill(fill := options.get("fill"), GraphError)
    shared = ("encoding", "decimal", "combine", "where", "unreadable")
    own = {name: options.get(f"regions_{name}") for name in ("sheet", "header_row")}
    found: set[Any] = set()
    asked = {name: options.get(name) for name in ("key", "population", *shared)}
    with spelt(renamed={name: f"regions_{name}" for name in own}):
        options_of_regions = tables.Options.of(asked | own | {"where_found": found})
        nodes, crs, about = _read_regions(regions, options_of_regions)
    nodes, crs = with_geometry(nodes, crs, geometry, tables.Options.of(options, "encoding"))
    matcher = CodeMatcher(RegionIndex(nodes, list(nodes.values())))
    asked = {**options, "is_place": matcher.knows, "where_found": found}
    if options.get("scale") == tables.POPULATION:
        asked["scale"] = _Residents(matcher, nodes)
    rows, readings = tables.load_flows(flows, tables.Options.of(asked)) if flows else (None, [])
    if not flows:
        tables.warn_of_unused("no flows were given", **{k: options.get(k) for k in _OF_FLOWS})
    for name in (options.get("where") or {}).keys() - found:
        raise DataError(
            f"neither the regions nor the flows have a column {name!r}. "
            f"Check {arguments(where=...)}."
        )
    G = connect(
        nodes, crs, rows, fill, str(regions), attributes, skipping=options_of_regions.skipping
    )
    return G, [about, *readings], rows


def _read_regions(path: Path, options: tables.Options) -> tuple[Nodes, Any, str]:
    """Counting rows is meant for a list of trips, unless the regions are a list of people too."""
    if options.combine == "count":
        with suppress(DataError):
            return read_nodes(path, dataclasses.replace(options, combine=None))
    return read_nodes(path, options)


class _Residents(dict[Any, float]):
    """Populations by any name that a region answers to."""

    def __init__(self, matcher: CodeMatcher, nodes: Nodes) -> None:
        super().__init__((key, node["population"]) for key, node in nodes.items())
        self._matcher, self._people = matcher, list(self.values())

    def __missing__(self, label: str) -> float:
        if (position := self._matcher.find(label)) is None:
            raise KeyError(label)
        return self._people[position]


def ingest_tables(
    files: list[str], regions: Path, geometry: Path | None, out: Path, options: Mapping[str, Any]
) -> tuple[list[str], list[Path]]:
    """Write the graph folder. Return an account of the import, and the files written."""
    earlier = graph_files(as_path(out))  # first, since it finishes a write that was stopped
    paths, others = (
        tables.expand_paths(files),
        [path for path in (regions, geometry, options["labels"]) if path],
    )
    took_in_earlier = (as_path(out) / MANIFEST).resolve() in {path.resolve() for path in paths}
    paths = tables.apart_from(paths, others + earlier * took_in_earlier)
    G, readings, flows = graph_from_files(regions, paths, geometry, options)
    written = save_graph(G, graph_folder(out), inputs=[*paths, *others])
    assert flows is not None
    return [*readings, "", *_account(G, flows, options["fill"])], written


def _account(G: nx.DiGraph, flows: tables.FlowRows, fill: str | None) -> Iterator[str]:
    network = Network(G)
    shapes = sum("geometry" in node for node in network.nodes)
    people = network.population.sum()
    yield f"Regions:  {len(G):,}, with {people:,.0f} people; {shapes:,} can be mapped"
    days, listed = network.days, pd.Index([0] if flows.day is None else flows.day).unique()
    if days is None:
        yield "Dates:    none, so every day has the same flows"
    else:
        yield f"Dates:    {day_text(days[0])} to {day_text(days[-1])} ({len(days):,} in all)"
        if len(filled := days.difference(listed)):
            yield f"Filled:   {listing(map(day_text, filled))} ({fill})"
    yield from _travel(network)
    if within := flows.flow[flows.origin == flows.destination].sum():
        yield (
            f"Left out: {within / len(listed):,.0f} people a day who stay in their own region, "
            f"{within / flows.flow.sum():.1%} of those listed"
        )
    if alone := [network.index.label(i) for i, key in enumerate(G) if not G.degree(key)]:
        yield f"No travel to or from: {listing(alone)}"


def _travel(network: Network) -> Iterator[str]:
    leaving = np.array(
        [np.bincount(network.origin, day, len(network.nodes)) for day in network.flows()]
    )
    moved, outside = leaving.sum(axis=1).mean(), network.outflow().sum(axis=1).mean()
    edges = counted(len(network.origin), "edge")
    yield f"Travel:   {moved:,.0f} people a day on {edges}, as {network.coupling}"
    if outside:
        yield f"Covered:  {moved / (moved + outside):.1%} of departures; the rest leave the graph"
    share = leaving.max(axis=0) / np.maximum(network.population, 1e-9)
    busiest = int(share.argmax())
    label, most = network.index.label(busiest), leaving[:, busiest].max()
    if share[busiest] > 1:
        warn(
            f"{most:,.0f} people leave {label} in a day, but only "
            f"{network.population[busiest]:,.0f} live there. "
            "Check the units, --per-days, --scale and --rows."
        )
    elif most:
        yield f"Busiest:  {label}, where up to {share[busiest]:.1%} of the people leave in a day"
