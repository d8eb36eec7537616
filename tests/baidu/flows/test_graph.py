"""Flows and graphs against figures worked by hand. With k = 1, an index of 1 is 10,000 people."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop import DataError, GraphError, MetapopWarning, baidu, region_graph
from metapop.baidu._figures._records import day_numbers
from tests.baidu.files import (
    BEIJING,
    CHANGSHA,
    HENAN,
    HUANGGANG,
    HUBEI,
    HUNAN,
    WUHAN,
    XIAOGAN,
    migration,
)
from tests.real_graphs import city_graph, city_migration

PEOPLE = dict.fromkeys([WUHAN, XIAOGAN, HUANGGANG, CHANGSHA], 1e6)


def flows(found, level="city", **options):
    table = found.flows(level, k=1, **options)
    return pytest.approx(table.groupby(["origin", "destination"])["flow"].sum().to_dict())


def lists(direction, area, shares, day=10):
    return [(day, direction, area, other, percent) for other, percent in shares.items()]


@pytest.mark.parametrize(
    ("direction", "edge"), [("out", (WUHAN, HUANGGANG)), ("in", (HUANGGANG, WUHAN))]
)
def test_a_share_follows_its_direction_and_is_never_rescaled(direction, edge, tmp_path):
    shares = lists(direction, WUHAN, {HUANGGANG: 20, XIAOGAN: 60})
    found = migration(tmp_path, [(10, direction, WUHAN, 2)], shares)
    G = found.graph(k=1, population=PEOPLE)
    assert G.edges[edge]["flow"] == pytest.approx([4000])
    assert not G.has_edge(*edge[::-1])
    assert G.nodes[WUHAN][f"{direction}flow"] == pytest.approx([4000])
    assert G.graph["coupling"] == "rates"


def test_the_move_out_list_wins_and_the_move_in_list_fills_in(tmp_path):
    index = [(10, "out", WUHAN, 2), (10, "in", XIAOGAN, 1), (10, "in", HUANGGANG, 1)]
    shares = lists("out", WUHAN, {XIAOGAN: 60, HUANGGANG: 0})
    shares += lists("in", XIAOGAN, {WUHAN: 99}) + lists("in", HUANGGANG, {WUHAN: 30})
    found = migration(tmp_path, index, shares)
    assert flows(found) == {(WUHAN, XIAOGAN): 12_000, (WUHAN, HUANGGANG): 3000}
    assert found.graph(k=1, population=PEOPLE).nodes[WUHAN]["outflow"] == pytest.approx([5000])


def days_of(tmp_path, index, percents):
    return migration(
        tmp_path,
        [(day, "out", WUHAN, value) for day, value in index.items()],
        [(day, "out", WUHAN, XIAOGAN, value) for day, value in percents.items()],
    )


def test_the_end_date_is_included(tmp_path):
    found = days_of(tmp_path, dict.fromkeys(range(1, 20), 1), dict.fromkeys(range(8, 15), 50))
    assert found.flows(start="2020-01-10", end="2020-01-12")["date"].dt.day.tolist() == [10, 11, 12]
    assert found.flows()["date"].dt.day.tolist() == list(range(8, 15))


def test_a_missing_list_takes_the_nearest_shares_with_its_own_index(tmp_path):
    found = days_of(tmp_path, {day: day for day in range(1, 6)}, {1: 50, 5: 80})
    with pytest.warns(MetapopWarning, match=r"3 of 5.*Wuhan.*2020-01-02 to 2020-01-04"):
        assert found.flows(k=100)["flow"].tolist() == pytest.approx([50, 100, 150, 320, 400])


@pytest.mark.parametrize(("fill", "total"), [("previous", 5), ("interpolate", 6), ("zero", 4)])
def test_a_missing_index_needs_a_rule(fill, total, tmp_path):
    found = days_of(tmp_path, {1: 1, 3: 3}, dict.fromkeys([1, 2, 3], 100))
    with pytest.raises(DataError, match="Wuhan.*missing on 2020-01-02.*fill="):
        found.flows()
    with pytest.warns(MetapopWarning, match=f"{fill}.*2020-01-02"):
        assert flows(found, fill=fill) == {(WUHAN, XIAOGAN): total * 10_000}


def test_days_that_lack_an_index_at_the_end_are_told(tmp_path):
    with pytest.warns(MetapopWarning, match="left out the lists of 2020-01-02"):
        assert len(days_of(tmp_path, {1: 1}, {1: 50, 2: 50}).flows()) == 1


@pytest.mark.parametrize(
    ("index", "percents", "options", "message"),
    [
        ({}, {1: 50}, {}, "no index for .Wuhan.*Shares alone"),
        ({1: 1}, {}, {}, "an index but no shares"),
        ({1: 1}, {9: 50}, {}, "no day has both"),
        ({2: 1}, {2: 50}, {"start": "2020-01-01", "fill": "previous"}, "no value there"),
        ({1: 1}, {1: 50}, {"end": "2020-01-02"}, "missing on 2020-01-02"),
        ({1: 1}, {1: 50}, {"start": "2020-01-02", "end": "2020-01-01"}, "must not come before"),
        ({1: 1}, {1: 50}, {"start": "2020-01-01", "end": "2090-01-01"}, "at most 7,320 days"),
        ({1: 1}, {1: 50}, {"start": "01/02/2020"}, "Give a date"),
        ({1: 1}, {1: 50}, {"k": 0}, "k is 0"),
        ({1: 1}, {1: 50}, {"k": 46_677}, "would be 0.214 people"),
        ({1: 1}, {1: 50}, {"fill": "zeros"}, "Did you mean 'zero'"),
        ({1: 1}, {1: 50}, {"apart": "Wuhan"}, "needs level='province'"),
        ({1: 1}, {1: 50}, {"level": "province", "apart": "Ezhou"}, "Ezhou.*cannot stand apart"),
    ],
)
def test_impossible_flows_are_explained(index, percents, options, message, tmp_path):
    with pytest.raises(DataError, match=message):
        days_of(tmp_path, index, percents).flows(**options)


def test_an_index_of_zero_is_told_and_no_travel_at_all_is_refused(tmp_path):
    found = days_of(tmp_path, {1: 1, 2: 0}, {1: 50, 2: 50})
    with pytest.warns(MetapopWarning, match="index of 0 may be a gap.*Wuhan.*2020-01-02"):
        assert flows(found) == {(WUHAN, XIAOGAN): 5000}
        with pytest.raises(DataError, match="nobody travels.*2020-01-02"):
            found.flows(start="2020-01-02")


def test_populations_in_ten_thousands_are_noticed(tmp_path):
    with pytest.warns(MetapopWarning, match="Wuhan.*Xiaogan.*10,000 against 1,232"):
        days_of(tmp_path, {1: 1}, {1: 50}).graph(k=1, population={WUHAN: 1232, XIAOGAN: 427})


def test_an_unknown_coupling_is_refused(tmp_path):
    with pytest.raises(GraphError, match="Did you mean 'rates'"):
        days_of(tmp_path, {1: 1}, {1: 50}).graph(coupling="rate")


def test_a_city_whose_province_has_no_lists_stands_apart(tmp_path):
    shares = lists("out", WUHAN, {HUBEI: 70, HUNAN: 20, BEIJING: 9})
    found = migration(tmp_path, [(10, "out", WUHAN, 1)], shares)
    assert flows(found, "province") == {
        (WUHAN, HUBEI): 7000,
        (WUHAN, HUNAN): 2000,
        (WUHAN, BEIJING): 900,
    }
    G = found.graph("province", k=1, population={"Wuhan": 752_557})
    assert G.nodes[HUBEI]["population"] == 57_000_000
    assert not G.nodes[HUBEI]["geometry"].contains(G.nodes[WUHAN]["geometry"].centroid)
    assert ("outflow" in G.nodes[HUBEI], G.nodes[WUHAN]["outflow"]) == (False, pytest.approx([100]))
    with pytest.raises(DataError, match="level='province'"):
        found.flows("city")


def test_a_province_keeps_its_own_index_and_loses_a_city_apart(tmp_path):
    index = [(10, "out", HUBEI, 3), (10, "out", WUHAN, 4), (10, "out", HUNAN, 2)]
    index += [(10, "in", WUHAN, 1)]
    shares = lists("out", HUBEI, {HUNAN: 60, HENAN: 40}) + lists("out", HUNAN, {HUBEI: 100})
    shares += lists("out", WUHAN, {HUBEI: 75, HUNAN: 25}) + lists(
        "in", WUHAN, {HUBEI: 70, HUNAN: 30}
    )
    found = migration(tmp_path, index, shares)
    assert flows(found, "province") == {
        (HUBEI, HUNAN): 18_000,
        (HUBEI, HENAN): 12_000,
        (HUNAN, HUBEI): 20_000,
    }
    assert flows(found, "province", apart=["Wuhan"]) == {
        (WUHAN, HUBEI): 30_000,
        (WUHAN, HUNAN): 10_000,
        (HUBEI, HUNAN): 8000,
        (HUBEI, HENAN): 12_000,
        (HUBEI, WUHAN): 7000,
        (HUNAN, WUHAN): 3000,
        (HUNAN, HUBEI): 17_000,
    }


def test_lists_of_cities_add_up_to_provinces(tmp_path):
    index = [(10, "out", WUHAN, 1), (10, "out", XIAOGAN, 2)]
    shares = lists("out", WUHAN, {XIAOGAN: 50, HUANGGANG: 20, CHANGSHA: 10, BEIJING: 5})
    found = migration(tmp_path, index, shares + lists("out", XIAOGAN, {WUHAN: 80, CHANGSHA: 15}))
    assert flows(found, "province") == {
        (WUHAN, XIAOGAN): 5000,
        (WUHAN, HUBEI): 2000,
        (WUHAN, HUNAN): 1000,
        (WUHAN, BEIJING): 500,
        (XIAOGAN, WUHAN): 16_000,
        (XIAOGAN, HUNAN): 3000,
    }
    with pytest.warns(MetapopWarning, match="sums over the 2 of their 17 cities"):
        assert flows(found, "province", apart=()) == {(HUBEI, HUNAN): 4000, (HUBEI, BEIJING): 500}


def test_a_province_stands_among_cities_unless_one_of_its_own_is_there(tmp_path):
    index, shares = (
        [(10, "out", HUBEI, 1), (10, "out", CHANGSHA, 1)],
        lists("out", HUBEI, {CHANGSHA: 60}),
    )
    assert flows(migration(tmp_path, index, shares)) == {(HUBEI, CHANGSHA): 6000}
    found = migration(tmp_path, index, shares + lists("out", CHANGSHA, {WUHAN: 70}))
    with pytest.warns(MetapopWarning, match="left out the lists of Hubei"):
        assert flows(found) == {(CHANGSHA, WUHAN): 7000}


@given(
    percents=st.lists(st.integers(1700, 3300), min_size=12, max_size=12),
    level=st.sampled_from(["city", "province"]),
)
def test_everyone_in_the_index_goes_somewhere_once(percents, level, tmp_path_factory):
    pairs = [(a, b) for a in PEOPLE for b in PEOPLE if a != b]
    shares = [(10, "out", a, b, p / 100) for (a, b), p in zip(pairs, percents, strict=True)]
    found = migration(tmp_path_factory.mktemp("m"), [(10, "out", a, 2) for a in PEOPLE], shares)
    G = found.graph(level, k=1, population=PEOPLE)
    for city in PEOPLE:
        leaving = G.out_degree(city, "flow") + G.nodes[city]["outflow"]
        assert leaving == pytest.approx([20_000])


def test_k_follows_from_an_index_and_known_trips():
    assert baidu.calibrate(pd.Series([1.5, 0.5]), trips=40_000) == 0.5
    assert round(baidu.K, 6) == 0.100679
    for index, trips in [([], 1), ([1, np.nan], 1), (1, 0), ("1", 1), (pd.DataFrame([1]), 1)]:
        with pytest.raises(DataError, match="Give"):
            baidu.calibrate(index, trips)


def test_the_real_graph_has_every_city_and_the_published_totals(reference_data):
    G, index = city_graph(reference_data), city_migration(reference_data).index
    hubei = index[index["adcode"].str.match("42(?!0000)") & (index["direction"] == "out")]
    k = baidu.calibrate(
        hubei.loc[hubei["date"].between("2020-01-10", "2020-01-16"), "index"], 10_507_000
    )
    flow = G.edges[WUHAN, XIAOGAN]["flow"][G.graph["dates"].get_loc("2020-01-22")]
    assert len(G) == 368
    assert k == pytest.approx(baidu.K, rel=1e-12)
    assert flow == pytest.approx(171_231.85, abs=0.005)
    leaving = G.out_degree(WUHAN, "flow") + G.nodes[WUHAN]["outflow"]
    assert leaving[9:].sum() * baidu.K / 10_000 == pytest.approx(107.116992, rel=1e-3)


def test_every_real_flow_of_a_day_is_what_plain_pandas_gives(reference_data):
    G, found = city_graph(reference_data), city_migration(reference_data)
    one_day = found._rows[found._rows["day"] == day_numbers("2020-01-22")]
    today = baidu.Migration(one_day)
    rows = today.shares.merge(today.index).query("percent > 0")
    rows = rows[rows["adcode"].isin(list(G))]
    expected = {}
    for way, ends in (("in", ["other_adcode", "adcode"]), ("out", ["adcode", "other_adcode"])):
        listed = rows[rows["direction"] == way].set_index(ends)
        expected |= (listed["index"] * listed["percent"] * 100 / baidu.K).to_dict()
    day = G.graph["dates"].get_loc("2020-01-22")
    ours = {(a, b): flow[day] for a, b, flow in G.edges(data="flow") if flow[day]}
    assert ours.keys() == expected.keys()
    np.testing.assert_allclose([ours[pair] for pair in expected], list(expected.values()))


def only_leaving(folder, days_of_return=()):
    index = [(day, "out", WUHAN, 6.5) for day in range(1, 24)]
    shares = [(day, "out", WUHAN, city, 40) for day in range(1, 24) for city in (XIAOGAN, CHANGSHA)]
    return migration(folder, index + [(day, "in", WUHAN, 6.5) for day in days_of_return], shares)


def test_move_out_lists_alone_are_told_to_drain_their_city(tmp_path):
    found, people = only_leaving(tmp_path), PEOPLE | {WUHAN: 11e6}
    lost = 1 - np.exp(-23 * 6.5 / baidu.K * 1e4 / 11e6)
    with pytest.warns(MetapopWarning, match=rf"leave Wuhan.*\({lost:.0%}\).*move-in index"):
        found.graph(population=people)
    with pytest.warns(MetapopWarning, match=f"leave '{WUHAN}'.*nobody comes back"):
        region_graph(people, found.flows())


def test_a_move_in_index_with_a_gap_is_filled_or_named(tmp_path):
    found = only_leaving(tmp_path, range(1, 23))
    with pytest.warns(MetapopWarning, match="left out an index.*move-in: 2020-01-23.*fill="):
        found.flows()
    with pytest.warns(MetapopWarning, match="filled a missing index"):
        G = found.graph(population=PEOPLE | {WUHAN: 11e6}, fill="previous")
    assert G.nodes[WUHAN]["inflow"] == pytest.approx([6.5 / baidu.K * 1e4] * 23)
