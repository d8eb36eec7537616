"""Interventions, placed on a run's days and regions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from metapop._support import one_or_several
from metapop.engine._inputs._calendar import Calendar
from metapop.engine._inputs._intervention import Intervention, title_of
from metapop.engine._inputs._parameters import TableReader, Tables, listed_positions, overlaid
from metapop.errors import SimulationError
from metapop.graph import Network, RegionIndex
from metapop.model import Model, check_known


@dataclass(frozen=True)
class TravelCut:
    """A factor on the travel out of some regions, and into some."""

    steps: slice
    out_of: np.ndarray  # by region
    into: np.ndarray
    factor: float


class TravelFactors(NamedTuple):
    edges: np.ndarray
    outflow: np.ndarray
    inflow: np.ndarray


class Schedule:
    """What all of a run's interventions do, checked once."""

    def __init__(self, given: Any, model: Model, index: RegionIndex, calendar: Calendar) -> None:
        self.interventions = _listed(given)
        self.cuts: list[TravelCut] = []
        self.warnings: list[str] = []
        self._settings: Tables = {}
        self._factors: Tables = {}
        self._index, self._calendar = index, calendar
        for intervention in self.interventions:
            self._add(intervention, model)

    def applied_to(self, tables: Tables) -> Tables:
        """Return the parameters as the interventions leave them."""
        tables = dict(tables)
        for name, setting in self._settings.items():
            tables[name] = overlaid(tables[name], setting)
        for name, factor in self._factors.items():
            tables[name] = tables[name] * factor
        return tables

    def cuts_on(self, step: int) -> list[TravelCut]:
        return [cut for cut in self.cuts if cut.steps.start <= step < cut.steps.stop]

    def _add(self, intervention: Intervention, model: Model) -> None:
        steps, where = self._steps(intervention), self._regions(intervention)
        active = np.zeros((len(self._calendar.steps), 1), dtype=bool)
        active[steps] = True
        if intervention.regions is not None:
            active = active & where
        reader, title = TableReader(self._index, self._calendar, steps), title_of(intervention)

        def read(name: str, value: Any) -> np.ndarray:
            check_known(name, "parameter", model.params, title)
            table = np.where(active, reader.read(value, f"parameter {name!r} in {title}"), np.nan)
            if active.any() and np.isnan(table).all():
                raise SimulationError(
                    f"{title} gives {name!r} for none of the regions where it acts. "
                    "Give values for its regions, or leave regions out."
                )
            return table

        for name, value in (intervention.params or {}).items():
            earlier = self._settings.get(name, np.array(np.nan))
            self._settings[name] = overlaid(earlier, read(name, value))
        for name, value in (intervention.scale or {}).items():
            factor = np.nan_to_num(read(name, value), nan=1.0)
            self._factors[name] = self._factors.get(name, 1.0) * factor
        if intervention.travel is not None:
            out_of, into = (where & (intervention.direction != other) for other in ("in", "out"))
            self.cuts.append(TravelCut(steps, out_of, into, float(intervention.travel)))

    def _steps(self, intervention: Intervention) -> slice:
        calendar, title = self._calendar, title_of(intervention)
        steps = calendar.steps_between(intervention.start, intervention.end, title)
        if steps.start == steps.stop:
            self.warnings.append(
                f"{title} has no effect: it lies outside the run, which goes from the end of "
                f"{calendar}. Check its dates."
            )
        return steps

    def _regions(self, intervention: Intervention) -> np.ndarray:
        regions: Any = intervention.regions
        where = np.full(len(self._index), regions is None)
        if regions is not None:
            where[listed_positions(self._index, regions, title_of(intervention))] = True
        return where


def travel_factors(cuts: Iterable[TravelCut], network: Network) -> TravelFactors:
    """Multiply together the cuts that are in force on one day."""
    factors = TravelFactors(np.ones(len(network.origin)), *np.ones((2, len(network.index))))
    for cut in cuts:
        factors.edges[cut.out_of[network.origin] | cut.into[network.destination]] *= cut.factor
        factors.outflow[cut.out_of] *= cut.factor
        factors.inflow[cut.into] *= cut.factor
    return factors


def _listed(given: Any) -> tuple[Intervention, ...]:
    items = () if given is None else one_or_several(given)
    for item in items:
        if not isinstance(item, Intervention):
            raise SimulationError(
                f"interventions holds {item!r:.60}. Give a list of Intervention objects."
            )
    return items
