"""The demo: from nothing to a map, and to a scenario file to edit."""

import tomllib
from pathlib import Path

import pandas as pd

from metapop._support import as_path, bundled
from metapop.errors import DataError
from metapop.graph import graph_files, write_graph
from metapop.models import SI
from metapop.scenario import Scenario, Warned, checksums, last_record, output_folder, write_outputs
from metapop.studies._demo_outbreak import against_observed, wuhan_graph

_TEMPLATE = Path(__file__).with_name("_demo_scenario.toml")
_SCENARIO, _GRAPH = "scenario.toml", "graph"
_LEFT_OUT = "Tibet is not counted, as in the paper: its first case came after the flows end."
_NOTES = (
    "The model, Baidu's index and the provinces' shares follow Wang, Yan, Wang and Li (2020), "
    "Acta Physica Sinica 69, 080701.",
    "Hubei means the rest of Hubei. The data does not cover Taiwan, Hong Kong or Macao.",
    _LEFT_OUT,
)


def write_demo(out: Path, warned: Warned) -> tuple[pd.DataFrame, str, list[Path]]:
    """Return predicted and observed days by province, a verdict on them, and the files written."""
    template, data = _TEMPLATE.read_bytes(), bundled("")
    with output_folder(out, [], warned) as stage:
        _keep_the_users_work(as_path(out), template)
        G = wuhan_graph(data)
        (stage.path / _SCENARIO).write_bytes(template)
        files = [stage.path / _SCENARIO, *write_graph(G, stage.path / _GRAPH)]
        scenario = Scenario(G, SI, tomllib.loads(template.decode("utf-8")), files)
        results, sums = scenario.run(), checksums(files, stage.path)
        table = against_observed(results["Baseline"], data)
        error = f"{table['error'].abs().mean(skipna=False):.2f} days over {len(table)} provinces"
        verdict = f"Mean error against the observed days: {error}."
        outputs = write_outputs(stage, scenario, results, sums, [*_NOTES, verdict])
    table = table.rename(index=dict(G.nodes(data="name_en")))
    return table, f"{verdict}\n{_LEFT_OUT}", outputs.files


def _keep_the_users_work(out: Path, template: bytes) -> None:
    scenario, graph = out / _SCENARIO, out / _GRAPH
    edited = [scenario] if scenario.is_file() and scenario.read_bytes() != template else []
    if graph_files(graph) and not scenario.exists():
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
