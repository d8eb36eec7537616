"""Checks that arguments of many kinds share."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from metapop._support._days import is_whole
from metapop._support._messages import did_you_mean
from metapop.errors import MetapopError, ModelError, SimulationError


def checked_choice(
    value: object, what: str, choices: Collection[str], error: type[MetapopError], where: str = ""
) -> str:
    """Return the value if it is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        *others, last = map(repr, choices)
        raise error(
            f"unknown {what} {value!r:.60}{where}.{did_you_mean(value, choices)} "
            f"Choose {', '.join(others)} or {last}."
        )
    return value


def checked_count(value: object, what: str, most: int = 10_000_000) -> int:
    """Return a whole number from 1 to `most`."""
    if not (is_whole(value) and 1 <= value <= most):
        raise SimulationError(f"{what} is {value!r:.60}. Give a whole number from 1 to {most:,}.")
    return int(value)


def checked_seed(seed: object) -> int | None:
    if seed is None:
        return None
    if not isinstance(seed, int | np.integer) or isinstance(seed, bool) or seed < 0:
        raise SimulationError(f"seed is {seed!r}. Give a whole number, zero or more.")
    return int(seed)


def check_switch(value: object, what: str) -> None:
    if not isinstance(value, bool | np.bool_):
        raise ModelError(f"{what} is {value!r:.60}. Give True or False.")


def one_or_several(given: Any) -> tuple[Any, ...]:
    """Return the items of a collection, or else the one thing that was given."""
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return tuple(given) if several else (given,)


def detached(value: Any) -> Any:
    """Copy the arrays and tables in a value, and the plain containers that hold them."""
    if isinstance(value, pd.DataFrame | pd.Series | np.ndarray):
        return value.copy()
    if type(value) is dict:
        return {name: detached(item) for name, item in value.items()}
    return type(value)(map(detached, value)) if type(value) in (tuple, list) else value
