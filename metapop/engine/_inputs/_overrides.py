"""Columns of a table of runs: single numbers that replace parameters or initial sizes.

A label is ``name``, ``name[region]`` or ``name[region|region]``, and for a parameter may end in
``@first..last``, with either day left out.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import Day, as_day, day_text, did_you_mean, listing
from metapop.engine._inputs._calendar import days_run
from metapop.engine._inputs._parameters import Tables, mapping_items
from metapop.engine._inputs._run_inputs import Checked, Inputs
from metapop.errors import ModelError, SimulationError
from metapop.model import Model

_LABEL = re.compile(
    r"(?P<name>\w+)(?:\[(?P<regions>.*)\])?(?:@(?P<first>[\d-]*)\.\.(?P<last>[\d-]*))?", re.DOTALL
)
_DAY_NUMBER = re.compile(r"@\d+\.\.[\d-]*$|\.\.\d+$")
MEANT_FOR = "metapop_start"  # among a table's attrs


def make_label(
    name: str,
    regions: Iterable[Hashable] | None = None,
    first: Day | None = None,
    last: Day | None = None,
) -> str:
    """Write a column's label. `first` and `last` are inclusive."""
    where = "" if regions is None else f"[{'|'.join(map(str, regions))}]"
    days = ["" if day is None else day_text(day).removeprefix("day ") for day in (first, last)]
    return name + where + (f"@{'..'.join(days)}" if any(days) else "")


def check_settable(name: str, model: Model) -> None:
    """Refuse what is neither a parameter nor a compartment whose initial size can be set."""
    if name == model.compartments[0]:
        raise ModelError(
            f"{name} takes whoever is left, so its initial size cannot be set on its own. "
            "Set the other compartments, or the region's population."
        )
    if name not in (known := [*model.params, *model.compartments[1:]]):
        raise ModelError(
            f"{name!r} is not a parameter or a compartment.{did_you_mean(name, known)} "
            f"Choose from {listing(known, 30)}. A column may name a region too: 'name[region]'."
        )


@dataclass(frozen=True)
class Target:
    """What one column replaces. None means every region, or every step."""

    name: str
    regions: list[int] | None
    steps: slice | None


