"""Catch observations that do not mean what the fitted quantity means."""

import bisect
from typing import Any

import numpy as np
from scipy import special

from metapop.analysis._fitting._observations import Observations, read_observations
from metapop.engine import Inputs, checked_quantity
from metapop.errors import DataError
from metapop.model import Apply, Expression, Model, Name, equations_of, names_in

_FEWEST_JUDGED, _FALLS_EXPECTED = 20, 4


def screened(
    observed: Any,
    quantity: str,
    inputs: Inputs,
    cumulative: bool | None,
    counts: bool,
    notes: list[str],
) -> Observations:
    """Return the observations that a fit can use. `counts` says that the loss counts people."""
    expression = checked_quantity(quantity, inputs.model)
    terms = _terms(expression, inputs.model)
    if cumulative is None:
        cumulative = terms is not None and _only_grows(terms, inputs.model)
    found = read_observations(observed, inputs, cumulative, notes)
    if found.is_total and not adds_up(expression, inputs.model):
        raise DataError(
            f"observed is a total over regions, and {quantity!r} cannot be added up over them. "
            "Fit a number of people, or give a column for each region."
        )
    if counts and (found.values < 0).any():
        raise DataError(
            f"observed is below zero for {found.describe(found.values < 0)}, and this loss counts "
            "people. Put NaN there, or use loss='least_squares'."
        )
    if any(name.startswith("incidence ") for name in names_in(expression)):
        found = _screen_daily(found, quantity, notes)
    return _screen_falls(found, quantity, counts, notes) if cumulative else found


def adds_up(expression: Expression, model: Model) -> bool:
    """Tell whether the sum over regions means anything, as it does for people but not shares."""
    if isinstance(expression, Name) and expression.name in equations_of(model).helpers:
        return adds_up(equations_of(model).helpers[expression.name], model)
    if not isinstance(expression, Apply) or _is_factor(expression, model):
        return not _is_factor(expression, model)
    if expression.operation == "/" and not _is_factor(expression.arguments[1], model):
        # A rate such as S * I / N is people again.
        top = equations_of(model).inputs(expression.arguments[0])
        product = isinstance(expression.arguments[0], Apply) and expression.arguments[0].operation
        return product == "*" and sum(name not in model.params for name in top) > 1
    people = [each for each in expression.arguments if not _is_factor(each, model)]
    return expression.operation not in ("log", "sqrt") and any(adds_up(e, model) for e in people)


def _is_factor(node: Expression, model: Model) -> bool:
    return all(name in model.params for name in equations_of(model).inputs(node))


def _terms(node: Expression, model: Model) -> list[str] | None:
    """List the names that an expression adds up, or return None if it is not a scaled sum."""
    if isinstance(node, Name) and node.name in equations_of(model).helpers:
        return _terms(equations_of(model).helpers[node.name], model)
    if not isinstance(node, Apply):
        return [node.name] if isinstance(node, Name) else []
    varying = [each for each in node.arguments if not _is_factor(each, model)]
    if node.operation == "/":
        varying = list(node.arguments[:1]) if _is_size(node.arguments[1], model) else []
    if node.operation == "+" or (node.operation in ("*", "/") and len(varying) == 1):
        parts = [_terms(each, model) for each in varying]
        return None if None in parts else [name for part in parts for name in part or ()]
    return None


def _is_size(node: Expression, model: Model) -> bool:
    return _is_factor(node, model) or node == Name("N")


def _only_grows(terms: list[str], model: Model) -> bool:
    """Tell whether the terms are running totals, or compartments that nobody leaves."""
    held = {name for name in terms if name != "imports" and not name.startswith("cumulative ")}
    if "infected" in held:
        held = held - {"infected"} | set(model.infected)
    transitions = equations_of(model).transitions
    leaks = any(each.source in held and each.target not in held for each in transitions)
    return bool(terms and transitions) and held < set(model.compartments) and not leaks


def _screen_daily(found: Observations, quantity: str, notes: list[str]) -> Observations:
    if (found.rows == 0).any():
        notes.append(
            f"the observations for {found.describe(found.rows == 0)} are left out: that day is the "
            "run's initial state, which has no incidence. Start the run a day earlier."
        )
        found = found.without(found.rows == 0)
    gaps = np.diff(found.rows, prepend=0)[found.follows]
    if len(gaps) > 1 and gaps.min() > 1 and not found.cumulative:
        notes.append(
            f"the observations are {gaps.min()} or more days apart, and each is compared with "
            f"{quantity!r} on its one day. If they are totals for the days between, fit "
            "observed.cumsum() to cumulative(...) instead."
        )
    if not found.cumulative and _too_steady(found):
        notes.append(
            f"{quantity!r} counts one day's new cases, but observed hardly ever falls, as if it "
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
