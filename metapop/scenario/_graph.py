"""The graph that a scenario names, and the files that it comes from."""

import glob
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from metapop._support import as_path
from metapop.errors import DataError
from metapop.graph import BOUNDARIES, FLOWS, MANIFEST, REGIONS, read_graph, region_graph
from metapop.tables import FlowColumns, Options, companions, expand_paths, load_flows, read_regions

_FOR_A_FOLDER = ("folder", "coupling", "time_away")


def path_from(folder: Path, text: str) -> Path:
    """Find a path that a scenario gives, on any system, from the scenario's own folder."""
    return folder / as_path(text.replace("\\", "/"))


def picked(table: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    """Return those of the keys that are given, so that the others keep their defaults."""
    return {key: table[key] for key in keys if key in table}


def load_graph(given: Any, folder: Path) -> tuple[nx.DiGraph, list[Path]]:
    """Return the graph, and every file that was read for it."""
    table = given if isinstance(given, Mapping) else {"folder": given}
    G, files = _from_folder(table, folder) if "folder" in table else _from_files(table, folder)
    G.graph.update(picked(table, "coupling", "time_away"))
    if "time_away" in table and G.graph.get("coupling") != "commuting":
        raise DataError('time_away is about commuters. Add coupling = "commuting", or drop it.')
    return G, files


def graph_files(folder: Path) -> list[Path]:
    """List the files of a saved graph."""
    files = (folder / name for name in (MANIFEST, REGIONS, FLOWS, BOUNDARIES))
    return [file for file in files if file.exists()]


def _from_folder(table: Mapping[str, Any], folder: Path) -> tuple[nx.DiGraph, list[Path]]:
    if others := [key for key in table if key not in _FOR_A_FOLDER]:
        raise DataError(
            f"[graph] has both folder and {others[0]}, which is for building a graph from files. "
            "Keep one of them."
        )
    saved = path_from(folder, table["folder"])
    return read_graph(saved), graph_files(saved)


def _from_files(table: Mapping[str, Any], folder: Path) -> tuple[nx.DiGraph, list[Path]]:
    if "regions" not in table:
        raise DataError("[graph] names no regions. Give regions and flows as files, or a folder.")
    places = {
        key: path_from(folder, text) for key, text in picked(table, "regions", "geometry").items()
    }
    regions = read_regions(
        places["regions"],
        sheet=table.get("regions_sheet"),
        **picked(table, "key", "population", "encoding", "decimal"),
    )
    paths, flows = [], None
    if "flows" in table:
        paths = _flow_files(table["flows"], folder, list(places.values()))
        columns = FlowColumns(**picked(table, "origin", "destination", "flow", "date", "rows"))
        options = Options(**picked(table, "sheet", "encoding", "decimal", "dayfirst"))
        flows, _ = load_flows(paths, columns, options, **picked(table, "per_days", "scale"))
    G = region_graph(regions, flows, geometry=places.get("geometry"), **picked(table, "fill"))
    return G, [*(file for path in places.values() for file in _with_sidecars(path)), *paths]


def _flow_files(given: str | list[str], folder: Path, others: list[Path]) -> list[Path]:
    """A folder or pattern of flows often takes in the regions' file too."""
    # Brackets in the name of the scenario's own folder are no part of a pattern.
    escaped = Path(glob.escape(str(folder)))
    texts = [given] if isinstance(given, str) else given
    paths = expand_paths(path_from(escaped if "*" in text else folder, text) for text in texts)
    apart = {other.resolve() for other in others}
    return [path for path in paths if path.resolve() not in apart] or paths


def _with_sidecars(path: Path) -> list[Path]:
    is_shapefile = path.suffix.lower() == ".shp"
    return sorted(filter(Path.is_file, companions(path))) if is_shapefile else [path]
