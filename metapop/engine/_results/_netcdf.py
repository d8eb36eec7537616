"""Save the record of a run, and open it again."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NoReturn

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import PathLike, as_day, as_path, staged_file
from metapop.engine import _inputs
from metapop.engine._results._netcdf_file import SavedFile, file_content, opened, variable_names
from metapop.engine._results._record import Record
from metapop.errors import DataError, ModelError, SimulationError
from metapop.graph import EncodedGraph, Network, decode, decode_graph, encode, encode_graph, pieces
from metapop.model import Model

# The fields of an EncodedGraph that go in the manifest as they are, and those that are int64.
_JSON_DATA = ("keys", "attributes", "regions", "edges")
_WHOLE_NUMBERS = ("origin", "destination", "flow_calendar")


def save_record(record: Record, path: PathLike) -> None:
    """Write the file whole, or leave the old one as it was."""
    target, model, index = as_path(path), record.model, record.network.index
    graph, arrays = _pack_graph(record.network)
    manifest, names = {**_describe_run(record), "graph": graph}, variable_names(model.compartments)
    arrays["events"] = record.history[:, len(names) :]
    arrays |= {f"parameter{k}": record.parameters[name] for k, name in enumerate(model.params)}
    content = file_content(
        record.calendar.rows,
        labels={"region": index.keys, "name": index.names},
        people={name: record.history[:, c] for c, name in enumerate(names)},
        about={"title": f"Result of {record}", "model": repr(model)},
        manifest=manifest,
        arrays=arrays,
    )
    with staged_file(target) as stage:
        stage.write_bytes(content)


def load_record(path: PathLike) -> Record:
    with opened(as_path(path)) as file:
        run = file.manifest()
        model, network = _model(run["model"]), Network(_unpack_graph(run["graph"], file))
        history = _history(file, model, len(network.index))
        calendar = _calendar(run["start"], len(history), int(run["elapsed"]))
        reader = _inputs.TableReader(network.index, calendar)
        _inputs.graph_tables(model, network, reader)  # checks the defaults
        parameters = {name: file.array(f"parameter{k}") for k, name in enumerate(model.params)}
        for name, table in parameters.items():
            days, regions = table.shape
            if days not in (1, len(history) - 1) or regions not in (1, len(network.index)):
                raise ValueError(f"{name} does not fit the days and regions")
        return Record(
            model,
            str(run["method"]),
            None if run["seed"] is None else int(run["seed"]),
            network,
            calendar,
            history,
            parameters,
            tuple(_inputs.Intervention(**decode(each)) for each in run["interventions"]),
            tuple(map(str, run["warnings"])),
        )


def _pack_graph(network: Network) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Keep every day's flows, also those after the run, so that it can be continued."""
    graph = encode_graph(network)
    shapes = [b"" if shape is None else shape.wkb for shape in graph.shapes]
    arrays = {name: getattr(graph, name).astype(np.int64) for name in _WHOLE_NUMBERS}
    arrays |= {"flow": graph.flow, "geometry": np.frombuffer(b"".join(shapes), np.uint8)}
    arrays["geometry_bytes"] = np.array([len(shape) for shape in shapes], np.int64)
    described = {name: getattr(graph, name) for name in _JSON_DATA}
    return described | {"calendars": encode(graph.calendars)}, arrays


def _unpack_graph(described: dict[str, Any], file: SavedFile) -> nx.DiGraph:
    import shapely

    binary = pieces(file.array("geometry", np.uint8), file.array("geometry_bytes", np.int64))
    parts = {name: described[name] for name in _JSON_DATA}
    parts |= {name: file.array(name, np.int64) for name in _WHOLE_NUMBERS}
    parts["shapes"] = [shapely.from_wkb(each.tobytes() or None) for each in binary]
    parts |= {"calendars": decode(described["calendars"]), "flow": file.array("flow")}
    return decode_graph(EncodedGraph(**parts))


def _describe_run(record: Record) -> dict[str, Any]:
    calendar = record.calendar
    try:
        return {
            "model": _describe_model(record.model),
            "method": record.method,
            "seed": record.seed,
            "start": calendar.rows[0].date().isoformat() if calendar.dated else None,
            "elapsed": calendar.elapsed,
            "interventions": [
                encode({field.name: _plain(getattr(each, field.name)) for field in fields(each)})
                for each in record.interventions
            ],
            "warnings": list(record.warnings),
        }
    except TypeError as error:
        raise DataError(
            f"the result cannot be saved: its model or interventions hold a value of type {error}. "
            "Give parameters as numbers, mappings, Series or DataFrames."
        ) from None


def _describe_model(model: Model) -> dict[str, Any]:
    return {
        "name": model.name,
        "compartments": list(model.compartments),
        "transitions": list(model.transitions),
        "define": model.define,
        "params": encode(_plain(model.params)),
        "infected": list(model.infected),
        "travel": model.travel,
    }


def _plain(value: Any) -> Any:
    """The engine reads a DataFrame as a mapping of its columns."""
    if isinstance(value, Mapping | pd.DataFrame):
        return {key: _plain(item) for key, item in value.items()}
    return value


def _model(described: dict[str, Any]) -> Model:
    shared = {
        "params": decode(described["params"]),
        "infected": described["infected"],
        "travel": described["travel"],
    }
    if described["transitions"]:
        own = {"define": described["define"], "name": described["name"]}
        return Model(described["transitions"], **shared, **own)
    return Model.from_function(_Unsaved(described["name"]), described["compartments"], **shared)


class _Unsaved:
    """Stands in for a model's Python function, which a file cannot safely hold."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __call__(self, *_: Any) -> NoReturn:
        raise ModelError(
            f"the model {self.__name__!r} came from a saved result, which does not hold its Python "
            "function. Make it again with Model.from_function, and run that."
        )


def _history(file: SavedFile, model: Model, regions: int) -> np.ndarray:
    people = [file.array(name, group="")[:, None] for name in variable_names(model.compartments)]
    history = np.concatenate([*people, file.array("events")], axis=1)
    if history.shape[1:] != (_inputs.frame_rows(model), regions) or not len(history):
        raise ValueError("its numbers do not fit its model and regions")
    return history


def _calendar(start: str | None, rows: int, elapsed: int) -> _inputs.Calendar:
    if abs(elapsed) >= 2**53:
        raise ValueError("its count of days is too large")
    first = None if start is None else as_day(start, "start", SimulationError)
    if isinstance(first, int):
        raise ValueError("its start is not a date")
    return _inputs.Calendar(_inputs.rows_from(first, rows - 1), elapsed)
