"""What a run is given, and how it refuses what it cannot use."""

import copy

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import metapop as mp
from metapop import GraphError, Intervention, Model, ModelError, SimulationError, models

SIR = models.SIR(beta=0.5, gamma=0.2)
# With method "daily", a day's incidence of Y is that day's value of p.
METER = Model(["X -> Y: p"], params={"p": 1})
DATES = pd.date_range("2020-01-02", periods=3)


@pytest.fixture
def G():
    graph = mp.region_graph({"420100": 100, "420900": 100})
    graph.nodes["420100"].update(name="Wuhan", aliases=["武汉"])
    return graph


def metered(G, model=METER, **options):
    result = mp.simulate(G, model, start="2020-01-01", days=3, method="daily", **options)
    return result["incidence(Y)"].iloc[1:].T.to_numpy().tolist()


@pytest.mark.parametrize("region", ["420100", 420100, "Wuhan", "wuhan", "武汉"])
def test_seeds_are_taken_from_the_first_compartment(G, region):
    first = mp.simulate(G, SIR, initial={region: {"I": 10}}, days=1)["S"].loc[0]
    assert first.tolist() == [90, 100]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (2, [[2, 2, 2], [2, 2, 2]]),
        ({"Wuhan": 3}, [[3, 3, 3], [1, 1, 1]]),
        (pd.Series({"420900": 4, "420100": 5}), [[5, 5, 5], [4, 4, 4]]),
        (pd.Series([3, 2, 1], DATES[::-1]), [[1, 2, 3], [1, 2, 3]]),
        (pd.DataFrame({"420900": [4, 5, 6]}, DATES), [[1, 1, 1], [4, 5, 6]]),
    ],
)
def test_a_parameter_may_vary_by_region_and_date(G, value, expected):
    assert metered(G, params={"p": value}) == expected


def test_the_later_source_of_a_parameter_wins(G):
    G.add_node("third", population=100)
    nx.set_node_attributes(G, {key: {"p": 2} for key in ("420100", "420900")}, "params")
    last_day = [Intervention("2020-01-04", params={"p": 4})]
    found = metered(G, params={"p": {"Wuhan": 3}}, interventions=last_day)
    assert found == [[3, 3, 4], [2, 2, 4], [1, 1, 4]]


def test_a_simulator_is_not_changed_by_its_runs_or_by_its_graph(G):
    before = copy.deepcopy(G)
    sim = mp.Simulator(G, SIR, initial={"Wuhan": {"I": 5}}, days=9)
    first = sim.run()["I"]
    other = sim.run(params={"beta": 0}, initial={"420900": {"I": 7}})["I"]
    assert nx.utils.graphs_equal(G, before)
    G.nodes["420100"]["population"] = 5
    assert other.loc[9].tolist() == pytest.approx([0, 7 * np.exp(-1.8)], rel=1e-5)
    assert sim.run()["I"].equals(first)


