"""Write a graph as a folder of plain files."""

import json
import os
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import PathLike, as_path, listing, staged_folder, warn
from metapop.errors import DataError, GraphError
from metapop.graph._network import DailyValues, Network, checked_crs, checked_days
from metapop.graph._storage._geojson_text import geojson_text
from metapop.graph._storage._tagged import encode, encode_attributes, has_shape
from metapop.tables import MAX_BYTES, as_code, write_csv

FORMAT, VERSION = "metapop-graph", 1
MANIFEST, REGIONS, FLOWS, BOUNDARIES = (
    "graph.json",
    "regions.csv",
    "flows.csv",
    "boundaries.geojson",
)
NAME_COLUMNS = ("name", "name_en")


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
    others = [name for name in (REGIONS, FLOWS, BOUNDARIES) if _exists(target / name)]
    if others and not _exists(target / MANIFEST):
        raise DataError(
            f"{target} is not a saved graph, and its {listing(others)} would be overwritten. "
            "Choose another folder."
        )
    return target


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (pathlib raises where it may not look)


def save_graph(G: nx.Graph, folder: PathLike, *, inputs: Iterable[PathLike] = ()) -> list[Path]:
    """Write the folder, unless that would replace one of `inputs`."""
    network = Network.of(G)
    labels = _labels(network.index.keys)
    regions, flows = _region_table(network, labels), _flow_table(network, labels)
    shapes = geojson_text(network, labels)
    manifest = _manifest(G, network, labels)
    manifest["rows"] = {REGIONS: len(regions), FLOWS: len(flows)}
    if shapes is not None:
        manifest["rows"][BOUNDARIES] = sum(has_shape(node) for node in network.nodes)
    with staged_folder(folder, inputs=inputs, outdated=[BOUNDARIES]) as stage:
        write_csv(regions, stage / REGIONS)
        write_csv(flows, stage / FLOWS)
        if shapes is not None:
            (stage / BOUNDARIES).write_bytes(shapes.encode("utf-8", "backslashreplace"))
        (stage / MANIFEST).write_bytes(_json_text(manifest).encode("utf-8", "backslashreplace"))
        _refuse_unreadable(stage, folder)
    return [as_path(folder) / name for name in (*manifest["rows"], MANIFEST)]


def _refuse_unreadable(stage: Path, folder: PathLike) -> None:
    """Never write what `read_graph` would refuse."""
    for file in stage.iterdir():
        if file.stat().st_size > MAX_BYTES:
            raise GraphError(
                f"the graph is too large to save in {folder}: its {file.name} would pass the "
                f"limit of {MAX_BYTES // 2**20:,} MiB for one file. Use fewer days or edges, or "
                "simpler shapes."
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


def _flow_table(network: Network, labels: list[str]) -> pd.DataFrame:
    """One row for a constant flow, and one for each of its own days for any other."""
    values = network.edge_values
    days = pd.RangeIndex(0) if network.days is None else network.days
    edges, columns, flows = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
    for number in np.unique(values._calendar_of):
        members = np.flatnonzero(values._calendar_of == number)
        calendar = None if number < 0 else values.calendars[number]
        own = [-1] if calendar is None else days.get_indexer(calendar)
        subset = DailyValues(
            [values.given[edge] for edge in members.tolist()],
            calendar,
            _describer(network, members),
        )
        edges.append(members.repeat(len(own)))
        columns.append(np.tile(own, len(members)))
        flows.append(subset.table(calendar).T.ravel())
    order = np.argsort(np.concatenate(edges), kind="stable")
    edge, column = np.concatenate(edges)[order], np.concatenate(columns)[order]
    table = {
        "origin": pd.Categorical.from_codes(network.origin[edge], labels),
        "destination": pd.Categorical.from_codes(network.destination[edge], labels),
        "flow": np.concatenate(flows)[order],
    }
    if not values.calendars:
        return pd.DataFrame(table)
    name = "date" if isinstance(days, pd.DatetimeIndex) else "day"
    return pd.DataFrame({name: pd.Categorical.from_codes(column, days)} | table)


def _describer(network: Network, edges: np.ndarray) -> Callable[[int], str]:
    return lambda position: network._describe_flow(edges[position])


def _manifest(G: nx.Graph, network: Network, labels: list[str]) -> dict[str, Any]:
    lost: set[str] = set()
    attributes = {**network.attributes, "coupling": network.coupling}
    if attributes.get("crs") is not None:
        attributes["crs"] = checked_crs(attributes["crs"]).to_string()
    if attributes.get("dates") is not None:
        attributes["dates"] = checked_days(attributes["dates"], "G.graph['dates']")
    nodes = {}
    for label, node in zip(labels, network.nodes, strict=True):
        elsewhere = [name for name in NAME_COLUMNS if _fits_a_cell(node.get(name))]
        elsewhere += ["population", "geometry"] if has_shape(node) else ["population"]
        if rest := encode_attributes(node, elsewhere, lost):
            nodes[label] = rest
    label_of = dict(zip(network.index.keys, labels, strict=True))
    edges = [
        [label_of[origin], label_of[destination], rest]
        for origin, neighbours in G.adjacency()
        for destination, edge in neighbours.items()
        if len(edge) > 1
        and origin != destination
        and (rest := encode_attributes(edge, ["flow"], lost))
    ]
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "graph": encode_attributes(attributes, [], lost),
    }
    if lost:
        warn(f"these attributes cannot be saved, and were left out: {listing(sorted(lost))}.")
    return manifest | {"keys": _other_keys(label_of), "regions": nodes, "edges": edges}


def _other_keys(label_of: dict[Hashable, str]) -> dict[str, Any]:
    try:
        return {label: encode(key) for key, label in label_of.items() if key != label}
    except TypeError as error:
        raise GraphError(
            f"region keys of type {error} cannot be saved. Give the regions text, numbers or "
            "tuples as keys, with networkx.relabel_nodes."
        ) from None


def _json_text(manifest: dict[str, Any]) -> str:
    """A line for each entry keeps the file short and easy to read."""

    def text(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def section(value: Any) -> str:
        if not isinstance(value, dict) or not value:
            return text(value)
        return "{\n" + ",\n".join(f"    {text(k)}: {text(v)}" for k, v in value.items()) + "\n  }"

    return "{\n" + ",\n".join(f"  {text(k)}: {section(v)}" for k, v in manifest.items()) + "\n}\n"
