"""One run or many, read through one interface."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import as_day, day_text, one_or_several
from metapop.engine import (
    Ensemble,
    Meaning,
    Result,
    arrival_table,
    checked_total,
    meaning_in,
    record_of,
)
from metapop.errors import DataError
from metapop.plot._common._regions import Regions, Values, as_numbers
from metapop.plot._common._words import Words, number

_KEEP_MORE = (
    "this ensemble did not keep a value for {}. "
    "Run it again with keep=lambda result: result['infected']."
)


def is_outcome(given: object) -> bool:
    """Tell whether this is a Result or an Ensemble."""
    return isinstance(given, Result | Ensemble)


def regions_of(given: Any) -> Regions:
    """Return the regions of a result, an ensemble, a graph or a GeoDataFrame."""
    return Regions.of(record_of(given).network if is_outcome(given) else given)


class Outcome:
    """A Result, or an Ensemble of results, of kept tables or of kept arrival days."""

    def __init__(self, given: Any, regions: Regions | None = None) -> None:
        if not is_outcome(given):
            raise DataError(
                f"expected a Result or an Ensemble, but got {type(given).__name__}. "
                "Pass what simulate() or Simulator.ensemble() returned."
            )
        self.given: Any = given
        self.record = record_of(given)
        self.regions = regions or regions_of(given)
        self.is_ensemble = isinstance(given, Ensemble)
        self.runs = len(given) if self.is_ensemble else 1
        first = given[0] if self.is_ensemble else given
        self.kept_arrivals = isinstance(first, pd.Series) and first.name == "arrival"
        self.whole = is_outcome(first)
        self._kept_infected = self.whole or self.record.kept == "infected"
        self.days: pd.Index = self.record.calendar.rows
        self.dated = isinstance(self.days, pd.DatetimeIndex)
        self.sources: list[int] = np.flatnonzero(self.record.initial_infected).tolist()

    def row(self, day: object, what: str) -> int:
        """Return the row of a date or day number."""
        checked = as_day(day, what, DataError)
        if isinstance(checked, pd.Timestamp) != self.dated or checked not in self.days:
            raise DataError(
                f"{what} has {day_text(checked)}, but the run is from {day_text(self.days[0])} "
                f"to {day_text(self.days[-1])}. Choose a day between those."
            )
        return self.record.calendar.offset(checked, what)

    def rows(self, days: Any, most: int) -> list[int]:
        """Return the rows of the days, or if there are none, up to `most` evenly spaced rows."""
        if days is None:
            last = len(self.days) - 1
            return [*range(0, last, max(1, -(-last // (most - 1)))), last]
        chosen = one_or_several(days)
        if not chosen:
            raise DataError("dates is empty. List the days to draw, or leave it out.")
        return [self.row(day, "dates") for day in chosen]

    def tables(self, quantity: str) -> Iterator[np.ndarray]:
        """Yield each run's values as (days, regions)."""
        self._check_quantity(quantity)
        for run in self.given if self.is_ensemble else [self.given]:
            yield (run[quantity] if self.whole else self._kept(run)).to_numpy(float, copy=True)

    def totals(self, quantity: str) -> Iterator[np.ndarray]:
        """Yield each run's value for all regions together, by day."""
        if self.whole:
            runs = self.given if self.is_ensemble else [self.given]
            yield from (checked_total(record_of(run), quantity) for run in runs)
            return
        people, meaning = self.regions.population, self.meaning(quantity)
        added = meaning is None or meaning.counts_people or not people.any()
        weights = np.ones_like(people) if added else people / people.sum()
        yield from (table @ weights for table in self.tables(quantity))

    def together(self, quantity: str, words: Words) -> str:
        """Say what `totals` are."""
        meaning = self.meaning(quantity)
        if meaning is None:
            return words.say("Sum of all regions")
        mean = meaning.is_mean or not (self.whole or meaning.counts_people)
        return words.say("Mean of all regions, by population" if mean else "All regions")

    def quantile(self, q: float, quantity: str) -> np.ndarray:
        """Return a quantile over the runs as (days, regions)."""
        if not self.is_ensemble:
            return next(self.tables(quantity))
        self._check_quantity(quantity)
        table = (
            self.given.quantile(q, quantity) if self.whole else self._kept(self.given.quantile(q))
        )
        return table.to_numpy(float, copy=True)

    def arrival(self, threshold: float, by: str, day: Any = None) -> dict[str, Values]:
        """Return the day of arrival as q50; for an ensemble also q05, q95 and probability."""
        if self.is_ensemble:
            if not (self.whole or self.kept_arrivals):
                self._kept(self.given[0])
            table = arrival_table(self.given, threshold, by, day)
            columns = {name: table[name].iloc[self._order(table.index)] for name in table.columns}
        else:
            columns = {"q50": self.given.arrival(threshold, by)}
        everyone = np.ones(len(self.regions), dtype=bool)
        return {
            name: Values(numbers, everyone, dated, name)
            for name, column in columns.items()
            for numbers, dated in [as_numbers(column, "arrival")]
        }

    def arrival_rule(self, threshold: float, by: str, words: Words) -> str:
        """Say what counts as arrival. Kept arrival days have a rule that only `keep` knew."""
        least = number(threshold)
        if self.kept_arrivals:
            return ""
        if by != "infected":
            return f"{by} ≥ {least}"
        if not self._kept_infected:
            return words.say("a kept value of at least {}", least)
        if threshold == 1:
            return words.say("at least one infected person")
        return words.say("at least {} infected people", least)

    def caption(self, quantity: str, words: Words) -> str:
        """Name the quantity for an axis or a colour bar."""
        if quantity == "infected":
            return words.say("Infected people" if self._kept_infected else "Kept values")
        return words.say("{}, in people", quantity) if self.counts_people(quantity) else quantity

    def meaning(self, quantity: str) -> Meaning | None:
        """Return what the quantity is, or None for kept values that only `keep` knew."""
        text = quantity if self.whole else self.record.kept
        return None if text is None else meaning_in(self.record, text)

    def counts_people(self, quantity: str) -> bool:
        """Tell whether the quantity is known to be a number of people."""
        meaning = self.meaning(quantity)
        return meaning is not None and meaning.counts_people

    def _check_quantity(self, quantity: str) -> None:
        if not self.whole and quantity not in ("infected", self.record.kept):
            raise DataError(
                f"this ensemble holds only what keep returned, so it cannot work out {quantity!r}. "
                "Leave quantity out to draw what was kept, or run it again without keep."
            )

    def _kept(self, table: Any) -> pd.DataFrame:
        if not isinstance(table, pd.DataFrame) or not table.index.equals(self.days):
            raise DataError(_KEEP_MORE.format("every day"))
        return table.iloc[:, self._order(table.columns)]

    def _order(self, kept: pd.Index) -> list[int]:
        """Return where each region stands among the labels that `keep` returned."""
        places = {key: place for place, key in enumerate(kept)}
        if not places.keys() >= set(self.regions.index.keys):
            raise DataError(_KEEP_MORE.format("every region"))
        return [places[key] for key in self.regions.index.keys]


def named_outcomes(given: Any) -> dict[str, Outcome]:
    """Read one result or ensemble, whose name is then empty, or a mapping of them by name."""
    if not isinstance(given, Mapping):
        return {"": Outcome(given)}
    outcomes = {str(name): Outcome(each) for name, each in given.items()}
    if not outcomes or len(outcomes) < len(given):
        raise DataError("give at least one result, and a different name for each.")
    if len({outcome.dated for outcome in outcomes.values()}) > 1:
        raise DataError("some results have dates and others have none. Give every run a start.")
    return outcomes
