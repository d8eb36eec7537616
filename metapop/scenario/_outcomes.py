"""Run a scenario's alternatives, in memory that does not grow with the number of runs."""

import functools
from typing import Any

import pandas as pd

from metapop.engine import Ensemble, Result, Simulator, frame_rows
from metapop.scenario._scenario import Scenario, located

Outcome = Result | Ensemble

# Whole runs are kept only to draw curves and the spread map, and this many are plenty for those.
MOST_WHOLE_RUNS = 100
MOST_WHOLE_BYTES = 2**27


class SampledEnsemble(Ensemble):
    """Has the arrival days of every run, and all else of the first `whole_runs` alone."""

    def __init__(self, first: Ensemble, arrivals: Ensemble) -> None:
        vars(self).update(vars(first))
        self.whole_runs, self._arrivals = len(first), arrivals

    def __len__(self) -> int:
        return len(self._arrivals)

    def arrival(self, threshold: float = 1, by: str = "infected") -> pd.DataFrame:
        """Return the days that were kept, which are by the scenario's own rule."""
        return self._arrivals.arrival()


def run_all(scenario: Scenario, simulators: dict[str, Simulator]) -> dict[str, Outcome]:
    """Return a result for each name, or an ensemble if the scenario has `runs`."""
    outcomes = {}
    for name, sim in simulators.items():
        with located(scenario.file), located(repr(name) if len(simulators) > 1 else None):
            outcomes[name] = _many(sim, scenario) if "runs" in scenario.settings else sim.run()
    return outcomes


def _many(sim: Simulator, scenario: Scenario) -> Ensemble:
    runs, setup = scenario.settings["runs"], sim._setup
    ensemble: Any = functools.partial(sim.ensemble, workers=scenario.settings.get("workers"))
    size = 8 * len(setup.calendar.rows) * frame_rows(setup.model) * len(setup.network.index)
    whole = max(1, min(MOST_WHOLE_RUNS, MOST_WHOLE_BYTES // size))
    if runs <= whole:
        return ensemble(runs)
    arrivals = ensemble(runs, keep=functools.partial(Result.arrival, **scenario.arrival_rule))
    # A run depends only on the seed and its number, so these are the same runs again.
    return SampledEnsemble(ensemble(whole), arrivals)
