"""Run a scenario's alternatives, in memory that does not grow with the number of runs."""

import functools
import math
from typing import Any

import pandas as pd

from metapop.engine import Ensemble, Result, record_of, solver_of
from metapop.scenario._graph import picked
from metapop.scenario._scenario import Scenario

Outcome = Result | Ensemble

# Whole runs are kept only to draw curves and the spread map, and this many are plenty for those.
MOST_WHOLE_RUNS = 100
MOST_WHOLE_BYTES = 2**27


class SampledEnsemble(Ensemble):
    """Has the arrival days of every run, and all else of the first `whole_runs` alone."""

    def __init__(self, first: Ensemble, arrivals: Ensemble) -> None:
        super().__init__(first[:], record_of(first))
        self.whole_runs, self._arrivals = len(first), arrivals

    def __len__(self) -> int:
        return len(self._arrivals)

    def arrival(self, threshold: float = 1, by: str = "infected") -> pd.DataFrame:
        """Return the days that were kept, which are by the scenario's own rule."""
        return self._arrivals.arrival()


def run_all(scenario: Scenario) -> dict[str, Outcome]:
    """Return a result for each name, or an ensemble if the scenario has `runs`."""
    settings, baseline = scenario.settings, next(iter(scenario.simulators.values()))
    size = 8 * math.prod(solver_of(baseline).inputs.history_shape)
    whole = max(1, min(MOST_WHOLE_RUNS, MOST_WHOLE_BYTES // size))
    if settings.get("runs", 0) <= whole:
        return scenario.run()
    arrivals = scenario.run(keep=functools.partial(Result.arrival, **arrival_rule(scenario)))
    # A run depends only on the seed and its number, so these are the same runs again.
    return {
        name: SampledEnsemble(sim.ensemble(whole, workers=settings.get("workers")), arrivals[name])
        for name, sim in scenario.simulators.items()
    }


def arrival_rule(scenario: Scenario) -> dict[str, Any]:
    return picked(scenario.settings, "threshold", "by")
