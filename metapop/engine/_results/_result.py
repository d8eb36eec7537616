"""The Result class."""

import math
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import DayLike, PathLike, check_memory, is_number
from metapop.engine._results._continuation import continued_graph
from metapop.engine._results._netcdf import load_record, save_record
from metapop.engine._results._netcdf_file import variable_names
from metapop.engine._results._other_estimates import check_estimates, check_meaning, checked_values
from metapop.engine._results._record import Record, Recorded
from metapop.errors import ModelError, SimulationError
from metapop.graph import one_warning, region_frame, warn_of_estimates
from metapop.model import Model

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr

# The first of them holds most of a population, so a table of them all depends on any estimate.
COMPARTMENTS = "the sizes of the compartments"


@dataclass(frozen=True, eq=False, repr=False)
class Result(Recorded):
    """One run: every compartment in every region on every day. `simulate` makes it.

    ``result[expression]`` is a DataFrame of days by regions. An expression may use the model's
    names, and these:

    - ``infected``: the people in the infected compartments.
    - ``incidence(X)``: those who entered X that day by a transition, never by travel. X is a
      compartment, a sum of compartments, or ``infected``.
    - ``cumulative(X)``: the running total of that, plus X's initial size.
      ``cumulative(reported * incidence(X))`` adds up any daily count, from zero.
    - ``imports``: the running total of infected people who arrived.

    Attributes
    ----------
    model : Model
    method : str
    seed : int or None
        The seed that repeats a stochastic run, also if it was drawn, or is one of an ensemble.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 500}, [("A", "B", 20), ("B", "A", 20)])
    >>> result = mp.simulate(G, mp.models.SI(beta=0.5), initial={"A": {"I": 1}}, days=30)
    >>> result["I / N"].shape
    (31, 2)
    """

    model: Model
    method: str
    seed: int | None
    _record: Record

    def __getitem__(self, expression: str) -> pd.DataFrame:
        try:
            values = np.array(checked_values(self._record, expression))
        except ModelError:
            self._check_not_region(expression)
            raise
        return pd.DataFrame(
            values, self._record.calendar.rows.copy(), self._record.regions, copy=False
        )

    # Without this, Python would take __getitem__ for a sequence's.
    __iter__ = None

    def arrival(self, threshold: float = 1, by: str = "infected") -> pd.Series:
        """Return each region's first day with `by` at or above `threshold` people.

        The value is a date, or a day number in a run with no dates. It is missing for a region
        that is never reached.
        """
        return arrival_days(self._record, threshold, by)

    def summary(self) -> pd.DataFrame:
        """Return a row per region, about its infected people.

        The columns are ``arrival``, ``peak_day``, ``peak_size``, ``total_infections`` (infected
        there, with those infected at the start) and ``end_day`` (from which it stays below one
        infected person). A day is missing if it does not come within the run.
        """
        with one_warning(self._record.network):
            arrival = self.arrival()
            check_estimates(self._record, "peaks and totals", lambda each: each.values("infected"))
        infected, rows = self._record.values("infected"), self._record.calendar.rows
        present, peak = infected >= 1, infected.max(axis=0)
        after_last = len(rows) - present[::-1].argmax(axis=0)
        total = (
            self._record.values("cumulative(infected)")[-1] if self.model.transitions else np.nan
        )
        columns = {
            "arrival": arrival.to_numpy(),
            "peak_day": days_at(rows, infected.argmax(axis=0), peak > 0),
            "peak_size": peak,
            "total_infections": total,
            "end_day": days_at(rows, after_last, after_last < len(rows)),
        }
        return pd.DataFrame(columns, index=self._record.regions)

    def to_frame(self) -> pd.DataFrame:
        """Return a long table: ``date`` (or ``day``), ``region``, then each compartment."""
        warn_of_estimates(self._record.network, [COMPARTMENTS])
        rows, regions = self._record.calendar.rows, self._record.regions
        names = variable_names(self.model.compartments)
        self._check_room("the table", 2 * len(names) + 4)
        columns = {c: self._record.history[:, row].ravel() for row, c in enumerate(names)}
        table = pd.DataFrame(columns)
        table.insert(0, "region", np.tile(regions, len(rows)))
        table.insert(0, rows.name, rows.repeat(len(regions)))
        return table

    def to_xarray(self) -> "xr.Dataset":
        """Return a Dataset with a variable per compartment, over date (or day) and region."""
        import xarray as xr

        warn_of_estimates(self._record.network, [COMPARTMENTS])
        self._check_room("the Dataset", len(self.model.compartments))
        rows = self._record.calendar.rows
        people = {
            name: ((rows.name, "region"), self._record.history[:, c].copy(), {"units": "people"})
            for c, name in enumerate(variable_names(self.model.compartments))
        }
        return xr.Dataset(
            people, coords={rows.name: rows, "region": self._record.regions.to_numpy()}
        )

    def to_geodataframe(self, date: DayLike | None = None) -> "gpd.GeoDataFrame":
        """Return a row per region, with its names, its population, `summary` and its geometry.

        With a `date`, that day's compartments take the place of the summary. One whose name is
        taken, in either case, gets an underscore, so that ``to_file`` can write the table.
        """
        record = self._record
        if date is None:
            table = self.summary() if self.model.infected else pd.DataFrame(index=record.regions)
        else:
            names, row = self.model.compartments, record.calendar.row(date, "date")
            table = pd.DataFrame(record.history[row, : len(names)].T.copy(), record.regions, names)
            warn_of_estimates(record.network, [COMPARTMENTS])
        return region_frame(record.network, table)

    def to_graph(self, date: DayLike | None = None) -> nx.DiGraph:
        """Return a copy of the graph whose nodes carry one day's state (default: the last).

        Simulating the copy carries on from that day, with `t` and the flows in step. Give that
        run its `params` and `interventions` anew.
        """
        calendar = self._record.calendar
        row = len(calendar.steps) if date is None else calendar.row(date, "date")
        return continued_graph(self._record, row)

    def save(self, path: PathLike) -> None:
        """Write the result as NetCDF, with its model and graph. `load_result` opens it."""
        save_record(self._record, path)

    def __repr__(self) -> str:
        return f"<Result of {self._record}>"

    def _repr_html_(self) -> str:
        table = self.summary() if self.model.infected else self.to_frame()
        if self.model.infected and self._record.network.index.names != list(map(str, table.index)):
            table.insert(0, "name", self._record.network.index.names)
        body = table.to_html(max_rows=12, float_format="{:,.1f}".format, na_rep="")
        return f"<div><b>{escape(repr(self)[1:-1])}</b>{body}</div>"

    def _check_room(self, what: str, series: int) -> None:
        size, advice = self._record.history[:, 0].nbytes, "Read one quantity at a time instead."
        check_memory(series * size, what, advice, SimulationError)

    def _check_not_region(self, key: object) -> None:
        if (i := self._record.network.index.find(key)) is not None:
            example = (
                f"result[{self.model.compartments[-1]!r}][{self._record.network.index.keys[i]!r}]"
            )
            raise ModelError(
                f"{key!r} is a region. Ask for a quantity first, as in {example}."
            ) from None


