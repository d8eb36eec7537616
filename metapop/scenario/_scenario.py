"""A scenario: settings, checked and turned into a simulator for each alternative."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import networkx as nx

from metapop import models
from metapop._support import as_path, did_you_mean, listing, warn
from metapop.engine import Intervention, Simulator, checked_quantity, distinct_positions
from metapop.errors import DataError, MetapopError, ModelError, SimulationError
from metapop.graph import RegionIndex
from metapop.model import Model
from metapop.scenario._graph import load_graph, picked
from metapop.scenario._schema import check_keys, misplaced
from metapop.scenario._toml import read_toml

_FOR_THE_ENGINE = ("start", "end", "days", "method", "seed", "rtol", "steps_per_day", "initial")
_LANGUAGES = ("en", "zh")


@dataclass(frozen=True)
class Scenario:
    """`settings` have a scenario file's keys. `file` is None if they are a command's options."""

    settings: Mapping[str, Any]
    graph: nx.DiGraph
    model: Model
    inputs: list[Path]
    file: Path | None = None

    @classmethod
    def read(cls, file: Path) -> Self:
        """Read a scenario file, and the graph that it names."""
        file = as_path(file)
        settings = read_toml(file)
        with located(file):
            check_keys(settings)
            model = _model(settings)
            graph, inputs = load_graph(settings["graph"], file.parent)
            return cls(completed(settings), graph, model, [file, *inputs], file)

    @property
    def folder(self) -> Path:
        """Where the paths in the settings start from."""
        return Path() if self.file is None else self.file.parent

    @property
    def arrival_rule(self) -> dict[str, Any]:
        return picked(self.settings, "threshold", "by")

    def simulators(self, fitting: bool = False) -> dict[str, Simulator]:
        """Check the baseline and every alternative, before any of them runs."""
        with located(self.file):
            simulators = {self.settings.get("name", "Baseline"): self._simulator({})}
            self._check_ready(fitting)
        for changes in self.settings.get("alternatives", ()):
            name = changes["name"]
            with located(self.file), located(f"alternative {name!r}"):
                if name in simulators or not name.strip():
                    raise DataError("its name is empty or taken. Give each a name of its own.")
                if len(changes) == 1:
                    raise DataError(
                        "it changes nothing. Give it params, initial or interventions; "
                        "interventions = [] means none."
                    )
                simulators[name] = self._simulator(changes)
        return simulators

    def interventions(self, changes: Mapping[str, Any]) -> list[Intervention]:
        """Return an alternative's own interventions, or else the baseline's."""
        listed = {**self.settings, **changes}.get("interventions", ())
        return [Intervention(**each) for each in listed]

    def _check_ready(self, fitting: bool) -> None:
        checked_quantity(self.settings.get("by", "infected"), self.model)
        nodes = self.graph.nodes.values()
        given = {name for each in (self.settings, *nodes) for name in each.get("params") or ()}
        if fitting:
            given |= {each["name"] for each in self.settings["fit"]["free"]}
        unset = [k for k, value in self.model.params.items() if value is None and k not in given]
        if unset:
            options = " ".join(f"--param {name}=VALUE" for name in unset)
            how = f"Add {options}" if self.file is None else "Give each a line under [params]"
            raise ModelError(f"{self.model.name} needs a value for {listing(unset)}. {how}.")

    def _simulator(self, changes: Mapping[str, Any]) -> Simulator:
        settings = {**self.settings, **changes}
        params = _merged(self.settings.get("params", {}), changes.get("params", {}), self.graph)
        return Simulator(
            self.graph,
            self.model,
            params=params,
            interventions=self.interventions(changes),
            **picked(settings, *_FOR_THE_ENGINE),
        )


def completed(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settle the method and the seed, so that all alternatives share them and they are recorded."""
    method = settings.get("method", "stochastic" if "runs" in settings else "ode")
    settled = {**settings, "method": method}
    if settings.get("language", "en") not in _LANGUAGES:
        raise DataError(f"language is {settings['language']!r:.60}. Choose 'en' or 'zh'.")
    if method == "stochastic":
        return {"seed": secrets.randbelow(10**9)} | settled
    if method in ("ode", "daily") and "runs" in settings:
        raise SimulationError(
            f"method {method!r} has no chance in it, so all the runs would be the same. "
            "Choose the method 'stochastic', or leave runs out."
        )
    if "seed" in settings and "fit" not in settings:
        warn(f"the seed changes nothing, since method {method!r} has no chance in it.")
    return settled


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


def _merged(below: Mapping[str, Any], above: Mapping[str, Any], G: nx.DiGraph) -> dict[str, Any]:
    """Put parameters on top of others. Regions that `above` does not name keep their values."""
    index, merged = RegionIndex.of(G), {**below, **above}

    def by_key(name: str, value: Any) -> dict[Any, float]:
        if not isinstance(value, Mapping):
            return dict.fromkeys(index.keys, value)
        places = distinct_positions(index, list(value.items()), f"parameter {name!r}")
        return {index.keys[i]: each for i, each in zip(places, value.values(), strict=True)}

    for name, value in above.items():
        if name in below and isinstance(value, Mapping):
            merged[name] = by_key(name, below[name]) | by_key(name, value)
    return merged
