"""Read back the folder that `write_graph` wrote."""

import json
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import PathLike, as_path
from metapop.errors import DataError, GraphError
from metapop.graph._network import Network, checked_coupling, checked_crs
from metapop.graph._storage._tagged import decode_attributes
from metapop.graph._storage._write_folder import (
    BOUNDARIES,
    FLOWS,
    FORMAT,
    MANIFEST,
    NAME_COLUMNS,
    REGIONS,
    VERSION,
)
from metapop.tables import (
    Options,
    Table,
    missing_file,
    named_column,
    read_bytes,
    read_days,
    read_delimited,
    refuse_cells,
    to_utf8,
)

_AGAIN = "Write the graph again, or build one from edited tables with region_graph."


def read_graph(folder: PathLike) -> nx.DiGraph:
    """Open a graph that `write_graph` or `metapop ingest` saved.

    Parameters
    ----------
    folder : path
        Holds `graph.json`, `regions.csv`, `flows.csv` and perhaps `boundaries.geojson`.

    Returns
    -------
    networkx.DiGraph
        With the keys, populations (people), flows (people per day) and attributes it had.

    Examples
    --------
    >>> import metapop as mp
    >>> _ = mp.write_graph(mp.region_graph({1: 1000, 2: 500}, [(1, 2, 20)]), "two-towns")
    >>> list(read_graph("two-towns").edges(data="flow"))
    [(1, 2, 20.0)]
    """
    folder = as_path(folder)
    manifest = _read_manifest(folder)
    with _damage_reported(folder / MANIFEST):
        G = nx.DiGraph()
        G.graph.update(decode_attributes(manifest["graph"]))
        checked_coupling(G.graph["coupling"])  # always written, so never left to its default
        if G.graph.get("crs") is not None:
            G.graph["crs"] = checked_crs(G.graph["crs"])
        rows = manifest["rows"]
        keys = _add_regions(G, _read_table(folder / REGIONS, rows[REGIONS]), manifest)
        _add_flows(G, _read_table(folder / FLOWS, rows[FLOWS]), keys)
        for origin, destination, attributes in manifest["edges"]:
            G.edges[keys[origin], keys[destination]].update(decode_attributes(attributes))
        if BOUNDARIES in rows:
            _add_shapes(G, folder / BOUNDARIES, keys, rows[BOUNDARIES])
        network = Network.of(G)
        network.outflow()
        network.inflow()
    return G


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except GraphError as error:
        raise DataError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # any value in the JSON may be of any type
        raise DataError(
            f"{path} is damaged, or does not fit the files beside it ({error!r:.120}). {_AGAIN}"
        ) from error


def _read_json(path: Path) -> Any:
    with _damage_reported(path):
        return json.loads(to_utf8(read_bytes(path), path, "utf-8")[0])


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not folder.exists():
        raise missing_file(folder)
    if not path.exists():
        raise DataError(
            f"{folder} is not a saved graph: that is a folder with a {MANIFEST} in it. "
            "Make one with `metapop ingest` or write_graph."
        )
    manifest = _read_json(path)
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise DataError(f"{path} was not written by metapop. Check the folder.")
    version = manifest.get("version")
    if type(version) is not int or version < 1:
        raise DataError(f"{path} is damaged: its format version is {version!r}. {_AGAIN}")
    if version > VERSION:
        raise DataError(
            f"{path} has format version {version}, and this metapop reads up to version {VERSION}. "
            "Upgrade metapop to open it."
        )
    return manifest


def _read_table(path: Path, expected: int) -> Table:
    """The layout is known, so no row is ever taken for a title, a total or a note."""
    data, encoding = to_utf8(read_bytes(path), path)
    sheet = read_delimited(data, path, encoding)
    used = np.flatnonzero(sheet.cells.any(axis=1))[1:]
    if len(used) != expected:
        raise DataError(
            f"{path} has {len(used):,} rows, but was written with {expected:,}. It is cut short "
            f"or was edited. {_AGAIN}"
        )
    if sheet.open_width is not None:
        raise DataError(f"{path} is cut short: its last row has no end. {_AGAIN}")
    header = tuple(name.lower().replace(" ", "_") for name in sheet.row(0))
    table = Table(sheet, Options(decimal="."), header, 1, sheet.cells[used], used + 1)
    unnamed = [column for column, name in enumerate(table.header) if not name]
    refuse_cells(table, unnamed, table.cells[:, unnamed] != 0, f"has no header. {_AGAIN}")
    return table


