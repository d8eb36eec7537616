"""A scenario: settings, checked and turned into a simulator for each alternative."""

import functools
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from metapop import analysis, models
from metapop._support import PathLike, as_path, counted, did_you_mean, listing, spelt, warn
from metapop.engine import METHODS, Intervention, Result, Simulator, by_position, checked_quantity
from metapop.errors import DataError, MetapopError, ModelError, SimulationError
from metapop.graph import RegionIndex
from metapop.model import Model
from metapop.scenario._graph import extended, load_graph, path_from, picked
from metapop.scenario._observed import observed_cases
from metapop.scenario._schema import check_keys, misplaced
from metapop.scenario._toml import read_toml

_FOR_THE_ENGINE = ("start", "end", "days", "method", "seed", "rtol", "steps_per_day", "initial")
_LANGUAGES = ("en", "zh")


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """An outbreak with its alternatives, and perhaps a fit. `load` makes it.

    Attributes
    ----------
    graph : networkx.DiGraph
    model : Model
    settings : mapping
        The file's keys, with the method and the seed settled.
    files : list of Path
        The files that it was read from, but for the observed cases.
    path : Path or None
        The scenario file, if the settings are not a command's options.
    """

    graph: nx.DiGraph
    model: Model
    settings: Mapping[str, Any]
    files: list[Path]
    path: Path | None = None

    @cached_property
    def simulators(self) -> dict[str, Simulator]:
        """A Simulator by name for the baseline, and then for each alternative."""
        settings = self.settings
        with located(self.path):
            given = picked(settings, "params", *_FOR_THE_ENGINE)
            given["interventions"] = interventions_in(settings)
            baseline = Simulator(self.graph, self.model, **given)
            checked_quantity(settings.get("by", "infected"), self.model)
        check_values(self, fitting="fit" in settings)
        simulators = {settings.get("name", "Baseline"): baseline}
        for changes in settings.get("alternatives", ()):
            name = changes["name"]
            with located(self.path), located(f"alternative {name!r}"):
                if name in simulators or not name.strip():
                    raise DataError("its name is empty or taken. Give each a name of its own.")
                if len(changes) == 1:
                    raise DataError(
                        "it changes nothing. Give it params, initial or interventions; "
                        "interventions = [] means none."
                    )
                new = picked(changes, "initial")
                new["params"] = _merged(settings, changes, self.graph)
                new["interventions"] = interventions_in({**settings, **changes})
                simulators[name] = baseline.replace(**new)
        return simulators

    def run(self, *, keep: Callable[[Result], Any] | None = None) -> dict[str, Any]:
        """Return a Result for each of `simulators`, or an Ensemble if the file has ``runs``.

        `keep` reduces each run of an ensemble, as in `Simulator.ensemble`.
        """
        runs, workers = self.settings.get("runs"), self.settings.get("workers")
        simulators, outcomes = self.simulators, dict[str, Any]()
        check_values(self)
        if keep is not None and runs is None:
            raise DataError(f"keep is for many runs. Add runs to {self.path}, or leave keep out.")
        for name, sim in simulators.items():
            with located(self.path), located(repr(name) if len(simulators) > 1 else None):
                many = functools.partial(sim.ensemble, keep=keep, workers=workers)
                outcomes[name] = sim.run() if runs is None else many(runs)
        return outcomes

    def fit(self, observed: pd.DataFrame | pd.Series | None = None) -> "analysis.Fit":
        """Fit the baseline as the ``[fit]`` table says: to its file of cases, or to `observed`."""
        table, baseline = fit_table(self), next(iter(self.simulators.values()))
        if observed is None:
            path = path_from(folder_of(self), table["observed"])
            observed = observed_cases(table, path, self.graph, self.model)
        options = picked(table, "loss", "cumulative", "period", "robust", "starts", "max_steps")
        options |= picked(self.settings, "seed", "workers")
        with located(self.path), spelt(style="scenario"):
            free = [analysis.Free(**each) for each in table["free"]]
            return analysis.fit(baseline, observed, table["quantity"], free, **options)

    def __repr__(self) -> str:
        others = counted(len(self.settings.get("alternatives", ())), "alternative")
        return f"<Scenario {self.path}: {counted(len(self.graph), 'region')}, {others}>"


