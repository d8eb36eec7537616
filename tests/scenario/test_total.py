"""`total = true` adds up only people, and each of them once."""

from pathlib import Path

import pandas as pd
import pytest

import metapop as mp
from tests.plain_cases import FIRST, SIR, one

pytestmark = pytest.mark.usefixtures("scratch")
SCENARIO = """graph = "town"
model = "SIR"
start = 2024-03-03
days = 28
params = {{ beta = 0.4, gamma = 0.2 }}
initial.A.I = 5
[fit]
observed = "cases.csv"
quantity = "{quantity}"
total = true
starts = 1
{more}
[[fit.free]]
name = "I"
low = 1
high = 1000
"""


@pytest.fixture(scope="module")
def new():
    result = mp.simulate(one(), SIR, initial=FIRST, start="2024-03-03", days=28)
    return result["incidence(I)"]["A"].iloc[1:].round()


def first_cases(columns, more="", G=None, quantity="incidence(I)"):
    mp.write_graph(G or one(), "town")
    pd.DataFrame(columns).to_csv("cases.csv")
    Path("fit.toml").write_text(SCENARIO.format(quantity=quantity, more=more), encoding="utf-8")
    return mp.scenario.load("fit.toml").fit().params.at["I", "estimate"]


def parts(new):
    north, east = (new * 0.3).round(), new.cumsum() % 7
    return {"North": north, "East": east, "South": new - north - east}


def remarks(*arguments, **options):
    with pytest.warns(mp.MetapopWarning) as caught:
        first_cases(*arguments, **options)
    return " ".join(str(each.message) for each in caught)


def test_parts_of_the_graph_are_added_with_no_remark(new):
    assert first_cases(parts(new)) == pytest.approx(100, rel=1e-3)


def test_another_measure_is_named(new):
    assert "deaths may be no regions" in remarks({"cases": new, "deaths": new // 5})
    assert "tests may be no regions" in remarks(parts(new) | {"tests": new * 9})
    assert "cumulative may be no regions" in remarks(parts(new) | {"cumulative": new.cumsum()})


def test_a_sum_under_any_name_is_named_and_can_be_left_out(new):
    own = parts(new)
    assert "Italy may be the sum" in remarks(own | {"Italy": new})
    assert "Italy may be the sum" in remarks(own | {"Italy": new + 1})
    assert "Alps may be the sum" in remarks(own | {"Alps": own["North"] + own["East"]})
    assert first_cases(own | {"Italy": new}, 'regions = ["Italy"]') == pytest.approx(100, rel=1e-3)


def test_series_that_are_more_or_less_than_the_graph_are_named(new):
    G = mp.region_graph({"A": {"population": 1e6, "name": "Alder"}, "B": 10})
    assert "has no series for 'B'" in remarks({"A": new}, G=G)
    assert "total adds Abroad to them" in remarks({"A": new, "B": new * 0, "Abroad": new % 9}, G=G)
    with pytest.raises(mp.DataError, match="one region under several names: A, Alder"):
        first_cases({"A": new, "Alder": new, "B": new * 0}, G=G)


def test_shares_are_not_added(new):
    with pytest.raises(mp.DataError, match="is not a number of people"):
        first_cases(parts(new), quantity="1e5 * incidence(I) / N")


def test_weekly_totals_take_a_period(new):
    weeks = {name: each.resample("W").sum() for name, each in parts(new).items()}
    assert "give period = 7" in remarks(weeks)
    assert first_cases(weeks, "period = 7") == pytest.approx(100, rel=1e-3)


def test_since_and_until_may_be_any_dates(new):
    wide = "since = 0001-01-01\nuntil = 9999-12-31"
    assert first_cases(parts(new), wide) == pytest.approx(100, rel=1e-3)
    with pytest.raises(mp.DataError, match="leave no day"):
        first_cases(parts(new), "until = 0001-01-01")
    with pytest.raises(mp.DataError, match="has day numbers"):
        first_cases({"A": new.set_axis(pd.RangeIndex(1, 29, name="day"))}, wide)
