"""The alternatives of a report, with their regions in one order and their days on one axis."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from metapop.errors import DataError
from metapop.plot._common import Delays, Outcome, Words, as_day_value, as_numbers, named_outcomes

# At up to 9 characters each, these leave a page of under 5 MB room for its map and tables.
_MOST_NUMBERS = 420_000
_BANDS = {"mid": 0.5, "low": 0.05, "high": 0.95}


@dataclass(frozen=True)
class Alternative:
    """One result or ensemble. `order` holds its position for each region of the baseline."""

    name: str
    outcome: Outcome
    order: list[int]
    arrival: dict[str, np.ndarray]

    @property
    def end(self) -> float:
        """The last day, as a number like those of `arrival`."""
        return as_numbers(self.outcome.days[-1:].to_series(), "days")[0][0]

    def delays_from(self, baseline: "Alternative") -> Delays:
        """Return how much later than in the baseline each region is reached."""
        return Delays.between(baseline.arrival["q50"], baseline.end, self.arrival["q50"], self.end)

    def values(self, quantity: str, q: float = 0.5) -> np.ndarray:
        """Return a quantile over the runs as (days, regions)."""
        return self.outcome.quantile(q, quantity)[:, self.order]

    def day_text(self, day: float) -> str:
        """Write one of the numbers of `arrival`."""
        if np.isnan(day):
            return "not reached"
        return Words().day(as_day_value(day, self.outcome.dated))

    def range_text(self, i: int) -> str:
        """Write the days between which 90% of an ensemble's runs reach a region."""
        first, last = self.arrival["q05"][i], self.arrival["q95"][i]
        if np.isnan(first):
            return "–"
        if np.isnan(last):
            return f"{self.day_text(first)} or later"
        return " to ".join(dict.fromkeys([self.day_text(first), self.day_text(last)]))

    def quantities(self) -> list[str]:
        """List what can be drawn day by day."""
        if not self.outcome.whole:
            return [] if self.outcome.kept_arrivals else ["infected"]
        model = self.outcome.given.model
        others = [name for name in model.compartments if (name,) != model.infected]
        return ["infected", *others] if model.infected else others


def alternatives_of(given: Any, threshold: float, by: str) -> list[Alternative]:
    """Read a result, an ensemble or a mapping of them. The first is the baseline."""
    outcomes = named_outcomes(given)
    first, baseline = next(iter(outcomes.items()))
    alternatives = []
    for name, outcome in outcomes.items():
        at = {key: i for i, key in enumerate(outcome.regions.index.keys)}
        if different := at.keys() ^ set(baseline.regions.index.keys):
            raise DataError(
                f"{first!r} and {name!r} do not have the same regions: only one of them has "
                f"{min(map(repr, different))}. Write a report for each."
            )
        order = [at[key] for key in baseline.regions.index.keys]
        arrival = {k: v.numbers[order] for k, v in outcome.arrival(threshold, by).items()}
        alternatives.append(Alternative(name, outcome, order, arrival))
    return alternatives


@dataclass(frozen=True)
class Timeline:
    """The days that a page holds, every `step`-th of the runs', and each quantity on them.

    A quantity has for each alternative its (days, regions) tables: mid, and low and high for an
    ensemble. They are NaN outside that alternative's days.
    """

    days: pd.Index
    step: int
    tables: dict[str, list[dict[str, np.ndarray]]]


def timeline_of(alternatives: list[Alternative]) -> Timeline:
    """Keep as many quantities, and failing that as many days, as fit in a page that can be sent."""
    days = functools.reduce(pd.Index.union, (each.outcome.days for each in alternatives))
    shared = [
        q for q in alternatives[0].quantities() if all(q in a.quantities() for a in alternatives)
    ]
    bands = [_BANDS if each.outcome.is_ensemble else {"mid": 0.5} for each in alternatives]
    numbers = len(days) * len(alternatives[0].order) * sum(map(len, bands))
    step = -(-numbers // _MOST_NUMBERS)
    kept = days[[*range(0, len(days) - 1, step), len(days) - 1]]
    tables = {
        quantity: [
            {band: _on_days(each, quantity, q, kept) for band, q in levels.items()}
            for each, levels in zip(alternatives, bands, strict=True)
        ]
        for quantity in shared[: max(1, _MOST_NUMBERS // numbers)]
    }
    return Timeline(kept, step, tables)


def _on_days(alternative: Alternative, quantity: str, q: float, days: pd.Index) -> np.ndarray:
    table = pd.DataFrame(alternative.values(quantity, q), alternative.outcome.days)
    return table.reindex(days).to_numpy()
