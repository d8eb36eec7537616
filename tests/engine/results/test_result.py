import numpy as np
import pandas as pd
import pytest

import metapop as mp
from metapop import Model, ModelError, SimulationError, models
from tests.engine.reference import MODEL, random_world, states_of


@pytest.fixture(scope="module")
def result():
    """Each day half of A's infected recover, and a tenth of its people go to B."""
    G = mp.region_graph({"A": 100, "B": 100, "C": 100}, [("A", "B", 10)], coupling="rates")
    model = models.SIR(beta=0, gamma=0.5)
    return mp.simulate(
        G, model, initial={"A": {"I": 20}}, start="2020-01-01", days=4, method="daily"
    )


@pytest.mark.parametrize(
    ("expression", "region", "expected"),
    [
        ("infected", "A", [20, 8, 3.2]),
        ("I", "B", [0, 2, 1.8]),
        ("I / N", "A", [0.2, 8 / 90, 3.2 / 81]),
        ("gamma * t", "C", [0, 0.5, 1]),
        ("imports", "B", [0, 2, 2.8]),
        ("incidence(I)", "B", [0, 0, 0]),
        ("incidence(R)", "B", [0, 0, 1]),
        ("cumulative(R)", "A", [0, 10, 14]),
        ("cumulative(I + R)", "A", [20, 20, 20]),
    ],
)
def test_expressions_have_the_values_worked_by_hand(result, expression, region, expected):
    assert result[expression][region].tolist()[:3] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("infectd", "Did you mean 'infected'"),
        ("incidence(2 * I)", "counts those who enter compartments"),
        ("I.sum()", "unexpected '.'"),
        (3, "expected an expression"),
    ],
)
def test_a_bad_expression_is_explained(result, expression, message):
    with pytest.raises(ModelError, match=message):
        result[expression]


def test_arrival_is_the_first_row_at_the_threshold_and_missing_if_never(result):
    assert result.arrival().dt.day.fillna(-1).tolist() == [1, 2, -1]
    assert result.arrival(2.5, by="imports").dt.day.fillna(-1).tolist() == [-1, 3, -1]
    with pytest.raises(SimulationError, match="threshold is 0"):
        result.arrival(0)


def test_the_summary_has_the_values_worked_by_hand(result):
    day, summary = lambda d: pd.Timestamp(2020, 1, d), result.summary()
    assert summary.loc["A"].tolist() == [day(1), day(1), 20, 20, day(5)]
    assert summary.loc["B"].tolist() == [day(2), day(2), 2, 0, day(5)]
    assert summary.loc["C"].isna().tolist() == [True, True, False, False, True]


def test_tables_and_datasets_hold_the_same_numbers(result):
    long = result.to_frame().pivot(index="date", columns="region", values="I")
    np.testing.assert_array_equal(long, result["I"])
    assert result.to_xarray()["I"].sel(date="2020-01-02", region="B") == 2


def test_editing_a_table_leaves_the_result_alone(result):
    table = result["I"]
    table.iloc[0, 0] = -1
    assert result["I"].iloc[0, 0] == 20


def test_a_model_that_does_not_name_its_infected_is_asked_to():
    result = mp.simulate(mp.region_graph({"A": 9}), Model(["Well -> Ill: Well"]), days=1)
    with pytest.raises(ModelError, match=r"infected=\["):
        result.arrival()


@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
@pytest.mark.parametrize("dated", [False, True])
def test_ten_days_and_ten_more_equal_twenty(coupling, dated):
    G = random_world(6, coupling, days=20).graph()
    if dated:
        G.graph["dates"] = pd.date_range("2020-01-01", periods=20)
    seasonal = Model([*MODEL.transitions, "R -> S: R * t / 100"], params=MODEL.params)
    whole = mp.simulate(G, seasonal, initial={0: {"I": 20}})
    first = mp.simulate(G, seasonal, initial={0: {"I": 20}}, days=10)
    for start in (first.to_graph(), whole.to_graph(10)):
        found = states_of(mp.simulate(start, seasonal))
        np.testing.assert_allclose(found, states_of(whole)[10:], rtol=1e-5)


def test_a_notebook_shows_the_summary_with_names_as_plain_text():
    G = mp.region_graph({"</script><b>x": 10})
    html = mp.simulate(G, models.SI(beta=1), days=1)._repr_html_()
    assert "&lt;/script&gt;&lt;b&gt;x" in html
    assert "peak_size" in html


@pytest.mark.parametrize("source", ["node", "model"])
def test_parameters_by_day_number_stay_in_step_in_a_continued_run(source):
    daily = pd.Series([1, 2, 3, 4], [1, 2, 3, 4])
    G = mp.region_graph({"A": 100})
    G.nodes["A"]["params"] = {"p": daily} if source == "node" else None
    model = mp.Model(["X -> Y: p"], params={"p": daily if source == "model" else 0})
    halfway = mp.simulate(G, model, days=2, method="daily").to_graph()
    assert mp.simulate(halfway, model, days=2, method="daily")["Y"]["A"].tolist() == [3, 6, 10]


@pytest.mark.parametrize("flow", [np.array([4.0, 6.0]), pd.Series([4.0, 6.0], [1, 2])])
def test_editing_the_flows_of_a_branch_leaves_the_first_graph(flow):
    G = mp.region_graph({"A": 100, "B": 100})
    G.add_edge("A", "B", flow=flow)
    G.nodes["A"]["outflow"] = flow
    branch = mp.simulate(G, mp.models.SI(beta=1)).to_graph(1)
    branch.edges["A", "B"]["flow"] *= 0.5
    branch.nodes["A"]["outflow"] *= 0.5
    assert list(flow) == [4, 6]


@pytest.mark.parametrize("name", ["day", "region"])
def test_a_compartment_may_be_named_like_an_axis(name):
    model = mp.Model([f"S -> {name}: 1"])
    result = mp.simulate(mp.region_graph({"A": 9}), model, days=2, method="daily")
    assert list(result.to_frame()) == ["day", "region", "S", f"{name}_"]
    assert result.to_xarray()[f"{name}_"].values.tolist() == [[0], [1], [2]]


def test_asking_for_a_region_shows_how():
    result = mp.simulate(mp.region_graph({"Cork": 9}), mp.models.SI(beta=1), days=1)
    with pytest.raises(mp.ModelError, match=r"is a region.*result\['I'\]\['Cork'\]"):
        result["cork"]
