"""One rule for rows that describe the same thing twice."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from metapop._support import arguments, warn
from metapop.errors import DataError, MetapopError
from metapop.tables._rows._totals import total_among


def first_of_each(
    identity: np.ndarray,
    values: np.ndarray,
    where: Callable[[int], str],
    what: Callable[[int], str],
    error: type[MetapopError] = DataError,
    *,
    strict: bool = False,
    advice: str = "Keep one row, or add them up.",
    unlike: str = "",
) -> np.ndarray:
    """Return a mask of the rows to keep. Equal repeats count once, and others are an error.

    `identity` is a whole number a row, and `values` is (rows,) or (rows, columns). `where` names
    a row, and `what` a value by its place in the flattened values. `strict` makes an error of
    equal repeats too. `unlike` names the columns in which the rows differ, if any do.
    """
    repeated = pd.Index(identity).duplicated()
    if not repeated.any():
        return ~repeated
    groups = pd.factorize(identity)[0]
    later = np.flatnonzero(repeated)
    earlier = np.flatnonzero(~repeated)[groups[later]]
    values = values.reshape(len(identity), -1)
    old, new, width = values[earlier], values[later], values.shape[1]
    differs = (old != new) & ~(np.isnan(old) & np.isnan(new))
    pair, column = divmod(int(differs.argmax()), width)
    subject = f"{where(later[pair])}: {what(later[pair] * width + column)}"
    if differs.any() or strict:
        raise error(
            f"{subject} is {new[pair, column]:.12g}, {'but' if differs.any() else 'and'} it is "
            f"{old[pair, column]:.12g} in {where(earlier[pair])}. {advice}"
        )
    more = f" The same holds for {len(later) - 1:,} more." if len(later) > 1 else ""
    alike = f"repeats {where(earlier[0])}"
    if unlike:
        alike = f"is the same as in {where(earlier[0])}, though such rows differ in {unlike}"
    adding = f" If they are different people, give {arguments(combine='sum')}." * (not advice)
    warn(f"{subject} {alike}, and counts once.{more}{adding}")
    return ~repeated


def warn_of_total_table(
    sources: list[str], lengths: list[int], identity: np.ndarray, values: np.ndarray
) -> None:
    """Point out a table that is added to its own parts. The values come table after table."""
    total = total_among(np.repeat(np.arange(len(lengths)), lengths), identity, values)
    if total is not None:
        warn(
            f"{sources[total]} holds the sums of the other tables, and was added to them. "
            "Leave it out, or its people count twice."
        )


def merged(
    identity: np.ndarray, values: np.ndarray, how: str, times: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return a row's position for each identity, and the sum or the last of its values.

    The last is the latest by `times`, or else the lowest. With no number at all, a sum is NaN.
    """
    group = pd.factorize(identity)[0]
    if how != "last":
        sums = pd.DataFrame(values).groupby(group).sum(min_count=1).to_numpy()
        return np.unique(group, return_index=True)[1], sums.reshape(len(sums), *values.shape[1:])
    order = np.lexsort((group,) if times is None else (times, group))
    lasts = order[np.diff(group[order], append=-1) != 0]
    return lasts, values[lasts]
