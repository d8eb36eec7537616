"""`metapop demo`: from nothing to a map, and to a scenario file to edit."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metapop.cli._console import list_written, say, say_table
from metapop.errors import DataError

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_TEMPLATE = Path(__file__).with_name("_demo_scenario.toml")
_SCENARIO, _GRAPH = "scenario.toml", "graph"
_LEFT_OUT = "Tibet is not counted, as in the paper: its first case came after the flows end."
_NOTES = (
    "The model, Baidu's index and the provinces' shares follow Wang, Yan, Wang and Li (2020), "
    "Acta Physica Sinica 69, 080701.",
    "Hubei means the rest of Hubei. The data does not cover Taiwan, Hong Kong or Macao.",
    _LEFT_OUT,
)


@contextmanager
def _seldom_collected() -> Iterator[None]:
    """The demo is mostly imports, and searching those for garbage takes a fifth of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_seldom_collected()
def demo(
    out: Annotated[Path, typer.Option(help="The folder to write to.")] = Path("metapop-demo"),
) -> None:
    """Map when the outbreak of 2020 went from Wuhan to each province."""
    import tomllib

    from metapop._support import as_path, bundled
    from metapop.cli._demo_outbreak import against_observed, outbreak, wuhan_graph
    from metapop.graph import write_graph
    from metapop.scenario import Scenario, checksums, output_folder, write_outputs, write_record

    template, data = _TEMPLATE.read_bytes(), bundled("")
    settings = tomllib.loads(template.decode("utf-8"))
    with output_folder(out, []) as stage:
        _keep_the_users_work(as_path(out), template)
        G = wuhan_graph(data)
        result = outbreak(G, settings)
        comparison = against_observed(result, data)
        (stage / _SCENARIO).write_bytes(template)
        inputs = [stage / _SCENARIO, *write_graph(G, stage / _GRAPH)]
        scenario, sums = Scenario(settings, G, result.model, inputs), checksums(inputs, stage)
        write_outputs(stage, scenario, {"": result}, sums, [*_NOTES, _verdict(comparison)])
        names = write_record(stage, scenario, sums)
    _say_comparison(G, comparison)
    say(f"\nOpen {out / 'report.html'}. To try your own outbreak, edit {out / _SCENARIO}")
    say("and give it to `metapop run`.")
    list_written(out / name for name in names)


def _keep_the_users_work(out: Path, template: bytes) -> None:
    from metapop.scenario import checksums, graph_files, last_record

    scenario, graph = out / _SCENARIO, out / _GRAPH
    edited = [scenario] if scenario.is_file() and scenario.read_bytes() != template else []
    if graph.exists() and not scenario.exists():
        edited.append(graph)
    if not edited:
        written = last_record(out, "inputs")
        sums = checksums(graph_files(graph), out).items()
        edited = [out / name for name, digest in sums if written.get(name) != digest]
    if edited:
        raise DataError(
            f"{edited[0]} is not as the demo wrote it, and would be overwritten. "
            "Choose another folder with --out."
        )


def _say_comparison(G: "nx.DiGraph", comparison: "pd.DataFrame") -> None:
    say("The day on which the outbreak in Wuhan reached each province:\n")
    rows = (
        (G.nodes[code]["name_en"], predicted.date(), observed.date(), f"{error:+d}" if error else 0)
        for code, predicted, observed, error in comparison.itertuples()
    )
    say_table(["Province", "Predicted", "Observed", "Error, days"], rows)
    say(f"\n{_verdict(comparison)}\n{_LEFT_OUT}")


def _verdict(comparison: "pd.DataFrame") -> str:
    error = comparison["error"].abs().mean(skipna=False)
    return (
        f"Mean error against the observed days: {error:.2f} days over {len(comparison)} provinces."
    )
