"""From Baidu's index to people: people = index / k * 10,000."""

import math
from collections.abc import Iterable, Mapping

from metapop._support import is_number
from metapop.errors import DataError

_PEOPLE_PER_UNIT = 10_000
_MOST_PEOPLE = 1e9

# Hubei's move-out index over its reported trips on 10-16 January 2020. Wang, Yan, Wang and Li
# (2020), Acta Physica Sinica 69, 080701, print this as 0.100679.
K = 105.7837644 / 10_507_000 * _PEOPLE_PER_UNIT


def calibrate(index: float | Iterable[float], trips: float) -> float:
    """Work out k from an index and the number of trips that it is known to stand for.

    Parameters
    ----------
    index
        The index of every area and day that `trips` covers, in one direction, or their sum.
    trips
        People who travelled in all, from another source such as a transport authority.

    Returns
    -------
    float
        k, such that people = index / k * 10,000.

    Examples
    --------
    Hubei's 17 cities on 10-16 January 2020, which is where `K` comes from:

    >>> round(calibrate(105.7837644, trips=10_507_000), 6)
    0.100679
    """
    if hasattr(index, "columns"):
        raise DataError("index is a whole table. Give its column of index values, or their sum.")
    given = index.values() if isinstance(index, Mapping) else index
    values: list = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    for value in values:
        if not is_number(value) or not 0 <= value < math.inf:
            raise DataError(f"index has {value!r:.80}. Give finite numbers, zero or more.")
    total = _positive(math.fsum(values), "the sum of index")
    return total / _positive(trips, "trips") * _PEOPLE_PER_UNIT


def people_per_index(k: float) -> float:
    """Return the people that an index of 1 stands for."""
    people = _PEOPLE_PER_UNIT / _positive(k, "k")
    if not 1 <= people <= _MOST_PEOPLE:
        raise DataError(
            f"k is {k!r}, so an index of 1 would be {people:.3g} people. k is the index per "
            f"10,000 people, such as {K:.6g}: give 10,000 / your people per unit of index."
        )
    return people


def _positive(value: object, what: str) -> float:
    if not is_number(value) or not 0 < value < math.inf:
        raise DataError(f"{what} is {value!r:.80}. Give a finite number above zero.")
    return float(value)