def as_result(record: Record) -> Result:
    return Result(record.model, record.method, record.seed, record)


def load_result(path: PathLike) -> Result:
    """Open a result that `Result.save` or a command wrote.

    Parameters
    ----------
    path : path
        A NetCDF file, by custom ending in ``.nc``.

    Returns
    -------
    Result
        With its model, graph, parameters and interventions. The function of a `from_function`
        model is not in the file, so continue such a result with the model itself.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 10), ("B", "A", 10)])
    >>> mp.simulate(G, mp.models.SI(beta=0.4), initial={"A": {"I": 10}}, days=60).save("run.nc")
    >>> load_result("run.nc")
    <Result of SI on 2 regions, day 0 to day 60, method 'ode'>
    """
    return as_result(load_record(path))


def arrival_days(record: Record, threshold: float, by: str) -> pd.Series:
    """Return `Result.arrival`, with a warning if it depends on estimated populations."""

    def reached(each: Record) -> np.ndarray:
        # What is unknown after the day of arrival does not matter.
        values = each.values(by)
        there = np.logical_or.accumulate(values >= threshold)
        return np.where(there, 1, np.where(np.isnan(values), np.nan, 0))

    check_meaning(record, by)
    days = first_day(record.values(by), threshold, record.calendar.rows, record.regions)
    check_estimates(record, "the arrival days", reached)
    return days


def first_day(values: np.ndarray, threshold: Any, rows: pd.Index, regions: pd.Index) -> pd.Series:
    """Return the first row at which each column reaches the threshold."""
    if not is_number(threshold) or not 0 < threshold < math.inf:
        raise SimulationError(f"threshold is {threshold!r}. Give a number above zero.")
    reached = values >= threshold
    days = days_at(rows, reached.argmax(axis=0), reached.any(axis=0))
    return pd.Series(days, index=regions, name="arrival")


def days_at(rows: pd.Index, positions: np.ndarray, exists: np.ndarray | np.bool_) -> np.ndarray:
    """Return the rows' dates or day numbers at the positions, missing where not `exists`."""
    days = rows.to_numpy()[np.where(exists, positions, 0)]
    return np.where(exists, days, np.datetime64("NaT", "s") if days.dtype.kind == "M" else np.nan)
