"""Fit a scenario, run its alternatives with the estimates, and write it all."""

from pathlib import Path
from typing import Any

import pandas as pd

from metapop import plot
from metapop.analysis import Fit
from metapop.engine import record_of
from metapop.scenario._graph import path_from, picked
from metapop.scenario._observed import Cases, observed_cases
from metapop.scenario._output_folder import Warned, checksums, output_folder
from metapop.scenario._outputs import Outputs, write_outputs
from metapop.scenario._scenario import Scenario, fit_table, folder_of, interventions_in, located
from metapop.tables import write_csv

_MOST_CURVES = 6


def write_fit(scenario: Scenario, out: Path, warned: Warned) -> tuple[Fit, str, Outputs]:
    """Return the fit, a line on its quality, and what was written."""
    table, folder = fit_table(scenario), folder_of(scenario)
    path = path_from(folder, table["observed"])
    observed = observed_cases(table, path, scenario.graph, scenario.model)
    files = [*scenario.files, path]
    sums, baseline = checksums(files, folder), next(iter(scenario.simulators))
    with output_folder(out, files, warned) as stage:
        fitted = scenario.fit(observed)
        results = {baseline: fitted.result}
        for changes in scenario.settings.get("alternatives", ()):
            with located(scenario.path), located(f"alternative {changes['name']!r}"):
                interventions = interventions_in({**scenario.settings, **changes})
                sim = fitted.simulator(interventions=interventions)
                results[changes["name"]] = sim.run(**picked(changes, "params", "initial"))
        write_csv(fitted.params.reset_index(), stage.path / "fit.csv")
        plot.save_figure(_picture(scenario, fitted, observed), stage.path / "fit.png")
        facts = {"rmse": fitted.rmse, "r2": fitted.r2, "converged": fitted.converged}
        quality = f"Fitted to {path.name}: RMSE {_figure(fitted.rmse)}, R2 {_figure(fitted.r2)}."
        notes = ["Fitted {} = {}, 95% interval {} to {}.".format(*row) for row in estimates(fitted)]
        outputs = write_outputs(stage, scenario, results, sums, [quality, *notes], fit=facts)
    return fitted, quality, outputs


def estimates(fitted: Fit) -> list[list[str]]:
    """Write each unknown's label, its estimate, and the ends of its interval."""
    return [[label, *map(_figure, values)] for label, *values in fitted.params.itertuples()]


def _picture(scenario: Scenario, fitted: Fit, observed: Cases) -> Any:
    quantity, look = scenario.settings["fit"]["quantity"], picked(scenario.settings, "language")
    look |= picked(scenario.settings["fit"], "period")
    days = record_of(fitted.result).calendar.rows
    title, observed = "Fitted and observed", observed.loc[days[0] : days[-1]]
    if isinstance(observed, pd.DataFrame) and observed.shape[1] > _MOST_CURVES:
        title += f": the top {_MOST_CURVES} of {observed.shape[1]:,} regions"
        observed = observed[observed.sum().nlargest(_MOST_CURVES).index]
    return plot.curves(fitted.result, quantity, observed=observed, title=title, **look)


def _figure(value: float) -> str:
    return f"{value:.5g}" if value == value else "-"
