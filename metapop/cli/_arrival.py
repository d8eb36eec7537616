"""`metapop arrival`: a saved graph and a source become a map of arrival days."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from metapop.errors import ModelError, SimulationError

if TYPE_CHECKING:
    import networkx as nx

# The early growth of COVID-19 in Wuhan, per day: Wang et al. (2020), doi:10.7498/aps.69.20200285.
_DEFAULT_BETA = 0.207
_DEFAULT_DAYS = 120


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
        _option("Model", f"Once for each parameter. SI has beta={_DEFAULT_BETA}.", "NAME=VALUE"),
    ] = None,
    method: Annotated[
        str | None, _option("Model", "ode (if unset), daily or stochastic.", "NAME")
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
        _option("Days", f"In place of --end ({_DEFAULT_DAYS} if the flows have no days).", "N"),
    ] = None,
    threshold: Annotated[
        float, _option("Maps", "The infected people with which a region is reached.", "N")
    ] = 1,
    title: Annotated[str | None, _option("Maps", "The heading.", "TEXT")] = None,
    language: Annotated[str, _option("Maps", "en or zh, for names and captions.", "CODE")] = "en",
) -> None:
    """Map the day on which an outbreak reaches each region of a graph."""
    from metapop._support import as_path
    from metapop.graph import read_graph
    from metapop.scenario import (
        Scenario,
        built_in_model,
        check_keys,
        completed,
        graph_files,
        run_scenario,
    )

    if not 0 < infected < math.inf:
        raise SimulationError(f"--infected is {infected:g}. Give a number of people above zero.")
    chosen, params, folder = built_in_model(model), _parameters(param or []), as_path(graph)
    G, notes = read_graph(folder), []
    if chosen.name == "SI" and not params:
        params = {"beta": _DEFAULT_BETA}
        notes.append(
            f"Assumed: beta = {_DEFAULT_BETA} a day, the early growth of COVID-19 in Wuhan. "
            "Set your own with --param beta=VALUE."
        )
    if end is None and days is None and _has_no_days(G):
        days = _DEFAULT_DAYS
        notes.append(f"Assumed: {days} days, as the flows have none. Set your own with --days.")
    settings = {
        "graph": graph.as_posix(),
        "model": chosen.name,
        "params": params,
        "initial": {region: {"I": infected} for region in source},
        **{"start": _day(start), "end": _day(end), "days": days},
        **{"method": method, "runs": runs, "seed": seed},
        **{"threshold": threshold, "title": title, "language": language},
    }
    given = {key: value for key, value in settings.items() if value is not None}
    check_keys(given)
    run_scenario(Scenario(completed(given), G, chosen, graph_files(folder)), out, notes)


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


def _has_no_days(G: "nx.DiGraph") -> bool:
    from metapop.graph import Network

    return Network.of(G).days is None
