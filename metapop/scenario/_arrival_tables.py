"""Arrival days and delays, as tables for files and for the console."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import day_text
from metapop.cli import say, say_table
from metapop.engine import Ensemble, arrival_table
from metapop.plot import Delays, delay_text, percent
from metapop.scenario._outcomes import Outcome

_SHOWN = 10
_DAY_COLUMNS = ("arrival", "q05", "q50", "q95", "peak_day")


def region_table(outcome: Outcome, rule: Mapping[str, Any]) -> pd.DataFrame:
    """Return a row for each region. A day is missing where it does not come within the run."""
    if isinstance(outcome, Ensemble):
        table = arrival_table(outcome, **rule)
        table.insert(0, "arrival", table["q50"])
    else:
        table = outcome.arrival(**rule).to_frame()
        if outcome.model.infected:
            sizes = outcome.summary()
            table["peak_day"] = sizes["peak_day"]
            table[["peak_size", "total_infections"]] = sizes[
                ["peak_size", "total_infections"]
            ].round(3)
    if not outcome._calendar.dated:
        table = table.astype({column: "Int64" for column in _DAY_COLUMNS if column in table})
    network = outcome._network
    english = [node.get("name_en") for node in network.nodes]
    if any(isinstance(name, str) for name in english):
        table["name_en"] = english
    table.insert(0, "name", network.index.names)
    return table.reset_index()


def alternatives_table(
    outcomes: Mapping[str, Outcome], tables: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Stack the regions' tables, with the days of delay. A bound that is unknown is missing."""
    stacked = []
    for name, delays in _delays(outcomes, tables).items():
        table = tables[name].copy()
        table.insert(0, "alternative", name)
        for column, days in {"delay_at_least": delays.least, "delay_at_most": delays.most}.items():
            table[column] = pd.array(np.where(np.isfinite(days), days, np.nan), dtype="Int64")
        stacked.append(table)
    return pd.concat(stacked)


def say_arrivals(outcome: Outcome, table: pd.DataFrame, language: str) -> None:
    """Print the regions that are reached first."""
    others = table[outcome._initial_infected == 0]
    reached = others.dropna(subset="arrival").sort_values("arrival", kind="stable")
    many, last = isinstance(outcome, Ensemble), day_text(outcome._calendar.rows[-1])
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
    among = next(iter(outcomes.values()))._initial_infected == 0
    rows = [
        [
            name,
            f"{tables[name]['arrival'][among].count():,}",
            delay_text(*delays.median(among)).replace("−", "-").replace("–", "-"),
        ]
        for name, delays in _delays(outcomes, tables).items()
    ]
    rows[0][-1] = "baseline"
    headings = ["Alternative", "Regions reached", "Median delay, days"]
    if all("total_infections" in table for table in tables.values()):
        headings.append("Infections")
        for row, table in zip(rows, tables.values(), strict=True):
            row.append(f"{table['total_infections'].sum(skipna=False):,.0f}".replace("nan", "-"))
    say_table(headings, rows)


def _delays(
    outcomes: Mapping[str, Outcome], tables: Mapping[str, pd.DataFrame]
) -> dict[str, Delays]:
    days = next(iter(outcomes.values()))._calendar.rows
    row_of = {day: float(row) for row, day in enumerate(days)}
    rows = {
        name: np.array([row_of.get(day, np.nan) for day in table["arrival"]])
        for name, table in tables.items()
    }
    baseline, last = next(iter(rows.values())), len(days) - 1
    return {name: Delays.between(baseline, last, each, last) for name, each in rows.items()}


def _range(first: object, last: object) -> str:
    return f"{day_text(first)} " + ("or later" if pd.isna(last) else f"to {day_text(last)}")
