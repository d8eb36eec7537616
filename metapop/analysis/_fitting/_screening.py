"""Catch observations that do not mean what the fitted quantity means."""

import bisect
from typing import Any

import numpy as np
from scipy import special

from metapop._support import arguments, day_text
from metapop.analysis._fitting._observations import Observations, read_observations
from metapop.engine import SINCE_PREVIOUS, Inputs, days_run, meaning_of
from metapop.errors import DataError

_FEWEST_JUDGED, _FALLS_EXPECTED = 20, 4


def screened(
    observed: Any,
    quantity: str,
    inputs: Inputs,
    cumulative: bool | None,
    period: object,
    counts: bool,
    notes: list[str],
) -> Observations:
    """Return the observations that a fit can use. `counts` says that the loss counts people."""
    meaning = meaning_of(quantity, inputs.model, inputs.tables, inputs.network.population)
    if cumulative and (meaning.is_daily or period is not None):
        notes.append(
            f"cumulative says that observed holds running totals, but each is compared with "
            f"{quantity!r} on its own days. If they are such totals, fit cumulative(...)."
        )
    cumulative = meaning.is_running_total if cumulative is None else cumulative
    found = read_observations(observed, inputs, meaning, cumulative, period, notes)
    if counts and (found.values < 0).any():
        raise DataError(
            f"observed is below zero for {found.describe(found.values < 0)}, and this loss counts "
            "people. Put NaN there, or use loss='least_squares'."
        )
    if meaning.counts_from_start and days_run(inputs.network):
        notes.append(
            f"this run continues another, and {quantity!r} counts only from "
            f"{day_text(inputs.calendar.rows[0])}. If observed counts from earlier, fit its "
            "increases to incidence(...)."
        )
    if (np.diff(found.rows, prepend=0) < found.days)[found.follows].any():
        notes.append(
            f"the periods of {period} days overlap, so observations share their errors, and the "
            f"intervals are too narrow. Keep one row in {period}, or fit the daily counts."
        )
    if meaning.needs_a_day or meaning.is_daily:
        found = _screen_daily(found, quantity, notes)
    return _screen_falls(found, quantity, counts, notes) if cumulative else found


def _screen_daily(found: Observations, quantity: str, notes: list[str]) -> Observations:
    if found.meaning.needs_a_day and (found.rows == 0).any():
        notes.append(
            f"the observations for {found.describe(found.rows == 0)} are left out: that day is the "
            "run's initial state, which has no incidence. Start the run a day earlier."
        )
        found = found.without(found.rows == 0)
    gaps = np.diff(found.rows, prepend=0)[found.follows]
    if len(gaps) and gaps.min() > 1 and not (found.cumulative or found.has_periods):
        period = int(gaps.min()) if not (gaps % gaps.min()).any() else SINCE_PREVIOUS
        notes.append(
            f"the observations are {gaps.min()} or more days apart, and each is compared with "
            f"{quantity!r} on its one day. If they are totals for the days between, date each by "
            f"its last day and give {arguments(period=period)}. If not, give {arguments(period=1)}."
        )
    if not found.cumulative and _too_steady(found):
        notes.append(
            f"{quantity!r} counts new cases, but observed hardly ever falls, as if it "
            "were a running total. If it is one, fit it to cumulative(...)."
        )
    return found


def _too_steady(found: Observations) -> bool:
    """Daily counts often fall by chance alone, wherever they change by less than their noise."""
    expected, falls, noisy = 0.0, 0, False
    for values in (found.values[each] for each in found.series):
        # Small counts often tie, and those that are not whole have been smoothed or modelled.
        values = values[(values >= _FEWEST_JUDGED) & (values % 1 == 0)]
        rises = np.diff(values)
        chance = special.ndtr(-rises / np.sqrt(values[1:] + values[:-1]))
        expected, falls = expected + chance.sum(), falls + (rises < 0).sum()
        # Rounding a smooth curve moves its third differences by 4 at most.
        noisy |= (abs(np.diff(rises, 2))[chance[2:] > 0.05] > 6).any()
    return bool(noisy and expected >= _FALLS_EXPECTED and falls <= 0.1 * expected)


def _screen_falls(
    found: Observations, quantity: str, counts: bool, notes: list[str]
) -> Observations:
    falls = found.follows & (found.fresh(found.values) < 0)
    if not falls.any():
        return found
    problem = f"{quantity!r} is a running total, but observed falls for {found.describe(falls)}."
    if falls.sum() > max(2, 0.2 * found.follows.sum()):
        problem += (
            " That is too often for corrections. For daily counts, fit incidence(...); for totals "
            "that were each measured anew, give cumulative=False."
        )
        if counts:
            raise DataError(problem)
    if not counts:
        notes.append(f"{problem} The values are fitted as they stand.")
        return found
    unwanted = np.concatenate([_out_of_order(found.values[each]) for each in found.series])
    notes.append(
        f"{problem} New cases cannot be below zero, so the fit leaves out "
        f"{found.describe(unwanted)}, and counts across those gaps."
    )
    return found.without(unwanted)


def _out_of_order(values: np.ndarray) -> np.ndarray:
    """Mark the fewest values whose removal leaves no fall. Of two equal ways, keep the later."""
    ends: list[float] = []  # the lowest end of a run of each length that never falls
    lengths = []
    for value in values.tolist():
        length = bisect.bisect_right(ends, value)
        ends[length : length + 1] = [value]
        lengths.append(length)
    unwanted, needed = np.ones(len(values), dtype=bool), len(ends) - 1
    for k in reversed(range(len(values))):
        if lengths[k] == needed:
            unwanted[k], needed = False, needed - 1
    return unwanted
