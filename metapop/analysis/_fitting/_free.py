"""The Free class, and the single numbers that a list of them stands for."""

import itertools
from collections.abc import Hashable, Iterable
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

import numpy as np

from metapop._support import (
    DayLike,
    as_day,
    check_switch,
    day_text,
    is_number,
    listing,
    one_or_several,
)
from metapop.engine import Inputs, Overrides, check_settable, listed_positions, make_label
from metapop.errors import ModelError

_WIDE = 100  # high / low, from which a range is searched on a log scale


@dataclass(frozen=True, repr=False)
class Free:
    """A parameter, or a compartment's initial size, whose value is to be found.

    Parameters
    ----------
    name : str
    low, high : float
        The bounds, in the parameter's own units or in people.
    regions : region or list of regions, optional
        Where the value applies. Default: everywhere for a parameter; for an initial size, the
        regions that already start with some.
    per_region : bool
        Find a value for each of `regions` (default: for every region), not one for them all.
    stages : list of dates or day numbers
        The first day of each stage after the first. Each stage has a value of its own.
    log : bool, optional
        Search, and spread the prior of `Fit.sample`, evenly in the logarithm. Default: where
        `low` is above zero and `high` is at least 100 times as much.

    Examples
    --------
    >>> Free("beta", 0.05, 2, per_region=True, stages=["2020-01-24"])
    Free('beta', 0.05, 2, per_region=True, stages=('2020-01-24',))
    """

    name: str
    low: float
    high: float
    _: KW_ONLY
    regions: Iterable[Hashable] | Hashable | None = None
    per_region: bool = False
    stages: Iterable[DayLike] = ()
    log: bool | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise ModelError(f"Free needs a parameter's or compartment's name, not {self.name!r}.")
        check_bounds(self.name, self.low, self.high)
        check_switch(self.per_region, f"per_region of {self.name}")
        if self.log is not None:
            check_switch(self.log, f"log of {self.name}")
        if self.log and self.low <= 0:
            raise ModelError(
                f"{self.name} has log=True, and a lower bound of {self.low}. Give one above zero."
            )
        if self.regions is not None:
            object.__setattr__(self, "regions", one_or_several(self.regions))
        if self.regions == ():
            raise ModelError(f"Free {self.name} lists no regions. Name some, or leave regions out.")
        days = (
            as_day(day, f"a stage of {self.name}", ModelError)
            for day in one_or_several(self.stages)
        )
        stages = tuple(day if isinstance(day, int) else day_text(day) for day in days)
        object.__setattr__(self, "stages", stages)

    def __repr__(self) -> str:
        given = [(each.name, getattr(self, each.name), each.default) for each in fields(self)[3:]]
        options = "".join(f", {name}={value!r}" for name, value, usual in given if value != usual)
        return f"Free({self.name!r}, {self.low}, {self.high}{options})"


class Unknowns:
    """One number for each region and stage of some `Free`s.

    A *point* places each between its bounds, as a share from 0 to 1 along its own scale.
    """

    def __init__(self, inputs: Inputs, given: Any) -> None:
        frees = one_or_several(given)
        if not frees or not all(isinstance(free, Free) for free in frees):
            raise ModelError(
                f"the unknowns are {given!r:.60}. Give a list such as [Free('beta', 0.1, 1)]."
            )
        labelled = [(label, free) for free in frees for label in _labels(free, inputs)]
        self.labels = [label for label, _ in labelled]
        self.overrides = Overrides(inputs, self.labels)
        self.low = np.array([free.low for _, free in labelled], dtype=float)
        self.high = np.array([free.high for _, free in labelled], dtype=float)
        self.log = np.array([_is_log(free) for _, free in labelled])
        self._origin = self._scaled(self.low)
        self._span = self._scaled(self.high) - self._origin

    def __len__(self) -> int:
        return len(self.labels)

    def values(self, points: np.ndarray) -> np.ndarray:
        """Return the values at a point, or at each row of a table of points."""
        values = self._origin + points * self._span
        np.exp(values, out=values, where=self.log)
        values = values.clip(self.low, self.high)  # exp(log(low)) may round to below low
        return np.where(points <= 0, self.low, np.where(points >= 1, self.high, values))

    def point(self, values: np.ndarray) -> np.ndarray:
        """Return the nearest point to the values. NaN goes to the middle."""
        shares = (self._scaled(np.clip(values, self.low, self.high)) - self._origin) / self._span
        return np.nan_to_num(shares, nan=0.5)

    def steps(self, point: np.ndarray, relative: float) -> np.ndarray:
        """Return the move of the point that changes each value by a small share of itself."""
        size = np.where(self.log, 1.0, np.maximum(abs(self.values(point)), 1e-4 * self._span))
        return np.minimum(relative * size / self._span, 0.1)

    def describe(self, point: np.ndarray, marked: np.ndarray | slice = slice(None)) -> str:
        """List the values at a point for a message."""
        pairs = zip(self.labels, self.values(point), strict=True)
        return listing(np.array([f"{label} = {value:.4g}" for label, value in pairs])[marked])

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return np.log(values, out=values.copy(), where=self.log)


def check_bounds(name: object, low: object, high: object) -> None:
    if not (is_number(low) and is_number(high) and abs(low) < 1e300 and abs(high) < 1e300):
        raise ModelError(
            f"the bounds of {name} are {low!r:.30} and {high!r:.30}. Give finite numbers."
        )
    if low >= high:
        advice = "Swap them." if low > high else "To fix a value, give it in params= or initial=."
        raise ModelError(
            f"the lower bound of {name}, {low}, is not below its upper bound, {high}. {advice}"
        )


def _is_log(free: Free) -> bool:
    return bool(free.log) if free.log is not None else 0 < _WIDE * free.low <= free.high


def _labels(free: Free, inputs: Inputs) -> list[str]:
    if free.name in inputs.model.compartments and free.low < 0:
        raise ModelError(f"{free.name} counts people, so raise its bound of {free.low} to zero.")
    check_settable(free.name, inputs.model)
    places, spans = _places(free, inputs), _spans(free, inputs)
    return [make_label(free.name, place, *span) for place in places for span in spans]


def _places(free: Free, inputs: Inputs) -> list[Any]:
    index = inputs.network.index
    regions: Any = free.regions
    if regions is None:
        return [[key] for key in index.keys] if free.per_region else [None]
    positions = dict.fromkeys(listed_positions(index, regions, f"Free {free.name}"))
    keys = [index.keys[i] for i in positions]
    return [[key] for key in keys] if free.per_region else [keys]


def _spans(free: Free, inputs: Inputs) -> list[tuple[Any, Any]]:
    """Return each stage's first and last day, with None for an open end."""
    calendar, what = inputs.calendar, f"a stage of {free.name}"
    firsts = [calendar.offset(day, what) for day in free.stages]
    if firsts and free.name in inputs.model.compartments:
        raise ModelError(f"{free.name} is an initial size, so it has no stages. Leave them out.")
    if any(a >= b for a, b in itertools.pairwise([1, *firsts, len(calendar.rows)])):
        raise ModelError(
            f"the stages of {free.name} begin on {listing(free.stages)}, and the run goes from "
            f"the end of {calendar}. List, in order and within the run, the first day of each "
            "stage but the first."
        )
    lasts = [calendar.rows[first - 1] for first in firsts]
    return list(zip([None, *calendar.rows[firsts]], [*lasts, None], strict=True))
