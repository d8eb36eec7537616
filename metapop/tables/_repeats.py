"""One rule for rows that describe the same thing twice."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from metapop._support import warn
from metapop.errors import DataError, MetapopError


def first_of_each(
    identity: np.ndarray,
    values: np.ndarray,
    where: Callable[[int], str],
    what: Callable[[int], str],
    error: type[MetapopError] = DataError,
) -> np.ndarray:
    """Return a mask of the rows to keep. Equal repeats count once, and others are an error.

    `identity` is a whole number a row, and `values` is (rows,) or (rows, columns).
    """
    repeated = pd.Index(identity).duplicated()
    if not repeated.any():
        return ~repeated
    groups = pd.factorize(identity)[0]
    later = np.flatnonzero(repeated)
    earlier = np.flatnonzero(~repeated)[groups[later]]
    values = values.reshape(len(identity), -1)
    old, new = values[earlier], values[later]
    differs = (old != new) & ~(np.isnan(old) & np.isnan(new))
    if differs.any():
        pair, column = divmod(int(differs.argmax()), values.shape[1])
        raise error(
            f"{where(later[pair])}: {what(later[pair])} is {new[pair, column]:.12g}, but it is "
            f"{old[pair, column]:.12g} in {where(earlier[pair])}. Keep one row, or add them up."
        )
    more = f" The same holds for {len(later) - 1:,} more." if len(later) > 1 else ""
    warn(f"{where(later[0])}: {what(later[0])} repeats {where(earlier[0])}, and counts once.{more}")
    return ~repeated
