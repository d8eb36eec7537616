"""Write a graph as a folder of plain files."""

import json
import os
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import (
    PathLike,
    as_path,
    check_memory,
    listing,
    read_whole,
    shortage_reported,
    staged_folder,
)
from metapop.errors import DataError, GraphError
from metapop.graph._network import Network
from metapop.graph._storage._encoding import EncodedGraph, encode_graph
from metapop.tables import MAX_BYTES, as_code, write_csv

FORMAT, VERSION = "metapop-graph", 1
GRAPH_FILES = "graph.json", "regions.csv", "flows.csv", "boundaries.geojson"
MANIFEST, REGIONS, FLOWS, BOUNDARIES = GRAPH_FILES
NAME_COLUMNS = ("name", "name_en")
_SMALLER = "Use fewer days or edges, or merge regions with aggregate."
_BYTES_TO_WRITE_A_FLOW = 70  # measured, as is the figure for reading


def write_graph(G: nx.Graph, folder: PathLike) -> list[Path]:
    """Save a graph as `regions.csv`, `flows.csv`, `graph.json` and `boundaries.geojson`.

    A graph that is already in the folder is replaced, all at once or not at all. Attributes
    whose names begin with `_` are not saved, and a warning names any other that cannot be.

    Parameters
    ----------
    G : networkx.Graph
        Regions with `population` in people, and edges with `flow` in people per day.
    folder : path
        Made if it does not exist.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 500}, [("A", "B", 20)])
    >>> [path.name for path in write_graph(G, "two-towns")]
    ['regions.csv', 'flows.csv', 'graph.json']
    """
    return save_graph(G, graph_folder(folder))


def graph_folder(folder: PathLike) -> Path:
    """Return the folder, unless a graph saved there would replace someone's own tables."""
    target = as_path(folder)
    others = [file.name for file in graph_files(target)]
    if others and MANIFEST not in others:
        raise DataError(
            f"{target} is not a saved graph, and its {listing(others)} would be overwritten. "
            "Choose another folder."
        )
    return target


def graph_files(folder: Path) -> list[Path]:
    """List those files of a saved graph that the folder has."""
    paths = [folder / name for name in GRAPH_FILES]
    # pathlib would raise where it may not look.
    return read_whole(folder / MANIFEST, lambda: list(filter(os.path.exists, paths)))


@shortage_reported("saving the graph", _SMALLER, GraphError)
def save_graph(G: nx.Graph, folder: PathLike, *, inputs: Iterable[PathLike] = ()) -> list[Path]:
    """Write the folder, unless that would replace one of `inputs`."""
    network = Network(G)
    labels = _labels(network.index.keys)
    _check_room(network, labels, folder)
    network.edge_values.check_every_day()
    encoded = encode_graph(network)
    flows = _flow_table(encoded, network.days, labels)
    tables = {REGIONS: _region_table(network, labels), FLOWS: flows}
    rows = {name: len(table) for name, table in tables.items()}
    texts = {}
    if shapes := sum(shape is not None for shape in encoded.shapes):
        rows[BOUNDARIES], texts[BOUNDARIES] = shapes, _geojson(encoded, labels, network.index.names)
    texts[MANIFEST] = _json_text(_manifest(encoded, network.coupling, labels) | {"rows": rows})
    with staged_folder(folder, inputs=inputs, outdated=[BOUNDARIES], records=[MANIFEST]) as stage:
        for name, table in tables.items():
            write_csv(table, stage / name)
        for name, text in texts.items():
            (stage / name).write_bytes(text.encode("utf-8", "backslashreplace"))
        for file in stage.iterdir():
            _refuse_unreadable(file.name, file.stat().st_size, folder)
    return [as_path(folder) / name for name in (*tables, *texts)]


def _check_room(network: Network, labels: list[str], folder: PathLike) -> None:
    """Refuse flows that cannot fit in their file or in memory, before their table is made."""
    flows, widths = network.edge_values, np.array([len(label.encode()) for label in labels])
    rows = flows.lengths()
    days = np.array([*map(_bytes_of_days, flows.calendars), 0])[flows.calendar_of]
    shortest = widths[network.origin] + widths[network.destination] + len(",,0.0\n")
    _refuse_unreadable(FLOWS, rows @ shortest + days.sum(), folder)
    count = int(rows.sum())
    check_memory(count * _BYTES_TO_WRITE_A_FLOW, f"saving {count:,} flows", _SMALLER, GraphError)


