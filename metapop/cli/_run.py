"""`metapop run`: a scenario file becomes maps, tables and a report."""

from pathlib import Path
from typing import Annotated

import typer


def run(
    scenario: Annotated[Path, typer.Argument(help="A TOML file, such as the demo writes.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to (NAME-results, beside the file).")
    ] = None,
) -> None:
    """Run a scenario file and its alternatives."""
    from metapop.scenario import Scenario, run_scenario

    run_scenario(Scenario.read(scenario), out or scenario.with_name(f"{scenario.stem}-results"))
