"""Run a scenario, and write its tables, maps and report."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from metapop import plot
from metapop._support import listing, warn
from metapop.cli import list_written, say, warnings_so_far
from metapop.engine import Ensemble
from metapop.plot import save_figure
from metapop.scenario._arrival_tables import (
    alternatives_table,
    region_table,
    say_arrivals,
    say_delays,
)
from metapop.scenario._graph import picked
from metapop.scenario._outcomes import Outcome, SampledEnsemble, run_all
from metapop.scenario._record import checksums, output_folder, write_record
from metapop.scenario._scenario import Scenario, located
from metapop.tables import write_csv


def run_scenario(scenario: Scenario, out: Path, notes: Sequence[str] = ()) -> None:
    """Do all that `metapop run` and `metapop arrival` have in common."""
    sums, simulators = checksums(scenario.inputs, scenario.folder), scenario.simulators()
    # The folder comes first, so that one that cannot be written to costs no long run.
    with output_folder(out, scenario.inputs) as stage:
        outcomes = run_all(scenario, simulators)
        tables = write_outputs(stage, scenario, outcomes, sums, notes)
        names = write_record(stage, scenario, sums)
    name, baseline = next(iter(outcomes.items()))
    for line in (*notes, repr(baseline)[1:-1]):
        say(line)
    say_arrivals(baseline, tables[name], scenario.settings.get("language", "en"))
    if len(outcomes) > 1:
        say()
        say_delays(outcomes, tables)
    list_written(out / name for name in names)


def write_outputs(
    stage: Path,
    scenario: Scenario,
    outcomes: Mapping[str, Outcome],
    sums: Mapping[str, str],
    notes: Sequence[str] = (),
) -> dict[str, pd.DataFrame]:
    """Write the files, and return each outcome's table of regions. The first is the baseline."""
    name, baseline = next(iter(outcomes.items()))
    if baseline.model.infected and not baseline._initial_infected.any():
        warn("nobody is infected at the start. If somebody should be, give initial.")
    with located(scenario.file):
        tables = {
            name: region_table(each, scenario.arrival_rule) for name, each in outcomes.items()
        }
    write_csv(tables[name], stage / "arrival.csv")
    if len(outcomes) > 1:
        write_csv(alternatives_table(outcomes, tables), stage / "alternatives.csv")
    look = picked(scenario.settings, "threshold", "by", "language")
    titled = look | picked(scenario.settings, "title")
    save_figure(plot.arrival_map(baseline, **titled), stage / "arrival.png")
    if isinstance(baseline, Ensemble):
        save_figure(plot.arrival_map(baseline, chance_by=True, **look), stage / "chance.png")
    else:
        baseline.save(stage / "result.nc")
    listed = {text for each in outcomes.values() for text in each._warnings}
    lines = [text for text in warnings_so_far() if text not in listed]
    lines += [*notes, *_sample_note(baseline)]
    inputs = listing(f"{path} ({digest[:12]})" for path, digest in sums.items())
    lines.append(f"Inputs, with the start of their SHA-256: {inputs}.")
    shown = outcomes if len(outcomes) > 1 else baseline
    plot.report(shown, stage / "report.html", notes=lines, **titled)
    return tables


def _sample_note(outcome: Outcome) -> list[str]:
    if not isinstance(outcome, SampledEnsemble):
        return []
    return [
        f"Arrival days and chances come from all {len(outcome):,} runs. The spread map and the "
        f"curves come from the first {outcome.whole_runs:,}."
    ]
