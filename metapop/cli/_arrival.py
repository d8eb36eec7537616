"""`metapop arrival`: a saved graph and a source become a map of arrival days."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from metapop.cli._console import warnings_so_far
from metapop.errors import ModelError, SimulationError

# beta is the early growth of COVID-19 in Wuhan: Wang et al. (2020), doi:10.7498/aps.69.20200285.
_ASSUMED = {"beta": 0.207, "days": 120}


def _option(panel: str, text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


def arrival(
    graph: Annotated[Path, typer.Argument(help="A folder from `metapop ingest` or write_graph.")],
    source: Annotated[
        list[str], typer.Option(help="Where it starts: a key or a name. Repeat it for several.")
    ],
    infected: Annotated[float, typer.Option(help="People in I at the start, in each source.")],
    out: Annotated[Path, typer.Option(help="The folder to write to.")] = Path("metapop-arrival"),
    model: Annotated[str, _option("Model", "SI, SIR, SEIR, SEIRQ, SIAR or SEIQHR.", "NAME")] = "SI",
    param: Annotated[
        list[str] | None,
        _option("Model", f"Once for each parameter. SI has beta={_ASSUMED['beta']}.", "NAME=VALUE"),
    ] = None,
    method: Annotated[
        str | None, _option("Model", "ode (if unset), daily, stochastic or exact.", "NAME")
    ] = None,
    runs: Annotated[
        int | None, _option("Model", "Run this many times at random, for a range of days.", "N")
    ] = None,
    seed: Annotated[int | None, _option("Model", "Makes random runs repeatable.", "N")] = None,
    start: Annotated[
        str | None,
        _option("Days", "The date of the start (the eve of the flows if unset).", "DATE"),
    ] = None,
    end: Annotated[
        str | None, _option("Days", "The last date (the flows' last if unset).", "DATE")
    ] = None,
    days: Annotated[
        int | None,
        _option("Days", f"In place of --end ({_ASSUMED['days']} if the flows have no days).", "N"),
    ] = None,
    extend: Annotated[
        str | None,
        _option("Days", "Carry the flows on past their last day: weekly, last or mean.", "RULE"),
    ] = None,
    threshold: Annotated[
        float, _option("Maps", "The infected people with which a region is reached.", "N")
    ] = 1,
    title: Annotated[str | None, _option("Maps", "The heading.", "TEXT")] = None,
    language: Annotated[str, _option("Maps", "en or zh, for names and captions.", "CODE")] = "en",
) -> None:
    """Map the day on which an outbreak reaches each region of a graph."""
    from metapop.cli._summary import say_run
    from metapop.scenario import from_options, write_run

    if not 0 < infected < math.inf:
        raise SimulationError(f"--infected is {infected:g}. Give a number of people above zero.")
    settings = {
        **{"graph": graph.as_posix(), "model": model, "params": _parameters(param or [])},
        "initial": {region: {"I": infected} for region in source},
        **{"start": _day(start), "end": _day(end), "days": days, "extend": extend},
        **{"method": method, "runs": runs, "seed": seed},
        **{"threshold": threshold, "title": title, "language": language},
    }
    scenario, notes = from_options(settings, **_ASSUMED)
    say_run(write_run(scenario, out, warnings_so_far, notes), language, notes)


def _parameters(pairs: list[str]) -> dict[str, float]:
    params: dict[str, float] = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.partition("="))
        if name in params:
            raise ModelError(f"--param gives {name} twice. Keep one.")
        try:
            params[name] = float(value)
        except ValueError:
            raise ModelError(
                f"--param is {pair!r}. Give one name and one number each time, as in "
                "--param beta=0.4 --param gamma=0.2."
            ) from None
    return params


def _day(text: str | None) -> str | int | None:
    """60 is a day number, and 20200123 a date."""
    return int(text) if text and text.isdecimal() and len(text) <= 6 else text