def test_dated_flows_supply_the_start_and_the_end(G):
    G.add_edge("420100", "420900", flow=pd.Series([1, 2, 3], DATES))
    assert mp.simulate(G, SIR)["N"]["420900"].round(9).to_dict() == dict(
        zip(pd.date_range("2020-01-01", "2020-01-04"), [100, 101, 103, 106], strict=True)
    )


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"initial": {"Wuhn": {"I": 1}}}, GraphError, "'Wuhn'.*Did you mean 'Wuhan'"),
        ({"initial": {"Wuhan": {"I": 110}}}, SimulationError, "Wuhan.*110.*only 100"),
        ({"initial": {"Wuhan": {"S": 5, "I": 1}}}, SimulationError, "adds up to 6"),
        ({"initial": {"Wuhan": {"i": 1}}}, ModelError, "compartment 'i'.*Did you mean 'I'"),
        ({"initial": {"Wuhan": {"I": -1}}}, ModelError, "I is -1.*Wuhan"),
        ({"initial": {"Wuhan": {"I": np.nan}}}, ModelError, "I is nan.*Wuhan"),
        ({"initial": {"Wuhan": 5}}, ModelError, "initial={'Wuhan': {'I': 5}}"),
        ({"initial": {"R": 5}}, ModelError, "initial={'420100': {'R': 5}}"),
        ({"initial": {"Wuhan": [5]}}, ModelError, "Wuhan.*must be a mapping"),
        (
            {"params": {"beta": pd.Series(pd.Timedelta(days=1), [1, 2, 3])}},
            ModelError,
            "no finite value for day 1",
        ),
        (
            {"interventions": Intervention(1, regions="Wuhan", scale={"beta": {"420900": 0}})},
            SimulationError,
            "gives 'beta' for none of the regions where it acts",
        ),
        ({"start": "9999-12-30"}, SimulationError, "cannot date 3 days"),
        ({"end": "0001-01-02"}, SimulationError, "cannot date 3 days"),
        ({"initial": {"Wuhan": {}, "武汉": {}}}, GraphError, "one region twice"),
        ({"params": {"betta": 1}}, ModelError, "'betta'.*Did you mean 'beta'"),
        ({"params": {"beta": np.inf}}, ModelError, "'beta'.* is inf"),
        ({"params": {"beta": "0.3"}}, ModelError, "'beta'.*Give a number"),
        ({"params": {"beta": [1, 2]}}, ModelError, "'beta'.*mapping or Series"),
        ({"params": {"beta": {"Wuhn": 1}}}, GraphError, "'beta'.*Did you mean 'Wuhan'"),
        ({"params": {"beta": pd.Series(1, DATES)}}, SimulationError, "dated, but the run is not"),
        (
            {"params": {"beta": pd.Series(1, DATES)}, "start": "2020-01-02"},
            ModelError,
            "no finite value for 2020-01-05",
        ),
        ({"method": "stocastic"}, SimulationError, "Did you mean 'stochastic'"),
        ({"steps_per_day": 4}, SimulationError, "applies to method 'stochastic'"),
        ({"steps_per_day": 0, "method": "stochastic"}, SimulationError, "whole number from 1"),
        ({"rtol": 0}, SimulationError, "rtol is 0"),
        ({"seed": -1}, SimulationError, "seed is -1"),
        ({"days": None}, SimulationError, "Give days="),
        ({"days": 2.5}, SimulationError, "days is 2.5"),
        ({"start": "01/02/2020"}, SimulationError, "'01/02/2020'.*such as '2020-01-23'"),
        ({"start": "2020-01-05", "end": "2020-01-01"}, SimulationError, "end after the start"),
        ({"start": "2020-01-01", "end": "2020-01-09"}, SimulationError, "8 days, but days is 3"),
    ],
)
def test_bad_arguments_are_refused_by_name(G, options, error, message):
    with pytest.raises(error, match=message):
        mp.simulate(G, SIR, **{"days": 3} | options)


@pytest.fixture
def numbered():
    return mp.region_graph(dict.fromkeys(np.arange(5), 100))


@pytest.mark.parametrize("regions", [[1], [1, 2], np.array([1, 2])])
def test_an_intervention_finds_keys_that_are_numpy_integers(regions):
    G = nx.empty_graph(np.arange(3), nx.DiGraph)
    nx.set_node_attributes(G, 100, "population")
    found = metered(G, interventions=Intervention(0, regions=regions, params={"p": 2}))
    assert [days[0] for days in found] == [1, 2, len(regions)]


def test_a_mask_is_not_taken_for_regions_0_and_1(numbered):
    with pytest.raises(GraphError, match="False is not a region"):
        metered(numbered, interventions=Intervention(0, regions=[False] * 4 + [True], travel=0))


def test_day_numbers_are_not_taken_for_numbered_regions(numbered):
    values = pd.Series([4, 5, 6], [1, 2, 3])
    with pytest.raises(ModelError, match="could be day numbers or regions"):
        metered(numbered, params={"p": values})
    assert metered(numbered, params={"p": values.rename_axis("day")})[2] == [4, 5, 6]
    assert metered(numbered, params={"p": values.rename_axis("region")})[2] == [5, 5, 5]


@pytest.mark.parametrize("coupling", ["counts", "rates"])
def test_inflow_alone_may_change_by_day_in_a_stochastic_run(G, coupling):
    G.graph["coupling"] = coupling
    G.nodes["420100"].update(population=10**6, outflow=10**4)
    G.nodes["420900"]["inflow"] = np.array([0, 10**4, 0])
    shut = Intervention(3, regions="Wuhan", travel=0)
    people = mp.simulate(G, SIR, method="stochastic", seed=1, interventions=shut)["N"]
    expected = np.array([[-1, 0], [-1, 1], [0, 0]]) * 10**4
    assert people.diff().iloc[1:].to_numpy() == pytest.approx(expected, rel=0.05)


