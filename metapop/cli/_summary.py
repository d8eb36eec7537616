"""What a run's outputs come to, for the console."""

from collections.abc import Mapping, Sequence

import pandas as pd

from metapop._support import day_text
from metapop.cli._console import list_written, say, say_table
from metapop.engine import Ensemble, record_of
from metapop.plot import delay_text, percent
from metapop.scenario import Outcome, Outputs, delays_by_name

_SHOWN = 10


def say_run(outputs: Outputs, language: str, notes: Sequence[str] = ()) -> None:
    """Print all that `metapop run` and `metapop arrival` have in common."""
    name, baseline = next(iter(outputs.outcomes.items()))
    say("\n".join([*notes, repr(baseline)[1:-1]]))
    _say_arrivals(baseline, outputs.tables[name], language)
    if len(outputs.outcomes) > 1:
        say()
        say_delays(outputs.outcomes, outputs.tables)
    list_written(outputs.files)


def _say_arrivals(outcome: Outcome, table: pd.DataFrame, language: str) -> None:
    """Print the regions that are reached first."""
    others = table[record_of(outcome).initial_infected == 0]
    reached = others.dropna(subset="arrival").sort_values("arrival", kind="stable")
    many, last = isinstance(outcome, Ensemble), day_text(record_of(outcome).calendar.rows[-1])
    say(
        f"Reached by {last}{' in most runs' * many}: {len(reached):,} of the {len(others):,} "
        "regions that start with nobody infected."
    )
    if reached.empty:
        return
    first = reached.head(_SHOWN)
    names = first["name"]
    if language == "en" and "name_en" in first:
        names = first["name_en"].fillna(names)
    columns = {
        "Region": names,
        "Median arrival" if many else "Arrival": map(day_text, first["arrival"]),
    }
    if many:
        columns["90% of runs"] = map(_range, first["q05"], first["q95"])
        columns["Chance"] = map(percent, first["probability"])
    say()
    say_table(list(columns), zip(*columns.values(), strict=True))
    if len(reached) > _SHOWN:
        say(f"and {len(reached) - _SHOWN:,} more")


def say_delays(outcomes: Mapping[str, Outcome], tables: Mapping[str, pd.DataFrame]) -> None:
    """Print how each alternative changes arrival outside the baseline's sources, and infections."""
    among = record_of(next(iter(outcomes.values()))).initial_infected == 0
    rows = [
        [
            name,
            f"{tables[name]['arrival'][among].count():,}",
            delay_text(*delays.median(among)).replace("−", "-").replace("–", "-"),
        ]
        for name, delays in delays_by_name(outcomes, tables).items()
    ]
    rows[0][-1] = "baseline"
    headings = ["Alternative", "Regions reached", "Median delay, days"]
    if all("total_infections" in table for table in tables.values()):
        headings.append("Infections")
        for row, table in zip(rows, tables.values(), strict=True):
            row.append(f"{table['total_infections'].sum(skipna=False):,.0f}".replace("nan", "-"))
    say_table(headings, rows)


def _range(first: object, last: object) -> str:
    return f"{day_text(first)} " + ("or later" if pd.isna(last) else f"to {day_text(last)}")
