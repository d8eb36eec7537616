"""Save a Result, and open it again."""

import datetime
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from metapop._support import PathLike, as_day, as_path, staged_file
from metapop.engine._inputs import Calendar, Intervention, TableReader, frame_rows, graph_tables
from metapop.engine._results._netcdf_file import SavedFile, file_content, opened, variable_names
from metapop.engine._results._netcdf_graph import pack_graph, unpack_graph
from metapop.engine._results._result import Result
from metapop.errors import DataError, ModelError, SimulationError
from metapop.graph import Network, decode, encode
from metapop.model import Model


def save_result(result: Result, path: PathLike) -> None:
    """Write the file whole, or leave the old one as it was."""
    target, model, index = as_path(path), result.model, result._network.index
    graph, arrays = pack_graph(result._network)
    manifest, names = {**_describe_run(result), "graph": graph}, variable_names(model.compartments)
    arrays["events"] = result._history[:, len(names) :]
    arrays |= {f"parameter{k}": result._parameters[name] for k, name in enumerate(model.params)}
    content = file_content(
        result._calendar.rows,
        labels={"region": index.keys, "name": index.names},
        people={name: result._history[:, c] for c, name in enumerate(names)},
        about={"title": repr(result)[1:-1], "model": repr(model)},
        manifest=manifest,
        arrays=arrays,
    )
    with staged_file(target) as stage:
        stage.write_bytes(content)


def load_result(path: PathLike) -> Result:
    """Open a result that `Result.save` or a command wrote.

    Parameters
    ----------
    path : path
        A NetCDF file, by custom ending in ``.nc``.

    Returns
    -------
    Result
        With its model, graph, parameters and interventions. The function of a `from_function`
        model is not in the file, so continue such a result with the model itself.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 10), ("B", "A", 10)])
    >>> mp.simulate(G, mp.models.SI(beta=0.4), initial={"A": {"I": 10}}, days=60).save("run.nc")
    >>> load_result("run.nc")
    <Result of SI on 2 regions, day 0 to day 60, method 'ode'>
    """
    with opened(as_path(path)) as file:
        run = file.manifest()
        model, network = _model(run["model"]), Network.of(unpack_graph(run["graph"], file))
        history = _history(file, model, len(network.index))
        calendar = _calendar(run["start"], len(history), int(run["elapsed"]))
        graph_tables(model, network, TableReader(network.index, calendar))  # checks the defaults
        parameters = {name: file.array(f"parameter{k}") for k, name in enumerate(model.params)}
        for name, table in parameters.items():
            days, regions = table.shape
            if days not in (1, len(history) - 1) or regions not in (1, len(network.index)):
                raise ValueError(f"{name} does not fit the days and regions")
        return Result(
            model,
            str(run["method"]),
            None if run["seed"] is None else int(run["seed"]),
            network,
            calendar,
            history,
            parameters,
            tuple(Intervention(**decode(each)) for each in run["interventions"]),
            tuple(map(str, run["warnings"])),
        )


def _describe_run(result: Result) -> dict[str, Any]:
    calendar = result._calendar
    try:
        return {
            "model": _describe_model(result.model),
            "method": result.method,
            "seed": result.seed,
            "start": calendar.rows[0].date().isoformat() if calendar.dated else None,
            "elapsed": calendar.elapsed,
            "interventions": [
                encode({field.name: _plain(getattr(each, field.name)) for field in fields(each)})
                for each in result._interventions
            ],
            "warnings": list(result._warnings),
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
    if history.shape[1:] != (frame_rows(model), regions) or len(history) < 2:
        raise ValueError("its numbers do not fit its model and regions")
    return history


def _calendar(start: str | None, rows: int, elapsed: int) -> Calendar:
    if abs(elapsed) >= 2**53:
        raise ValueError("its count of days is too large")
    if start is None:
        return Calendar(pd.RangeIndex(rows, name="day"), elapsed)
    first = as_day(start, "start", SimulationError)
    dates = pd.date_range(first, periods=rows, name="date")
    if dates[-1].year > datetime.MAXYEAR:
        raise ValueError("its dates are too late")
    return Calendar(dates, elapsed)
