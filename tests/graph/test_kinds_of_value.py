"""Numbers, codes and dates as databases and other libraries hand them over."""

import sqlite3
from contextlib import closing
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import metapop as mp
from tests.tables.files import save

SIR = mp.models.SIR(beta=0.4, gamma=0.2)
PEOPLE = {"A": 1000, "B": 2000}
LOCAL = ["2024-03-30T00:00+01:00", "2024-03-31T00:00+01:00", "2024-04-01T00:00+02:00"]
DAYS = pd.date_range("2024-03-30", periods=3)


def arrow_decimals(values):
    arrow = pytest.importorskip("pyarrow")
    return pd.Series(list(map(Decimal, values)), dtype=pd.ArrowDtype(arrow.decimal128(12, 3)))


@pytest.fixture(
    params=[
        pytest.param(lambda values: pd.Series(list(map(Decimal, values))), id="Decimal"),
        pytest.param(lambda values: pd.Series(list(map(Fraction, values))), id="Fraction"),
        pytest.param(lambda values: pd.Series(values, dtype="Float64"), id="nullable"),
        pytest.param(lambda values: pd.Series(values, dtype="category"), id="categorical"),
        pytest.param(arrow_decimals, id="Arrow"),
    ]
)
def kind(request):
    return request.param


@pytest.fixture(params=["text", "stamps", "zone"])
def local_days(request):
    return {
        "text": pd.Index(LOCAL),
        "stamps": pd.Index(list(map(pd.Timestamp, LOCAL)), dtype=object),
        "zone": DAYS.tz_localize("Europe/Rome"),
    }[request.param]


def infected(G, **options):
    return mp.simulate(G, SIR, **{"start": "2024-03-29", "days": 3} | options)["I"].to_numpy()


def test_columns_of_any_kind_give_the_same_graph(kind):
    regions = pd.DataFrame({"code": kind([1001, 2002]), "population": kind([500.125, 600])})
    ends = {"origin": kind([1001, 1001]), "destination": kind([2002, 2002])}
    G = mp.region_graph(
        regions, pd.DataFrame({"day": kind([1, 2]), **ends, "flow": kind([1.125, 2])})
    )
    assert dict(G.nodes(data="population")) == {1001: 500.125, 2002: 600}
    assert list(G.edges[1001, 2002]["flow"]) == [1.125, 2]
    assert list(mp.read_regions(regions).index) == ["1001", "2002"]


def test_mappings_triples_and_arguments_of_any_kind_are_numbers(kind):
    people, flow, week = kind([1000, 1.125, 7])
    G = mp.region_graph({"A": people, "B": people}, [("A", "B", flow)])
    assert (G.nodes["A"]["population"] * 0.5, G.edges["A", "B"]["flow"]) == (500, 1.125)
    table = pd.DataFrame({"origin": ["A"], "destination": "B", "flow": 14})
    assert mp.read_flows(table, per_days=week, scale=flow)["flow"].tolist() == [2.25]


def test_a_graph_made_by_hand_runs_and_is_saved_whatever_its_numbers(kind, tmp_path):
    def by_hand(kind):
        first, second, people, cases, beta = kind([1, 2, 1000, 10, 0.625])
        G = nx.DiGraph()
        G.add_node(first, population=people, state={"I": cases}, params={"beta": beta})
        G.add_node(second, population=people, outflow=beta)
        G.add_edge(first, second, flow=kind([1, 2, 3]).set_axis(DAYS))
        return G

    expected = infected(by_hand(pd.Series))
    mp.write_graph(G := by_hand(kind), tmp_path)
    assert list(opened := mp.read_graph(tmp_path)) == [1, 2]
    assert np.array_equal(infected(G), expected)
    assert np.array_equal(infected(opened), expected)


def test_parameters_and_initial_sizes_may_be_of_any_kind(kind):
    G, (cases, beta) = mp.region_graph(PEOPLE), kind([10, 0.625])
    expected = infected(G, initial={"A": {"I": 10}}, params={"beta": 0.625})
    assert np.array_equal(infected(G, initial={"A": {"I": cases}}, params={"beta": beta}), expected)


@pytest.mark.parametrize("value", [Decimal("NaN"), Decimal("Infinity")])
def test_a_decimal_that_is_no_number_is_refused(value):
    with pytest.raises(mp.GraphError, match="population of region 'A'"):
        mp.region_graph({"A": value})


