"""Find a total that stands among its parts, under whatever name."""

import numpy as np

# A hundred ways to miss by chance, where round numbers have few: 100 and 200 are no parts of 300.
_ODDS = 100
_ROUNDING = 1 / 2000


def total_among(
    member: np.ndarray, group: np.ndarray, people: np.ndarray, odds: float = _ODDS
) -> int | None:
    """Return the member whose people are, group after group, the sum of all the others'.

    The arrays have an entry for each value. Members and groups are numbered from 0.
    """
    counts = np.isfinite(people) & (people > 0)
    member, group, people = member[counts], group[counts], people[counts]
    sizes = np.bincount(member, people)
    if len(sizes) < 3 or not sizes.sum() / 4 < sizes.max() < 2**53:
        return None
    total, group = int(sizes.argmax()), np.unique(group, return_inverse=True)[1]
    own = member == total
    whole, parts, several = (np.bincount(group, w) for w in (people * own, people * ~own, ~own))
    compared = (whole > 0) & (parts > 0)
    same = compared & (np.abs(whole - parts) <= _ROUNDING * whole)
    if same.sum() <= 0.8 * compared.sum():
        return None
    # Each sum is as telling as it is long, in the steps in which its parts are given.
    thousandths, steps = np.rint(people * 1000).astype(np.int64), np.zeros(len(whole), np.int64)
    np.gcd.at(steps, group, thousandths)
    lengths = (whole * 1000 / np.maximum(steps, 1))[same & (several > 1)]
    return total if np.log(np.unique(lengths).clip(1)).sum() > np.log(odds) + 1e-9 else None