def load(path: PathLike) -> Scenario:
    r"""Read a scenario file, and the graph that it names.

    Examples
    --------
    >>> import metapop as mp, pathlib
    >>> _ = mp.write_graph(mp.region_graph({"A": 1000}), "town")
    >>> text = 'graph = "town"\nmodel = "SI"\ndays = 9\nparams.beta = 0.4\ninitial.A.I = 1'
    >>> _ = pathlib.Path("town.toml").write_text(text)
    >>> load("town.toml").run()
    {'Baseline': <Result of SI on 1 regions, day 0 to day 9, method 'ode'>}
    """
    file = as_path(path)
    settings = read_toml(file)
    with located(file):
        check_keys(settings)
        model = _model(settings)
        graph, files = load_graph(settings["graph"], file.parent)
        return Scenario(extended(graph, settings), model, completed(settings), [file, *files], file)


def folder_of(scenario: Scenario) -> Path:
    """Return where the paths in the settings start from."""
    return Path() if scenario.path is None else scenario.path.parent


def interventions_in(table: Mapping[str, Any]) -> list[Intervention]:
    return [Intervention(**each) for each in table.get("interventions", ())]


def check_values(scenario: Scenario, fitting: bool = False) -> None:
    """Refuse parameters that nothing gives a value."""
    settings, model, nodes = scenario.settings, scenario.model, scenario.graph.nodes
    given = {name for each in (settings, *nodes.values()) for name in each.get("params") or ()}
    if fitting:
        given |= {each["name"] for each in settings["fit"]["free"]}
    if unset := [k for k, value in model.params.items() if value is None and k not in given]:
        options = " ".join(f"--param {name}=VALUE" for name in unset)
        how = f"Add {options}" if scenario.path is None else "Give each a line under [params]"
        with located(scenario.path):
            raise ModelError(f"{model.name} needs a value for {listing(unset)}. {how}.")


def fit_table(scenario: Scenario) -> Mapping[str, Any]:
    if "fit" not in scenario.settings:
        raise DataError(
            f"{scenario.path} has nothing to fit. Add a [fit] table with observed and quantity, "
            "and a [[fit.free]] with name, low and high for each unknown."
        )
    if _is_random(scenario.settings["method"]):
        raise DataError(
            f"{scenario.path} has random runs, and a fit needs the same values to give the same "
            'run. For the fit, choose the method "ode" or "daily" and leave runs out.'
        )
    return scenario.settings["fit"]


def completed(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settle the method and the seed, so that all alternatives share them and they are recorded."""
    method = settings.get("method", "stochastic" if "runs" in settings else "ode")
    settled = {**settings, "method": method}
    if settings.get("language", "en") not in _LANGUAGES:
        raise DataError(f"language is {settings['language']!r:.60}. Choose 'en' or 'zh'.")
    if "rtol" in settings and method in METHODS and method != "ode":
        warn(f"rtol changes nothing, since it is for the method 'ode', not {method!r}.")
    if _is_random(method):
        return {"seed": secrets.randbelow(10**9)} | settled
    if method in METHODS and "runs" in settings:
        raise SimulationError(
            f"method {method!r} has no chance in it, so all the runs would be the same. "
            "Choose the method 'stochastic', or leave runs out."
        )
    if "seed" in settings and "fit" not in settings:
        warn(f"the seed changes nothing, since method {method!r} has no chance in it.")
    return settled


def _is_random(method: str) -> bool:
    return method in METHODS and METHODS[method].random


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of any error in the block."""
    try:
        yield
    except MetapopError as error:
        if where is None:
            raise
        raise type(error)(f"{where}: {error}") from None


def built_in_model(name: str) -> Model:
    """Find a built-in model by its name, in any case."""
    if name.strip().upper() not in models.__all__:
        raise ModelError(
            f"unknown model {name!r:.60}.{did_you_mean(name, models.__all__)} "
            f"The built-in models are {listing(sorted(models.__all__, key=len))}."
        )
    return getattr(models, name.strip().upper())


def _model(settings: Mapping[str, Any]) -> Model:
    given = settings["model"]
    model = built_in_model(given) if isinstance(given, str) else Model(**given)
    for name in settings.get("params", ()):
        if name not in model.params and misplaced(name):
            raise ModelError(f"unknown parameter {name!r} in [params].{misplaced(name)}")
    return model


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any], G: nx.DiGraph) -> dict[str, Any]:
    """Put an alternative's params on the baseline's. Regions that it omits keep their values."""
    below, above = base.get("params", {}), changes.get("params", {})
    index, merged = RegionIndex.of(G), {**below, **above}

    def by_key(name: str, value: Any) -> dict[Any, float]:
        if not isinstance(value, Mapping):
            return dict.fromkeys(index.keys, value)
        placed = by_position(index, value.items(), f"parameter {name!r}")
        return {index.keys[i]: each for i, each in placed.items()}

    for name, value in above.items():
        if name in below and isinstance(value, Mapping):
            merged[name] = by_key(name, below[name]) | by_key(name, value)
    return merged