def test_the_rows_of_a_database_are_triples():
    with closing(sqlite3.connect(":memory:")) as database:
        database.row_factory = sqlite3.Row
        G = mp.region_graph(PEOPLE, database.execute("select 'A', 'B', 5"))
    assert list(G.edges(data="flow")) == [("A", "B", 5)]


def test_cases_whose_codes_became_floats_fit_their_own_county(tmp_path):
    G = mp.region_graph({"01001": 1e4, "10001": 1e4})
    sim = mp.Simulator(G, SIR, initial={1001: {"I": 10}}, start="2024-03-01", days=10)
    rows = (f"{day:%F},1001.0,{cases}\n" for day, cases in sim.run()["I"]["01001"].items())
    cases = mp.read_cases(save(tmp_path, "date,fips,cases\n" + "".join(rows)))
    fitted = mp.fit(sim, cases, "I", mp.Free("beta", 0.1, 1))
    assert fitted.result["I"]["01001"].tolist() == pytest.approx(cases["1001"].tolist(), rel=1e-3)


def test_scale_finds_a_code_without_its_zero_and_offers_no_other():
    shares = pd.DataFrame({"origin": [1001], "destination": 2, "flow": 0.5})
    assert mp.read_flows(shares, scale={"01001": 100, "10001": 6})["flow"].tolist() == [50]
    with pytest.raises(mp.DataError, match=r"no people for the origin '1001'\.$"):
        mp.read_flows(shares, scale={"10001": 6})


def test_dates_with_offsets_are_their_local_days(local_days, tmp_path):
    def with_days(days):
        node = {
            "population": 1000,
            "state": {"I": 5},
            "params": {"beta": pd.Series([0, 1, 2], days)},
        }
        return mp.region_graph({"A": node, "B": 500}, [("A", "B", pd.Series([9, 5, 1], days))])

    mp.write_graph(with_days(local_days), tmp_path)
    assert np.array_equal(infected(mp.read_graph(tmp_path)), infected(with_days(DAYS)))
    G, first = mp.region_graph(PEOPLE), {"A": {"I": 5}}
    local, plain = (
        infected(G, initial=first, params={"beta": pd.Series([0, 1, 2], days)})
        for days in (local_days, DAYS)
    )
    assert np.array_equal(local, plain)


@pytest.mark.parametrize(
    "text", ["2024-03-31+01:00", "2024-03-31T00:00+01:00[Europe/Rome]", "20240331T000000+0100"]
)
def test_every_iso_offset_in_a_table_is_its_local_day(text):
    flows = pd.DataFrame({"date": [text], "origin": "A", "destination": "B", "flow": 1})
    assert mp.read_flows(flows)["date"].tolist() == [DAYS[1]]


def test_a_column_of_arrow_dates_dates_the_flows():
    pytest.importorskip("pyarrow")
    dates = pd.Series(DAYS.date, dtype="date32[pyarrow]")
    flows = pd.DataFrame({"date": dates, "origin": "A", "destination": "B", "flow": 2})
    assert list(mp.region_graph(PEOPLE, flows).graph["dates"]) == list(DAYS)


def test_a_gap_among_nullable_days_is_named():
    days = pd.array([1, None], dtype="Int64")
    flows = pd.DataFrame({"day": days, "origin": "A", "destination": "B", "flow": 2})
    with pytest.raises(mp.GraphError, match="row 1: the cell in column 'day'"):
        mp.region_graph(PEOPLE, flows)


def test_parameters_by_period_are_saved_by_date(tmp_path):
    beta = pd.Series([0.1, 0.2, 0.3], DAYS.to_period("D"))
    mp.write_graph(mp.region_graph({"A": {"population": 9, "params": {"beta": beta}}}), tmp_path)
    assert mp.read_graph(tmp_path).nodes["A"]["params"]["beta"].equals(beta.set_axis(DAYS))


@pytest.mark.parametrize(
    "codes", [[Decimal("1001.10"), Decimal("1001.125")], [b"1001.10", b"1001.125"]]
)
def test_codes_keep_their_own_digits(codes):
    regions = pd.DataFrame({"code": codes, "population": 50})
    assert list(mp.read_regions(regions).index) == ["1001.10", "1001.125"]
    assert list(mp.region_graph(regions, [("1001.10", "1001.125", 1)]).edges) == [tuple(codes)]
