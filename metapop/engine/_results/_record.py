"""All that is known of a run, as arrays. Results, analyses and pictures read it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from metapop.engine._inputs import Calendar, Intervention, Tables
from metapop.engine._results._quantities import ACCUMULATE, checked_quantity
from metapop.graph import Network
from metapop.model import OPERATIONS, Expression, Model, equations_of, evaluate


def _divide(people: Any, among: Any) -> np.ndarray:
    """Nobody out of nobody is 0, so that an empty region gives no NaN."""
    return np.where((people == 0) & (among == 0), 0.0, np.divide(people, among))


def _accumulate(daily: np.ndarray) -> np.ndarray:
    """The first row is the initial state, and has no day of its own."""
    return np.concatenate([np.zeros_like(daily[:1]), daily[1:].cumsum(axis=0)])


RESULT_OPERATIONS: dict[str, Any] = {**OPERATIONS, "/": _divide, ACCUMULATE: _accumulate}


@dataclass(frozen=True, eq=False)
class Record:
    """`history` is (rows, frame, regions). That of an ensemble has only the first row."""

    model: Model
    method: str
    seed: int | None
    network: Network
    calendar: Calendar
    history: np.ndarray
    parameters: Tables  # as the interventions left them
    interventions: tuple[Intervention, ...]
    warnings: tuple[str, ...]
    varied: Mapping[str, np.ndarray] = field(default_factory=dict)  # an ensemble's table of runs
    kept: str | None = None  # the expression whose table an ensemble kept, if it is known
    asked: set[str] = field(default_factory=set)  # the expressions that were read, to find that

    @property
    def regions(self) -> pd.Index:
        return region_labels(self.network.index.keys)

    @property
    def initial_infected(self) -> np.ndarray:
        rows = [self.model.compartments.index(name) for name in self.model.infected]
        return self.history[0, rows].sum(axis=0)

    def __str__(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        regions = f"{len(self.network.index):,} regions"
        return f"{self.model.name} on {regions}, {self.calendar}, method {self.method!r}{seed}"

    def values(self, text: str) -> np.ndarray:
        """Return (rows, regions), as a view that must not be written to."""
        return self.evaluated(checked_quantity(text, self.model))

    def evaluated(self, expression: Expression) -> np.ndarray:
        value_of = equations_of(self.model).lookup(self.value_of, RESULT_OPERATIONS)
        with np.errstate(all="ignore"):
            values = evaluate(expression, value_of, RESULT_OPERATIONS)
        return np.broadcast_to(values, (len(self.history), self.history.shape[2]))

    def value_of(self, name: str) -> np.ndarray:
        compartments = self.model.compartments
        if name in compartments:
            return self.history[:, compartments.index(name)]
        if name in self.parameters:
            # The first row has no day of its own, and takes the next day's values.
            table = self.parameters[name]
            return table if len(table) == 1 else np.concatenate([table[:1], table])
        if name == "t":
            return self.calendar.elapsed + np.arange(len(self.history), dtype=float)[:, None]
        if name == "imports":
            return self.history[:, -1].cumsum(axis=0)
        counter, *group = name.split()
        if counter == "infected":
            return self._total([compartments.index(c) for c in self.model.infected])
        entries = self._total(
            [
                len(compartments) + k
                for k, each in enumerate(equations_of(self.model).transitions)
                if each.target in group and each.source not in group
            ]
        )
        if counter == "incidence":
            return entries
        at_first = self.history[0, [compartments.index(c) for c in group]].sum(axis=0)
        return at_first + entries.cumsum(axis=0)

    def _total(self, rows: list[int]) -> np.ndarray:
        nobody = np.zeros((len(self.history), 1))
        return sum((self.history[:, row] for row in rows), nobody)


class Recorded:
    """A Result or an Ensemble."""

    _record: Record


def record_of(outcome: Recorded) -> Record:
    return outcome._record  # noqa: SLF001


def region_labels(keys: Iterable[Hashable]) -> pd.Index:
    return pd.Index(list(keys), name="region", tupleize_cols=False)
