import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop import GraphError
from metapop.graph._network import _daily_values as _series
from metapop.graph._network._daily_values import DailyValues

DATES = pd.date_range("2020-01-01", periods=3)


def table(values, days=DATES, dates=DATES):
    return DailyValues(values, dates, "flow {}".format).table(days)


@given(st.randoms())
def test_every_form_is_laid_out_by_date(random):
    expected = np.array([[random.randint(0, 99) for _ in DATES] for _ in range(10)], float)
    expected[:2] = expected[:2, :1]
    order = random.sample(range(3), 3)
    forms = [
        lambda row: int(row[0]),
        lambda row: np.float32(row[0]),
        list,
        tuple,
        np.array,
        lambda row: pd.Series(row, DATES).iloc[order],
        lambda row: pd.Series(row, DATES.strftime("%Y-%m-%d")).astype("Int64"),
        lambda row: pd.Series(row, DATES.to_period()),
        lambda row: pd.Series(row, DATES.tz_localize("Asia/Shanghai")),
        lambda row: pd.Series([7, *row], pd.date_range("2019-12-31", periods=4)),
    ]
    columns = random.sample(range(10), 10)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_series, "_CHUNK", 3)
        found = table([forms[i](expected[i]) for i in columns])
    assert found.T.tolist() == expected[columns].tolist()


def test_constants_take_one_row_and_undated_arrays_begin_on_day_one():
    assert table([1, 2.5]).tolist() == [[1, 2.5]]
    assert table([[10, 20, 30]], pd.Index([1, 3]), None).tolist() == [[10], [30]]


def test_a_missing_date_is_never_zero():
    with pytest.raises(GraphError, match="flow 1 has no value for 2020-01-02"):
        table([1, pd.Series(1, DATES[[0, 2]])])
    with pytest.raises(
        GraphError, match="2020-01-04; its values run from 2020-01-01 to 2020-01-03"
    ):
        table([[1, 2, 3]], DATES.shift(1))


@pytest.mark.parametrize(
    ("value", "problem"),
    [
        (-1, "is -1"),
        (np.nan, "is nan"),
        ([1, np.inf, 1], "is inf on 2020-01-02"),
        ([1, 1, None], "is nan on 2020-01-03"),
        (pd.Series([1, pd.NA, 1], DATES, "Int64"), "(is nan on 2020-01-02|as a number)"),
        ("5", "is '5'"),
        (None, "is None"),
        (True, "is True"),
        ([1, "2", 1], "as a number"),
        ([[1], [2], [3]], "as a number"),
        (np.ones((3, 1)), "1-D array"),
        (pd.Series(DATES, DATES), "as a number"),
        ({"2020-01-01": 1}, "a dated Series"),
        ([], "is empty"),
        (pd.Series(1, ["a", "b"]), "does not hold dates"),
        (pd.Series(1, pd.date_range("2020-01-01", periods=2, freq="h")), "2020-01-01 twice"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_impossible_value_is_refused_by_name(value, problem):
    with pytest.raises(GraphError, match=f"(?s)flow 1 .*{problem}"):
        table([[1, 2, 3], value])
