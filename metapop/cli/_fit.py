"""`metapop fit`: a scenario's unknowns are estimated from observed cases."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from metapop.cli._console import list_written, say, say_aside, say_table
from metapop.errors import DataError

if TYPE_CHECKING:
    from metapop.analysis import Fit
    from metapop.engine import Result, Simulator
    from metapop.scenario import Cases, Scenario

_NOT_CONVERGED = 1
_MOST_CURVES = 6


def fit(
    scenario: Annotated[Path, typer.Argument(help="A TOML file that has a table named fit.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to (NAME-fit, beside the file).")
    ] = None,
) -> None:
    """Fit a scenario's unknowns to observed cases, and run its alternatives with them."""
    from metapop.scenario import (
        Scenario,
        checksums,
        located,
        observed_cases,
        output_folder,
        path_from,
        say_delays,
        write_outputs,
        write_record,
    )
    from metapop.tables import write_csv

    given = Scenario.read(scenario)
    out, table = out or scenario.with_name(f"{scenario.stem}-fit"), _fit_table(given)
    path = path_from(given.folder, table["observed"])
    observed, inputs = observed_cases(table, path, given.graph), [*given.inputs, path]
    sums = checksums(inputs, given.folder)
    baseline, sim = next(iter(given.simulators(fitting=True).items()))
    with output_folder(out, inputs) as stage:
        with located(given.file):
            fitted = _fitted(given, sim, observed)
            results = {baseline: fitted.result, **_alternatives(given, fitted)}
        write_csv(fitted.params.reset_index(), stage / "fit.csv")
        _draw(given, fitted, observed, stage / "fit.png")
        tables = write_outputs(stage, given, results, sums, _notes(fitted, path))
        quality = {"rmse": fitted.rmse, "r2": fitted.r2, "converged": fitted.converged}
        names = write_record(stage, given, sums, quality)
    rows = ([label, *map(_figure, values)] for label, *values in fitted.params.itertuples())
    say_table(["Unknown", "Estimate", "95% low", "95% high"], rows)
    say(f"\n{_quality(fitted, path)}")
    if len(results) > 1:
        say("\nWith these estimates:\n")
        say_delays(results, tables)
    list_written(out / name for name in names)
    if not fitted.converged:
        say_aside("The fit did not converge, so do not rely on these files.")
        raise typer.Exit(_NOT_CONVERGED)


def _fit_table(scenario: "Scenario") -> Mapping[str, Any]:
    if "fit" not in scenario.settings:
        raise DataError(
            f"{scenario.file} has nothing to fit. Add a [fit] table with observed and quantity, "
            "and a [[fit.free]] with name, low and high for each unknown."
        )
    if scenario.settings["method"] == "stochastic":
        raise DataError(
            f"{scenario.file} has random runs, and a fit needs the same values to give the same "
            'run. For the fit, choose the method "ode" or "daily" and leave runs out.'
        )
    return scenario.settings["fit"]


def _fitted(scenario: "Scenario", sim: "Simulator", observed: "Cases") -> "Fit":
    from metapop import analysis
    from metapop.scenario import picked

    table = scenario.settings["fit"]
    options = picked(table, "loss", "cumulative", "robust", "starts", "max_steps")
    options |= picked(scenario.settings, "seed", "workers")
    free = [analysis.Free(**each) for each in table["free"]]
    return analysis.fit(sim, observed, table["quantity"], free, **options)


def _alternatives(scenario: "Scenario", fitted: "Fit") -> dict[str, "Result"]:
    """Run each with the fitted values, under whatever it changes itself."""
    from metapop.scenario import located, picked

    results = {}
    for changes in scenario.settings.get("alternatives", ()):
        with located(f"alternative {changes['name']!r}"):
            each = fitted.simulator(interventions=scenario.interventions(changes))
            results[changes["name"]] = each.run(**picked(changes, "params", "initial"))
    return results


def _draw(scenario: "Scenario", fitted: "Fit", observed: "Cases", path: Path) -> None:
    from metapop import plot
    from metapop.plot import save_figure
    from metapop.scenario import picked

    quantity, look = scenario.settings["fit"]["quantity"], picked(scenario.settings, "language")
    days = fitted.result[quantity].index
    title, observed = "Fitted and observed", observed.loc[days[0] : days[-1]].dropna(how="all")
    if observed.ndim == 2 and observed.shape[1] > _MOST_CURVES:
        title += f": the top {_MOST_CURVES} of {observed.shape[1]:,} regions"
        observed = observed[observed.sum().nlargest(_MOST_CURVES).index]
    save_figure(plot.curves(fitted.result, quantity, observed=observed, title=title, **look), path)


def _notes(fitted: "Fit", path: Path) -> list[str]:
    estimates = [
        f"Fitted {label} = {_figure(estimate)}, 95% interval {_figure(low)} to {_figure(high)}."
        for label, estimate, low, high in fitted.params.itertuples()
    ]
    return [_quality(fitted, path), *estimates]


def _quality(fitted: "Fit", path: Path) -> str:
    return f"Fitted to {path.name}: RMSE {_figure(fitted.rmse)}, R2 {_figure(fitted.r2)}."


def _figure(value: float) -> str:
    return f"{value:.5g}" if value == value else "-"
