import copy
from itertools import combinations

import matplotlib
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import metapop as mp
from metapop import plot
from tests.plot import cases
from tests.plot.reading import atlas_of, fills, hexed, keys, readings, texts, ticks


def day_numbers(dates):
    return (pd.Series(dates) - pd.Timestamp(0)).dt.days.to_numpy(float)


def test_never_reached_has_its_own_colour_and_is_off_the_scale():
    regions = cases.squares()
    ax = plot.arrival_map(regions, {"A": 0, "B": 5, "C": np.nan})
    assert sorted(ax.figure.axes[-1].get_ylim()) == [0, 5]
    np.testing.assert_allclose(readings(ax, regions), [0, 5, np.nan], atol=0.1)
    assert hexed(fills(ax, regions)[2]) == to_hex(keys(ax)["Not reached"].get_facecolor())


@pytest.mark.parametrize("never", [np.nan, pd.NaT, None])
def test_never_reached_anywhere_has_no_scale(never):
    regions = cases.squares()
    ax = plot.arrival_map(regions, pd.Series(never, regions.index))
    grey = to_hex(keys(ax)["Not reached"].get_facecolor())
    assert [hexed(fill) for fill in fills(ax, regions)] == [grey] * 3
    assert ax.figure.axes == [ax]


def test_a_region_left_out_has_no_data_which_is_not_never():
    regions = cases.squares()
    ax = plot.arrival_map(regions, {"B": 5, "A": 0})
    assert list(keys(ax)) == ["No data"]
    np.testing.assert_allclose(readings(ax, regions), [0, 5, np.nan], atol=0.1)


@pytest.mark.parametrize(("threshold", "by"), [(1, "infected"), (500, "R")])
def test_the_colours_read_as_the_results_days(threshold, by):
    result = cases.result()
    ax = plot.arrival_map(result, threshold=threshold, by=by)
    first_days = [column.index[column >= threshold].min() for _, column in result[by].items()]
    np.testing.assert_allclose(readings(ax, result), day_numbers(first_days), atol=0.5)
    assert ticks(ax)[0] == cases.written(first_days[0])
    assert list(keys(ax)) == ["Source: A", "Not reached by 1 Mar 2020"]
    assert f"B\n{cases.written(first_days[1])[:-5]}" in texts(ax.figure)


def test_the_star_is_on_the_source():
    (star,) = plot.arrival_map(cases.result(), source="C").lines
    np.testing.assert_array_equal(star.get_xydata(), atlas_of(cases.result()).spots[[2]])


@pytest.mark.parametrize("keep", [None, mp.Result.arrival, lambda result: result["infected"]])
def test_the_median_counts_runs_that_never_arrive_as_late(keep):
    # Three of five runs arrive, so the median is the last of those three, not the middle one.
    arrived = pd.DataFrame([run.arrival() for run in cases.runs()])
    assert arrived.count().tolist() == [5, 3, 3, 0]
    ax = plot.arrival_map(cases.ensemble(keep))
    np.testing.assert_allclose(readings(ax, cases.result()), day_numbers(arrived.max()), atol=0.5)
    assert "Not reached in most runs by 1 Mar 2020" in keys(ax)


@pytest.mark.parametrize("day", ["2020-01-01", "2020-01-20", True])
def test_the_chance_is_the_share_of_runs_that_arrive_by_the_day(day):
    arrived = pd.DataFrame([run.arrival() for run in cases.runs()])
    chances = (arrived <= pd.Timestamp("2020-03-01" if day is True else day)).mean()
    ax = plot.arrival_map(cases.ensemble(), chance_by=day)
    np.testing.assert_allclose(readings(ax, cases.result()), chances, atol=0.02)


def test_chance_by_day_zero_is_a_day():
    ensemble = cases.simulator(start=None).ensemble(pd.DataFrame({"beta": [0.3, 0.5]}), workers=1)
    assert plot.arrival_map(ensemble, chance_by=0).get_title() == "Chance of arrival by day 0"


