"""Read back the folder that `write_graph` wrote."""

import json
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop import tables
from metapop._support import (
    PathLike,
    as_path,
    check_memory,
    check_version,
    damage_reported,
    read_whole,
    shortage_reported,
)
from metapop.errors import DataError, GraphError
from metapop.graph._network import Network, checked_coupling
from metapop.graph._storage._encoding import CONSTANT, EncodedGraph, decode_graph, pieces
from metapop.graph._storage._write_folder import (
    BOUNDARIES,
    FLOWS,
    FORMAT,
    MANIFEST,
    NAME_COLUMNS,
    REGIONS,
    VERSION,
)

_AGAIN = "Write the graph again, or build one from edited tables with region_graph."
_SMALLER = "Open it where there is more memory, and save it with fewer days or edges."
_BYTES_TO_READ_A_FLOW = 120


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
    with shortage_reported(f"the graph in {folder}", _SMALLER, DataError):
        return read_whole(folder / MANIFEST, lambda: _read_graph(folder))


def _read_graph(folder: Path) -> nx.DiGraph:
    manifest = _read_manifest(folder)
    with _damage_reported(folder / MANIFEST):
        G = decode_graph(_encoded(folder, manifest))
        checked_coupling(G.graph["coupling"])  # always written, so never left to its default
        network = Network(G)
        for values in (network.outflow_values, network.inflow_values):
            for _ in values.blocks(network.days, np.arange(len(G))):  # each is checked as it comes
                pass
    return G


