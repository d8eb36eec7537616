"""Arrival days and delays, as tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop.engine import Ensemble, arrival_table, record_of
from metapop.plot import Delays
from metapop.scenario._outcomes import Outcome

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
    if not record_of(outcome).calendar.dated:
        table = table.astype({column: "Int64" for column in _DAY_COLUMNS if column in table})
    network = record_of(outcome).network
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
    for name, delays in delays_by_name(outcomes, tables).items():
        table = tables[name].copy()
        table.insert(0, "alternative", name)
        for column, days in {"delay_at_least": delays.least, "delay_at_most": delays.most}.items():
            table[column] = pd.array(np.where(np.isfinite(days), days, np.nan), dtype="Int64")
        stacked.append(table)
    return pd.concat(stacked)


def delays_by_name(
    outcomes: Mapping[str, Outcome], tables: Mapping[str, pd.DataFrame]
) -> dict[str, Delays]:
    days = record_of(next(iter(outcomes.values()))).calendar.rows
    row_of = {day: float(row) for row, day in enumerate(days)}
    rows = {
        name: np.array([row_of.get(day, np.nan) for day in table["arrival"]])
        for name, table in tables.items()
    }
    baseline, last = next(iter(rows.values())), len(days) - 1
    return {name: Delays.between(baseline, last, each, last) for name, each in rows.items()}
