import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop.graph import filled


def by_hand(known, day, fill):
    before = max((other for other in known if other <= day), default=None)
    after = min((other for other in known if other >= day), default=None)
    if before == day or (fill == "previous" and before is not None):
        return known[before]
    if fill == "interpolate" and None not in (before, after):
        return known[before] + (known[after] - known[before]) * (day - before) / (after - before)
    return 0 if fill == "zero" else np.nan


@pytest.mark.parametrize("fill", ["previous", "interpolate", "zero", None])
@pytest.mark.parametrize("dated", [False, True])
@given(st.dictionaries(st.integers(0, 20), st.floats(0, 1e6)))
def test_each_rule_also_with_values_beyond_the_days_asked_for(fill, dated, known):
    listed, days = pd.Index(sorted(known), dtype=int), pd.RangeIndex(5, 15)
    expected = [by_hand(known, day, fill) for day in days]
    values = np.array([[known[day] for day in listed]], dtype=float)
    if dated:
        listed, days = (pd.to_datetime(each, unit="D") for each in (listed, days))
    np.testing.assert_allclose(filled(values, listed, days, fill)[0], expected, atol=1e-6)