def _bytes_of_days(days: pd.Index) -> int:
    if isinstance(days, pd.DatetimeIndex):
        return len(days) * len("2020-01-01,")
    return sum(len(f"{day},") for day in days)


def _refuse_unreadable(name: str, size: int, folder: PathLike) -> None:
    """Never write what `read_graph` would refuse."""
    if size > MAX_BYTES:
        raise GraphError(
            f"the graph is too large to save in {folder}: its {name} would pass the limit of "
            f"{MAX_BYTES // 2**20:,} MiB for one file. Use fewer days or edges, or simpler shapes."
        )


def _fits_a_cell(text: object) -> bool:
    """Tell whether text comes back unchanged from a CSV file."""
    plain = isinstance(text, str) and text.isprintable() and 0 < len(text) < 10_000
    return plain and as_code(str(text).strip()) == text


def _labels(keys: list[Hashable]) -> list[str]:
    """Return the distinct text that stands for each key in the CSV files."""
    taken = {key for key in keys if _fits_a_cell(key)}
    labels: list[str] = []
    for key in keys:
        label = str(key)
        if not _fits_a_cell(key):
            label = label if _fits_a_cell(label) else f"region {len(labels) + 1}"
            while label in taken:
                label += "+"
            taken.add(label)
        labels.append(label)
    return labels


def _region_table(network: Network, labels: list[str]) -> pd.DataFrame:
    table: dict[str, Any] = {"region": labels}
    for column in NAME_COLUMNS:
        names = [node[column] if _fits_a_cell(node.get(column)) else "" for node in network.nodes]
        if any(names):
            table[column] = names
    people = network.population
    whole = (people == people.round()).all() and people.max() < 2**53
    return pd.DataFrame(table | {"population": people.astype(np.int64) if whole else people})


def _flow_table(encoded: EncodedGraph, days: pd.Index | None, labels: list[str]) -> pd.DataFrame:
    """One row for a constant flow, and one for each of its own days for any other."""
    table: dict[str, Any] = {}
    if days is not None and encoded.calendars:
        own: list[Any] = [*map(days.get_indexer, encoded.calendars), [-1]]
        codes = np.concatenate([own[number] for number in encoded.flow_calendar])
        name = "date" if isinstance(days, pd.DatetimeIndex) else "day"
        table[name] = pd.Categorical.from_codes(codes, days)
    for name, ends in {"origin": encoded.origin, "destination": encoded.destination}.items():
        table[name] = pd.Categorical.from_codes(ends.repeat(encoded.flow_lengths), pd.Index(labels))
    return pd.DataFrame(table | {"flow": encoded.flow})


def _geojson(encoded: EncodedGraph, labels: list[str], names: list[str]) -> str:
    """In the graph's own CRS, since a change of CRS and back would move the vertices."""
    import geopandas

    # Not through GDAL, which rounds coordinates, and leaves out a CRS that has no code.
    frame = geopandas.GeoDataFrame({"region": labels, "name": names}, geometry=encoded.shapes)
    document, crs = frame.dropna().to_geo_dict(drop_id=True), encoded.attributes.get("crs")
    if crs not in (None, "EPSG:4326"):
        document = {"type": None, "crs": {"type": "name", "properties": {"name": crs}}} | document
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")) + "\n"


def _manifest(encoded: EncodedGraph, coupling: str, labels: list[str]) -> dict[str, Any]:
    """Hold whatever the tables do not."""
    regions = {}
    for label, region in zip(labels, encoded.regions, strict=True):
        tabled = ["population", *(name for name in NAME_COLUMNS if _fits_a_cell(region.get(name)))]
        if rest := {name: value for name, value in region.items() if name not in tabled}:
            regions[label] = rest
    origin, destination = encoded.origin, encoded.destination
    return {
        "format": FORMAT,
        "version": VERSION,
        "graph": encoded.attributes | {"coupling": coupling},
        "keys": {text: key for text, key in zip(labels, encoded.keys, strict=True) if key != text},
        "regions": regions,
        "edges": [[labels[origin[e]], labels[destination[e]], x] for e, x in encoded.edges if x],
    }


def _json_text(manifest: dict[str, Any]) -> str:
    """A line for each entry keeps the file short and easy to read."""

    def text(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def section(value: Any) -> str:
        if not isinstance(value, dict) or not value:
            return text(value)
        return "{\n" + ",\n".join(f"    {text(k)}: {text(v)}" for k, v in value.items()) + "\n  }"

    return "{\n" + ",\n".join(f"  {text(k)}: {section(v)}" for k, v in manifest.items()) + "\n}\n"