def _encoded(folder: Path, manifest: dict[str, Any]) -> EncodedGraph:
    rows = manifest["rows"]
    regions = _regions(_read_table(folder / REGIONS, rows[REGIONS]))
    for label, attributes in manifest["regions"].items():
        regions[label] |= attributes
    labels, keys = pd.Index(list(regions)), {label: label for label in regions} | manifest["keys"]
    with suppress(OSError):  # reading it says what is wrong
        # A damaged count must not pass for a lack of memory.
        count = min(rows[FLOWS], (folder / FLOWS).stat().st_size // len("A,B,1\n"))
        check_memory(
            count * _BYTES_TO_READ_A_FLOW, f"reading {folder / FLOWS}", _SMALLER, DataError
        )
    flows = _flows(_read_table(folder / FLOWS, rows[FLOWS]), labels)
    pairs = zip(labels[flows[1]], labels[flows[2]], strict=True)
    position = {pair: edge for edge, pair in enumerate(pairs)}
    edges = [[position[i, j], attributes] for i, j, attributes in manifest["edges"]]
    found = _shapes(folder / BOUNDARIES, labels, rows[BOUNDARIES]) if BOUNDARIES in rows else {}
    nodes, shapes = list(regions.values()), list(map(found.get, labels))
    return EncodedGraph(list(keys.values()), manifest["graph"], nodes, edges, shapes, *flows)


def _damage_reported(path: Path) -> AbstractContextManager[None]:
    def message(error: Exception) -> str:
        damaged = f"is damaged, or does not fit the files beside it ({error!r:.120}). {_AGAIN}"
        return f"{path}: {error}" if isinstance(error, GraphError) else f"{path} {damaged}"

    return damage_reported(message)


def _read_json(path: Path) -> Any:
    with _damage_reported(path):
        return json.loads(tables.to_utf8(tables.read_bytes(path), path, "utf-8")[0])


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    with tables.reading(folder):
        folder.stat()
        is_graph = path.exists()
    if not is_graph:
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
    check_version(path, version, VERSION)
    return manifest


def _read_table(path: Path, expected: int) -> tables.Table:
    """The layout is known, so no row is ever taken for a title, a total or a note."""
    data, encoding = tables.to_utf8(tables.read_bytes(path), path)
    sheet = tables.read_delimited(data, path, encoding)
    used = np.flatnonzero(sheet.cells.any(axis=1))[1:]
    if len(used) != expected:
        raise DataError(
            f"{path} has {len(used):,} rows, but was written with {expected:,}. It is cut short "
            f"or was edited. {_AGAIN}"
        )
    if sheet.open_width is not None:
        raise DataError(f"{path} is cut short: its last row has no end. {_AGAIN}")
    header = tuple(name.lower().replace(" ", "_") for name in sheet.row(0))
    table = tables.Table(sheet, tables.Options(decimal="."), header, 1, sheet.cells[used], used + 1)
    unnamed = [column for column, name in enumerate(table.header) if not name]
    tables.refuse_cells(table, unnamed, table.cells[:, unnamed] != 0, f"has no header. {_AGAIN}")
    return table


def _column(table: tables.Table, name: str) -> int:
    return tables.named_column(table.header, name, table.source)


def _people(table: tables.Table, name: str) -> np.ndarray:
    column = _column(table, name)
    values = table.numbers(column, required=True)
    tables.refuse_cells(table, [column], values < 0, "is negative. Give people, zero or more.")
    return values


def _regions(table: tables.Table) -> dict[str, dict[str, Any]]:
    column = _column(table, "region")
    labels = table.codes(column)
    repeated = pd.Index(labels).duplicated()
    tables.refuse_cells(table, [column], repeated, "is listed twice. Keep one row.")
    names = {
        n: table.codes(_column(table, n), required=False) for n in NAME_COLUMNS if n in table.header
    }
    regions: dict[Any, dict[str, Any]] = {}
    for row, people in enumerate(_people(table, "population").tolist()):
        region = regions[labels[row]] = {n: texts[row] for n, texts in names.items() if texts[row]}
        region["population"] = int(people) if people.is_integer() and people < 2**53 else people
    return regions


def _ends(table: tables.Table, name: str, labels: pd.Index) -> np.ndarray:
    column = _column(table, name)
    codes = table.codes(column)
    positions = labels.get_indexer(codes.categories)[codes.codes]
    tables.refuse_cells(table, [column], positions < 0, f"is not in {REGIONS}. Correct it.")
    return positions


def _flows(table: tables.Table, labels: pd.Index) -> tuple[Any, ...]:
    """Return the fields of an EncodedGraph from `calendars` on."""
    if not len(table):
        return [], *np.empty((4, 0), dtype=int)
    origin, destination = (_ends(table, name, labels) for name in ("origin", "destination"))
    edge = pd.factorize(origin * len(labels) + destination)[0]
    day, days = _days(table)
    repeated = pd.Index(edge * (len(days) + 1) + day + 1).duplicated()
    repeated |= (day < 0) & (np.bincount(edge)[edge] > 1)
    problem = "is a second flow for the same regions and day. Keep one row."
    tables.refuse_cells(table, [_column(table, "flow")], repeated, problem)
    order = np.argsort(edge, kind="stable")
    known: dict[bytes, int] = {}
    numbers = [
        CONSTANT if own[0] < 0 else known.setdefault(own.tobytes(), len(known))
        for own in pieces(day[order], np.bincount(edge))
    ]
    calendars = [days[np.frombuffer(own, day.dtype)] for own in known]
    first, flow = np.unique(edge, return_index=True)[1], _people(table, "flow")[order]
    return calendars, origin[first], destination[first], np.array(numbers), flow


def _days(table: tables.Table) -> tuple[np.ndarray, pd.Index]:
    """Return each row's position among the days, which is -1 for a constant flow."""
    day = np.full(len(table), -1)
    for name in {"date", "day"}.intersection(table.header):
        column = _column(table, name)
        dated = table.cells[:, column] != 0
        found = tables.read_days(table if dated.all() else table.take(dated), column)
        day[dated], days = pd.factorize(pd.Index(found))
        return day, days.rename(name)
    return day, pd.RangeIndex(0)


def _shapes(path: Path, labels: pd.Index, expected: int) -> dict[str, Any]:
    import shapely
    from shapely.geometry import shape

    with _damage_reported(path):
        features, empty = _read_json(path)["features"], shapely.Polygon()  # null in GeoJSON
        shapes = {one["properties"]["region"]: shape(one["geometry"] or empty) for one in features}
        if (found := labels.isin(shapes).sum()) != expected or len(shapes) != expected:
            raise ValueError(f"{found} boundaries of its regions in place of {expected}")
        if not np.isfinite(shapely.get_coordinates(list(shapes.values()))).all():
            raise ValueError("a coordinate is not a number")
    return shapes
