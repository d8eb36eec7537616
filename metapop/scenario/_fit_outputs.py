"""Fit a scenario, run its alternatives with the estimates, and write it all."""

from pathlib import Path

from metapop import plot
from metapop.analysis import Fit
from metapop.scenario._graph import picked
from metapop.scenario._observed import Cases, observed_cases
from metapop.scenario._output_folder import checksums, output_folder
from metapop.scenario._outputs import Outputs, Warned, write_outputs
from metapop.scenario._scenario import (
    Scenario,
    fit_table,
    folder_of,
    interventions_in,
    located,
    observed_path,
)
from metapop.tables import write_csv

_MOST_CURVES = 6


def write_fit(scenario: Scenario, out: Path, warned: Warned) -> tuple[Fit, Outputs]:
    path = observed_path(scenario)
    observed, files = (
        observed_cases(fit_table(scenario), path, scenario.graph),
        [*scenario.files, path],
    )
    sums, baseline = checksums(files, folder_of(scenario)), next(iter(scenario.simulators))
    with output_folder(out, files) as stage:
        fitted = scenario.fit(observed)
        results = {baseline: fitted.result}
        for changes in scenario.settings.get("alternatives", ()):
            with located(scenario.path), located(f"alternative {changes['name']!r}"):
                sim = fitted.simulator(
                    interventions=interventions_in({**scenario.settings, **changes})
                )
                results[changes["name"]] = sim.run(**picked(changes, "params", "initial"))
        write_csv(fitted.params.reset_index(), stage / "fit.csv")
        _draw(scenario, fitted, observed, stage / "fit.png")
        quality = {"rmse": fitted.rmse, "r2": fitted.r2, "converged": fitted.converged}
        notes = _notes(fitted, path)
        return fitted, write_outputs(
            stage, out, scenario, results, sums, warned, notes, fit=quality
        )


def _draw(scenario: Scenario, fitted: Fit, observed: Cases, path: Path) -> None:
    quantity, look = scenario.settings["fit"]["quantity"], picked(scenario.settings, "language")
    days = fitted.result[quantity].index
    title, observed = "Fitted and observed", observed.loc[days[0] : days[-1]].dropna(how="all")
    if observed.ndim == 2 and observed.shape[1] > _MOST_CURVES:
        title += f": the top {_MOST_CURVES} of {observed.shape[1]:,} regions"
        observed = observed[observed.sum().nlargest(_MOST_CURVES).index]
    plot.save_figure(
        plot.curves(fitted.result, quantity, observed=observed, title=title, **look), path
    )


def _notes(fitted: Fit, path: Path) -> list[str]:
    estimates = [
        "Fitted {} = {}, 95% interval {} to {}.".format(label, *map(figure_text, values))
        for label, *values in fitted.params.itertuples()
    ]
    return [quality_text(fitted, path), *estimates]


def quality_text(fitted: Fit, path: Path) -> str:
    return f"Fitted to {path.name}: RMSE {figure_text(fitted.rmse)}, R2 {figure_text(fitted.r2)}."


def figure_text(value: float) -> str:
    return f"{value:.5g}" if value == value else "-"