def test_a_required_parameter_is_asked_for_where_it_is_missing(G):
    with pytest.raises(ModelError, match="'beta' has no value for region '420900'"):
        mp.simulate(G, models.SI, params={"beta": {"Wuhan": 1}}, days=1)


@pytest.mark.parametrize("method", ["ode", "daily", "stochastic", "exact"])
@pytest.mark.parametrize(("rate", "shown"), [("p * X", "-"), ("sqrt(p) * X", "nan")])
def test_a_bad_rate_is_shown_with_its_region_date_and_values(G, method, rate, shown):
    model = Model([f"X -> Y: {rate}"], params={"p": 0})
    change = Intervention("2020-01-03", regions="Wuhan", params={"p": -2})
    with pytest.raises(SimulationError) as caught:
        mp.simulate(G, model, start="2020-01-01", days=5, interventions=[change], method=method)
    for part in (f"is {shown}", "(Wuhan) on 2020-01-03", f"X -> Y: {rate}", "p = -2, X = 100"):
        assert part in str(caught.value)


@pytest.mark.parametrize("method", ["ode", "daily"])
def test_a_compartment_that_would_go_negative_is_an_error(G, method):
    with pytest.raises(
        SimulationError, match=r"X would fall below zero.*Wuhan.*day 4(?s:.*)fall to zero"
    ):
        mp.simulate(G, METER, params={"p": {"Wuhan": 30}}, days=9, method=method)


@pytest.mark.parametrize("method", ["ode", "daily", "stochastic"])
def test_growth_without_bound_is_an_error(G, method):
    with pytest.raises(SimulationError, match="region '420"):
        mp.simulate(G, Model(["-> X: X * X"]), days=20, method=method)


@pytest.mark.parametrize(
    ("returned", "error", "message"),
    [
        ({"S": 0}, ModelError, r"returned \['S'\].*each of S, I"),
        ({"S": 0, "I": [1, 2, 3]}, ModelError, "one for each of the 2 regions"),
        ({"S": 0, "I": np.nan}, SimulationError, "change of I is nan in region '420100'"),
    ],
)
def test_what_a_python_function_returns_is_checked(G, returned, error, message):
    with pytest.raises(error, match=message):
        mp.simulate(G, Model.from_function(lambda *_: returned, ["S", "I"]), days=1)


def test_a_rate_that_overflows_the_implicit_solver_is_an_error(G):
    G.add_node("empty", population=0)
    with pytest.raises(SimulationError, match="cannot cross day 1"):
        mp.simulate(G, Model(["-> S: where(N, 1, 1e308)", "I -> R: I"]), days=2)


def test_a_rate_per_person_out_of_the_infected_gives_a_warning(G):
    model = Model(["S -> I: S", "I -> R: gamma"], params={"gamma": 0.2})
    with pytest.warns(mp.MetapopWarning, match="'I -> R: gamma' moves the same number.*by I"):
        mp.Simulator(G, model, days=1, method="stochastic")


@pytest.mark.parametrize("value", [10**400, np.timedelta64(5, "ns")], ids=["huge", "duration"])
def test_what_only_looks_like_a_count_is_refused_everywhere(G, value):
    for options in (
        {"days": value},
        {"end": value},
        {"days": 1, "params": {"beta": value}},
        {"days": 1, "initial": {"Wuhan": {"I": value}}},
    ):
        with pytest.raises(mp.MetapopError):
            mp.simulate(G, SIR, **options)
    with pytest.raises(SimulationError, match="runs is"):
        mp.Simulator(G, SIR, days=1).ensemble(value)


def test_a_direction_needs_a_travel_factor():
    with pytest.raises(SimulationError, match="direction, which applies only to travel"):
        Intervention(1, scale={"beta": 0.5}, direction="out")


def test_a_python_function_cannot_run_at_random(G):
    model = Model.from_function(lambda *_: {"S": 0}, ["S"])
    with pytest.raises(ModelError, match="'stochastic'.*no transitions"):
        mp.simulate(G, model, days=1, method="stochastic")
