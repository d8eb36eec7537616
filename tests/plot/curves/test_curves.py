from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import metapop as mp
from metapop import plot
from tests.plain_cases import twins
from tests.plot import cases
from tests.plot.reading import keys


def test_there_is_a_line_for_each_scenario_and_region():
    runs = cases.alternatives()
    ax = plot.curves(runs, "incidence(I)", regions=["B", "A"])
    assert list(keys(ax)) == [f"{name}, {region}" for name in runs for region in "BA"]
    for line in ax.lines:
        name, region = line.get_label().split(", ")
        np.testing.assert_array_equal(line.get_ydata(), runs[name]["incidence(I)"][region])
    assert len({(line.get_color(), line.get_linestyle()) for line in ax.lines}) == 6


def test_people_are_added_over_regions_and_shares_are_not():
    G = mp.region_graph({"A": 1e5, "B": 9e5})
    result = cases.simulator(G).run()
    total = result["I"].sum(axis=1)
    np.testing.assert_allclose(plot.curves(result, "I").lines[0].get_ydata(), total)
    np.testing.assert_allclose(plot.curves(result, "I / N").lines[0].get_ydata(), total / 1e6)


def test_an_ensemble_is_the_median_of_totals_in_bands_of_50_and_90_percent():
    ax = plot.curves(cases.ensemble())
    totals = np.array([run["I"].sum(axis=1) for run in cases.runs()])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), np.sort(totals, axis=0)[2])
    for band, levels in zip(ax.collections, [(5, 95), (25, 75)], strict=True):
        x, y = band.get_paths()[0].vertices.T
        edges = pd.Series(y).groupby(x).agg(["min", "max"]).T
        np.testing.assert_allclose(edges, np.percentile(totals, levels, axis=0))


def test_observations_choose_the_regions_and_gaps_stay_gaps():
    observed = pd.DataFrame({"C": [1, np.nan, 3], "A": 7}, pd.date_range("2020-01-05", periods=3))
    ax = plot.curves(cases.result(), observed=observed)
    assert list(keys(ax)) == ["C", "A", "Observed"]
    line, _, points, _ = ax.lines
    assert points.get_color() == line.get_color()
    assert list(points.get_ydata()) == [1, 3]
    assert list(points.get_xdata()) == list(observed.index[[0, 2]])


@pytest.mark.parametrize("days", [1, 9, 100, 800, 7300])
def test_date_ticks_are_distinct_days_that_do_not_collide(days):
    ax = plot.curves(cases.simulator(days=days, method="daily").run())
    ax.figure.canvas.draw()
    labels = ax.get_xticklabels()
    boxes = [label.get_window_extent() for label in labels]
    assert len(labels) >= 2
    assert "2020" in labels[0].get_text()
    assert (ax.get_xticks() % 1 == 0).all()
    assert all(a.x1 < b.x0 for a, b in pairwise(boxes))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regions": []}, "regions is empty"),
        ({"regions": "Z"}, "'Z' is not in the graph"),
        ({"observed": pd.Series([1, 2])}, "Index it by dates"),
        ({"observed": [1, 2]}, "observed is a list"),
        ({"observed": pd.Series([1]), "regions": ["A", "B"]}, "a column for each"),
        ({"regions": "D", "log": True}, "log=False"),
        ({"quantity": 3}, "an expression"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(mp.MetapopError, match=message):
        plot.curves(cases.result(), **options)


def test_dated_and_undated_runs_do_not_share_an_axis():
    with pytest.raises(mp.DataError, match="some results have dates"):
        plot.curves({"a": cases.result(), "b": cases.simulator(start=None).run()})


def test_one_region_s_observations_are_not_set_against_the_total():
    result = cases.result()
    line = plot.curves(result, "I", observed=result["I"]["B"]).lines[0]
    np.testing.assert_array_equal(line.get_ydata(), result["I"]["B"])


def test_what_is_not_a_finite_number_is_named():
    result = twins().run()
    with pytest.warns(mp.MetapopWarning, match="not a finite number on day 0, so"):
        assert np.isnan(mp.plot.curves(result, "1 / R").lines[0].get_ydata()[0])
    for text in ("log(imports)", "1e308 + 0 * I"):
        with pytest.raises(mp.DataError, match="not a finite number on any day"):
            mp.plot.curves(result, text)