class Overrides:
    """The columns of a table, checked once against a run's inputs."""

    def __init__(self, inputs: Inputs, labels: Iterable[object]) -> None:
        self._inputs = inputs
        self.labels = [str(label) for label in labels]
        if len(set(self.labels)) < len(self.labels):
            raise ModelError(f"a name comes twice among {listing(self.labels)}. Keep one of each.")
        self.targets = [self._target(label) for label in self.labels]

    def apply(self, values: Sequence[float] | np.ndarray) -> tuple[Tables, np.ndarray]:
        """Return the parameters, before interventions, and the first row."""
        inputs, names = self._inputs, self._inputs.model.compartments
        tables, state = dict(inputs.tables), inputs.initial.copy()
        for target, value in zip(self.targets, values, strict=True):
            regions = slice(None) if target.regions is None else target.regions
            if target.name in names:
                state[0, regions] -= value - state[names.index(target.name), regions]
                state[names.index(target.name), regions] = value
                continue
            table = tables[target.name]
            shape = (
                len(table) if target.steps is None else len(inputs.calendar.steps),
                table.shape[1] if target.regions is None else state.shape[1],
            )
            if table.shape != shape or table is inputs.tables[target.name]:
                table = tables[target.name] = np.broadcast_to(table, shape).copy()
            table[target.steps or slice(None), regions] = value
        if state.min() < 0:
            c, i = np.argwhere(state < 0)[-1]
            raise SimulationError(
                f"these initial sizes leave {names[c]} = {state[c, i]:,.6g} in region "
                f"{inputs.network.index.label(i)}. Keep them between zero and its population."
            )
        return tables, state

    def doubts(self, meant_for: str | None) -> list[str]:
        """Warn of columns that count from a run's start. They are `meant_for` one, if known."""
        inputs, names = self._inputs, self._inputs.model.compartments
        if meant_for == self.start or (meant_for is None and not days_run(inputs.network)):
            return []

        def is_stale(label: str, target: Target) -> bool:
            if target.name not in names:
                return bool(meant_for and _DAY_NUMBER.search(label))
            present = inputs.initial[names.index(target.name), target.regions]
            return bool(meant_for or present.max() >= 1)

        pairs = zip(self.labels, self.targets, strict=True)
        stale = [repr(label) for label, target in pairs if is_stale(label, target)]
        drawn = f", though drawn for a run that starts on {meant_for}" if meant_for else ""
        return [
            f"these columns apply from {self.start}{drawn}: {listing(stale)}. An initial size "
            "replaces the continued state of that day, and day numbers count from it. Drop them "
            "to carry on from that state, or run the whole period from the first start."
        ] * bool(stale)

    @property
    def start(self) -> str:
        """Name the day whose state the initial sizes are."""
        calendar = self._inputs.calendar
        return day_text(calendar.rows[0] if calendar.dated else calendar.elapsed)

    def table(self, values: np.ndarray) -> pd.DataFrame:
        """Return rows of values as a table of runs, which remembers the start that it is for."""
        table = pd.DataFrame(values, columns=self.labels)
        table.attrs[MEANT_FOR] = self.start
        return table

    def for_run(self, values: np.ndarray) -> dict[str, Any]:
        """Return the arguments that give `Simulator.start` these values, quickly."""
        tables, state = self.apply(values)
        return {"params": Checked(tables), "initial": Checked(state)}

    def for_simulator(self, values: np.ndarray, params: Any) -> dict[str, Any]:
        """Return the arguments that give `Simulator.replace` these values, on top of `params`."""
        inputs, (tables, state) = self._inputs, self.apply(values)
        keys, names = inputs.network.index.keys, inputs.model.compartments
        params = dict(mapping_items(params, "params="))
        for name in tables.keys() & {target.name for target in self.targets}:
            known = {
                key: pd.Series(column, inputs.calendar.steps) if len(column) > 1 else column[0]
                for key, column in zip(keys, tables[name].T, strict=False)
                if not np.isnan(column).any()
            }
            params[name] = known if tables[name].shape[1] > 1 else known[keys[0]]
        seeded = np.flatnonzero((state != inputs.graph_state).any(axis=0))
        initial = {keys[i]: dict(zip(names, state[:, i], strict=True)) for i in seeded}
        return {"params": params, "initial": initial}

    def _target(self, label: str) -> Target:
        model, match = self._inputs.model, _LABEL.fullmatch(label)
        name = match["name"] if match else label
        check_settable(name, model)
        assert match is not None
        regions = None if match["regions"] is None else self._regions(match["regions"])
        if name in model.params:
            steps = None if match["first"] is None else self._steps(match, label)
            return Target(name, regions, steps)
        if match["first"] is not None:
            raise ModelError(f"{label!r} gives days to an initial size. Only parameters have them.")
        return Target(name, regions or self._seeded(name), None)

    def _regions(self, text: str) -> list[int]:
        index = self._inputs.network.index
        parts = [text] if index.find(text) is not None else text.split("|")
        return [index.position(part) for part in parts]

    def _steps(self, match: re.Match[str], label: str) -> slice:
        calendar = self._inputs.calendar
        first, last = (
            as_day(int(day) if day.isdigit() else day, f"a day in {label!r}", SimulationError)
            if day
            else None
            for day in (match["first"], match["last"])
        )
        steps = calendar.steps_between(first, last, repr(label))
        if steps.start == steps.stop:
            raise SimulationError(
                f"{label!r} lies outside the run, which goes from the end of {calendar}. "
                "Check its days."
            )
        return steps

    def _seeded(self, name: str) -> list[int]:
        """An initial size with no region means the regions that already have some."""
        sizes = self._inputs.initial[self._inputs.model.compartments.index(name)]
        if len(sizes) > 1 and not sizes.any():
            raise ModelError(
                f"no region starts with anyone in {name}, so say where its initial size applies: "
                f"'{name}[region]' as a column, or regions= in Free."
            )
        return np.flatnonzero(sizes).tolist() or [0]