def _column(table: Table, name: str) -> int:
    return named_column(table.header, name, table.source)


def _people(table: Table, name: str) -> np.ndarray:
    column = _column(table, name)
    values = table.numbers(column, required=True)
    refuse_cells(table, [column], values < 0, "is negative. Give people, zero or more.")
    return values


def _add_regions(G: nx.DiGraph, table: Table, manifest: dict[str, Any]) -> dict[str, Hashable]:
    column = _column(table, "region")
    labels = table.codes(column)
    refuse_cells(table, [column], pd.Index(labels).duplicated(), "is listed twice. Keep one row.")
    names = {
        name: table.codes(_column(table, name), required=False)
        for name in NAME_COLUMNS
        if name in table.header
    }
    keys = {label: label for label in labels} | decode_attributes(manifest["keys"])
    for row, (label, people) in enumerate(zip(labels, _people(table, "population"), strict=True)):
        node = {name: texts[row] for name, texts in names.items() if texts[row]}
        node["population"] = (
            int(people) if people.is_integer() and people < 2**53 else float(people)
        )
        G.add_nodes_from([(keys[label], node)])
    for label, attributes in manifest["regions"].items():
        G.nodes[keys[label]].update(decode_attributes(attributes))
    if len(G) != len(keys):
        raise ValueError("its keys are not those of the regions")
    return keys


def _ends(table: Table, name: str, labels: pd.Index) -> np.ndarray:
    column = _column(table, name)
    codes = table.codes(column)
    positions = labels.get_indexer(codes.categories)[codes.codes]
    refuse_cells(table, [column], positions < 0, f"is not in {REGIONS}. Correct it.")
    return positions


def _add_flows(G: nx.DiGraph, table: Table, keys: dict[str, Hashable]) -> None:
    if not len(table):
        return
    labels, nodes = pd.Index(list(keys)), list(keys.values())
    origin, destination = (_ends(table, name, labels) for name in ("origin", "destination"))
    edge = pd.factorize(origin * len(labels) + destination)[0]
    day, days = _days(table)
    repeated = pd.Index(edge * (len(days) + 1) + day + 1).duplicated()
    repeated |= (day < 0) & (np.bincount(edge)[edge] > 1)
    problem = "is a second flow for the same regions and day. Keep one row."
    refuse_cells(table, [_column(table, "flow")], repeated, problem)
    order = np.argsort(edge, kind="stable")
    flow, day = _people(table, "flow")[order], day[order]
    # An array stands for the graph's dates, or without those for days 1, 2, 3 and so on.
    usual = days.get_indexer(G.graph.get("dates", pd.RangeIndex(1, len(days) + 1)))
    calendars: dict[bytes, pd.Index] = {}
    stops = np.cumsum(np.bincount(edge)).tolist()
    for start, stop in zip([0, *stops], stops, strict=False):
        own = day[start:stop]
        value: Any = flow[start:stop]
        if own[0] < 0:
            value = float(value[0])
        elif not np.array_equal(own, usual):
            if own.tobytes() not in calendars:
                calendars[own.tobytes()] = days[own]
            value = pd.Series(value, index=calendars[own.tobytes()])
        G.add_edge(nodes[origin[order[start]]], nodes[destination[order[start]]], flow=value)


def _days(table: Table) -> tuple[np.ndarray, pd.Index]:
    """Return each row's position among the days, which is -1 for a constant flow."""
    day = np.full(len(table), -1)
    for name in {"date", "day"}.intersection(table.header):
        column = _column(table, name)
        dated = table.cells[:, column] != 0
        found = read_days(table if dated.all() else table.take(dated), column)
        day[dated], days = pd.factorize(pd.Index(found))
        return day, days.rename(name)
    return day, pd.RangeIndex(0)


def _add_shapes(G: nx.DiGraph, path: Path, keys: dict[str, Hashable], expected: int) -> None:
    from shapely import get_coordinates
    from shapely.geometry import shape

    with _damage_reported(path):
        features = _read_json(path)["features"]
        shapes = {keys[one["properties"]["region"]]: shape(one["geometry"]) for one in features}
        if len(shapes) != expected:
            raise ValueError(f"{len(shapes)} boundaries in place of {expected}")
        if not np.isfinite(get_coordinates(list(shapes.values()))).all():
            raise ValueError("a coordinate is not a number")
    nx.set_node_attributes(G, shapes, "geometry")
