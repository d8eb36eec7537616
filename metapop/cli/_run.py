"""`metapop run` and `metapop fit`: a scenario file becomes maps, tables and a report."""

from pathlib import Path
from typing import Annotated

import typer

from metapop.cli._console import list_written, say, say_aside, say_table, warnings_so_far

_NOT_CONVERGED = 1


def run(
    scenario: Annotated[Path, typer.Argument(help="A TOML file, such as the demo writes.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to (NAME-results, beside the file).")
    ] = None,
) -> None:
    """Run a scenario file and its alternatives."""
    from metapop.cli._summary import say_run
    from metapop.scenario import load, write_run

    given, out = load(scenario), out or scenario.with_name(f"{scenario.stem}-results")
    say_run(write_run(given, out, warnings_so_far), given.settings.get("language", "en"))


def fit(
    scenario: Annotated[Path, typer.Argument(help="A TOML file that has a table named fit.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to (NAME-fit, beside the file).")
    ] = None,
) -> None:
    """Fit a scenario's unknowns to observed cases, and run its alternatives with them."""
    from metapop.cli._summary import say_delays
    from metapop.scenario import estimates, load, write_fit

    given, out = load(scenario), out or scenario.with_name(f"{scenario.stem}-fit")
    fitted, quality, outputs = write_fit(given, out, warnings_so_far)
    say_table(["Unknown", "Estimate", "95% low", "95% high"], estimates(fitted))
    say(f"\n{quality}")
    if len(outputs.outcomes) > 1:
        say("\nWith these estimates:\n")
        say_delays(outputs.outcomes, outputs.tables)
    list_written(outputs.files)
    if not fitted.converged:
        say_aside("The fit did not converge, so do not rely on these files.")
        raise typer.Exit(_NOT_CONVERGED)
