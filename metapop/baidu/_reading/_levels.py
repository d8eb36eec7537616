"""Tell lists of cities from lists of provinces by the places in them."""

import numpy as np
import pandas as pd

from metapop.baidu._figures import CITY, PROVINCE, at_level, list_keys


def with_levels(rows: pd.DataFrame) -> pd.DataFrame:
    """Mark each list as one of cities or of provinces. A municipality goes with its list."""
    other, lists = rows["other"].to_numpy(), pd.factorize(list_keys(rows))[0]
    only = {level: ~at_level(1 - level)[other] for level in (PROVINCE, CITY)}
    seen = {level: np.bincount(lists, only[level] * rows["value"].to_numpy()) > 0 for level in only}
    usual = PROVINCE if seen[PROVINCE].sum() > seen[CITY].sum() else CITY
    seen[usual] |= ~seen[1 - usual]
    belongs = {level: seen[level][lists] & ~only[1 - level] for level in only}
    if (both := np.flatnonzero(belongs[CITY] & belongs[PROVINCE])).size:
        # A table with both kinds of list has a row for Beijing in each, in the lists' order.
        starts = {
            level: rows["row"].where(only[level]).groupby(lists).min().to_numpy()[lists[both]]
            for level in only
        }
        entries = pd.Series(both).groupby([lists[both], other[both]])
        paired = (entries.transform("size") == 2).to_numpy()
        of_cities = (entries.cumcount().to_numpy() == 0) == (starts[CITY] < starts[PROVINCE])
        belongs[CITY][both[paired & ~of_cities]] = False
        belongs[PROVINCE][both[paired & of_cities]] = False
    found = [rows[belongs[level]].assign(level=np.int8(level)) for level in only]
    return pd.concat(found, ignore_index=True)