@pytest.mark.parametrize("inches", [4, 7])
def test_labels_never_overlap_at_any_size(inches):
    names = [f"Region number {i}" for i in range(14)]
    _, ax = plt.subplots(figsize=(inches, inches), layout="constrained")
    plot.arrival_map(cases.squares(names), dict(zip(names, range(14), strict=True)), ax=ax)
    ax.figure.canvas.draw()
    shown = [t for t in ax.texts if t.get_visible() and t.get_text().startswith("Region")]
    assert len(shown) >= (14 if inches == 7 else 3)
    boxes = [text.get_window_extent() for text in shown]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_drawing_changes_neither_the_graph_nor_matplotlibs_settings():
    G = cases.chain()
    before, settings = copy.deepcopy(G), dict(matplotlib.rcParams)
    plot.arrival_map(G, {"A": 1}).figure.canvas.draw()
    assert nx.utils.graphs_equal(G, before)
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((cases.squares(),), {}, "no arrival days of its own"),
        ((cases.squares(), {"X": 1}), {}, "names none of the regions"),
        ((cases.squares(), {"A": "soon"}), {}, "'soon' for 'A'"),
        ((cases.squares(), {"A": np.inf}), {}, "inf for 'A'"),
        ((cases.squares(), {"A": 1, "a": 2}), {}, "'A' twice"),
        ((cases.squares(), [1, 2, 3]), {}, "Give a Series or a mapping"),
        ((cases.squares(), "populaton"), {}, "Did you mean 'population'"),
        ((cases.squares("AAB"), {"A": 1}), {}, "'A' twice in its index"),
        ((cases.squares(), {"A": 1}), {"threshold": 5}, "cannot change arrival days"),
        ((cases.squares(), {"A": 1}), {"source": "Z"}, "'Z' is not in the graph"),
        ((cases.squares(), {"A": 1}), {"labels": ["Z"]}, "'Z' is not in the graph"),
        ((cases.squares(), {"A": 1}), {"language": "fr"}, "'en' or 'zh'"),
        ((cases.squares(), {"A": 1}), {"ax": "left"}, "Give one Matplotlib Axes"),
        ((pd.DataFrame({"a": [1]}), "a"), {}, "cannot draw a DataFrame"),
        ((nx.DiGraph(), {}), {}, "no regions"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure_open(arguments, options, message):
    with pytest.raises(mp.MetapopError, match=message):
        plot.arrival_map(*arguments, **options)
    assert not plt.get_fignums()


def test_a_chance_needs_an_ensemble_and_a_day_of_the_run():
    with pytest.raises(mp.DataError, match="Pass an Ensemble"):
        plot.arrival_map(cases.result(), chance_by=True)
    with pytest.raises(mp.DataError, match="2021-01-01, but the run is from 2020-01-01"):
        plot.arrival_map(cases.ensemble(), chance_by="2021-01-01")


def test_an_unknown_region_among_known_ones_is_named():
    with pytest.warns(mp.MetapopWarning, match="Wuhn.*Did you mean 'Wuhan'"):
        plot.arrival_map(cases.squares(["Wuhan", "Ezhou"]), {"Wuhn": 0, "Ezhou": 3})


@pytest.mark.parametrize("keep", [lambda r: r.arrival()[::-1], lambda r: r["I"].iloc[:, ::-1]])
def test_kept_regions_are_matched_by_key(keep):
    found, whole = (plot.arrival_map(cases.ensemble(each)) for each in (keep, None))
    np.testing.assert_array_equal(fills(found, cases.result()), fills(whole, cases.result()))


@pytest.mark.parametrize(
    "keep", [mp.Result.summary, lambda r: r.arrival()[:2], lambda r: r["I"][::7]]
)
def test_an_ensemble_that_kept_too_little_says_what_to_keep(keep):
    with pytest.raises(mp.DataError, match="keep=lambda"):
        plot.arrival_map(cases.ensemble(keep))


def test_labels_have_years_when_arrivals_are_a_year_apart():
    ax = plot.arrival_map(cases.squares("AB"), {"A": "2020-01-05", "B": "2021-01-05"})
    assert {"A\n5 Jan 2020", "B\n5 Jan 2021"} <= set(texts(ax.figure))


def test_the_legend_stays_readable_in_a_dark_style():
    with plt.style.context("dark_background"):
        legend = plot.arrival_map(cases.result()).get_legend()
    assert to_hex(legend.texts[0].get_color()) != to_hex(legend.figure.get_facecolor())


def test_dates_may_lie_outside_the_range_of_nanoseconds():
    ax = plot.arrival_map(cases.result(), {"A": "1665-04-01", "B": "1665-04-03"})
    assert ticks(ax) == ["1 Apr 1665", "2 Apr", "3 Apr"]


def test_arguments_that_change_nothing_are_named():
    regions = cases.squares("ABCDEFGHIJKLMNOPQRSTUVWXYZ", day=pd.Timestamp("2024-03-01"))
    with pytest.warns(mp.MetapopWarning, match="source has 26 regions, and none got a star"):
        plot.arrival_map(regions, "day", source=regions.index, labels=False)
    with pytest.warns(mp.MetapopWarning, match="dates.*log was not used"):
        plot.choropleth(regions, "day", log=True, labels=False)
