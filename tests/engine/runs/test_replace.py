import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metapop as mp
from metapop.engine import solver_of
from tests.engine.runs.worlds import SEASONAL, assert_same, graph, simulator

SHUT = mp.Intervention(2, regions=["A"], travel=0)
CHOICES = {
    "G": [graph(), graph("counts"), graph("commuting").subgraph("AB")],
    "model": [SEASONAL, mp.Model(SEASONAL.transitions, params=SEASONAL.params, travel=["I"])],
    "initial": [{"A": {"I": 30}}, {"B": {"I": 2, "R": 50}}, None],
    "start": [None, "2024-03-04"],
    "days": [6, 3, None],
    "params": [None, {"beta": {"B": 0.1}}, {"gamma": 0.4}],
    "interventions": [
        (),
        [SHUT],
        [mp.Intervention(3, travel=0)],
        [mp.Intervention(2, scale={"beta": 0})],
    ],
    "method": ["ode", "daily", "stochastic"],
    "seed": [1, 2],
    "rtol": [1e-6, 1e-3],
}
FIRST = {name: choices[0] for name, choices in CHOICES.items()}
CHANGES = st.fixed_dictionaries({}, optional={k: st.sampled_from(v) for k, v in CHOICES.items()})


@settings(max_examples=100)
@given(st.lists(CHANGES, min_size=1, max_size=3))
def test_a_copy_runs_as_a_new_simulator_does_and_leaves_the_first_alone(steps):
    first = sim = mp.Simulator(**FIRST)
    arguments = dict(FIRST)
    for changes in steps:
        sim, arguments = sim.replace(**changes), arguments | changes
    try:
        expected = mp.simulate(**arguments)
    except mp.SimulationError as error:  # head counts, where only the infected may travel
        with pytest.raises(mp.SimulationError, match=re.escape(str(error))):
            sim.run()
    else:
        assert repr(sim.run()) == repr(expected)
        assert_same(sim.run(), expected)
    assert_same(first.run(), mp.simulate(**FIRST))


@pytest.mark.parametrize(
    ("changes", "shared"),
    [
        ({"params": {"beta": 1}, "initial": None, "seed": 5, "rtol": 1e-4}, True),
        ({"model": SEASONAL(beta=1)}, True),
        ({"interventions": [SHUT, mp.Intervention(3, scale={"beta": 2})]}, True),
        ({"interventions": []}, False),
        ({"method": "stochastic"}, True),
        ({"method": "exact"}, False),
    ],
)
def test_flows_are_packed_again_only_if_they_change(changes, shared):
    sim = mp.Simulator(**FIRST | {"interventions": [SHUT]})
    old, new = solver_of(sim), solver_of(sim.replace(**changes))
    assert new.inputs.network is old.inputs.network
    assert (new.packed.travel is old.packed.travel) == shared


def test_a_tight_tolerance_turns_single_precision_off():
    sim = simulator("ode", "rates", "dense")
    assert solver_of(sim).packed.travel.block_flow.size
    assert not solver_of(sim.replace(rtol=1e-9)).packed.travel.block_flow.size


@pytest.mark.parametrize(
    ("before", "changes", "span"),
    [
        ({"end": "2024-03-05"}, {"days": 2}, "2024-03-01 to 2024-03-03"),
        ({"days": 2}, {"end": "2024-03-09"}, "2024-03-01 to 2024-03-09"),
        (
            {"start": "2024-03-02", "end": "2024-03-04", "days": 2},
            {"days": 5},
            "03-02 to 2024-03-07",
        ),
        ({"end": "2024-03-09", "days": 2}, {"days": 5}, "2024-03-04 to 2024-03-09"),
    ],
)
def test_end_and_days_take_each_others_place(before, changes, span):
    assert span in repr(mp.Simulator(graph(), SEASONAL, **before).replace(**changes))


def test_steps_go_with_their_method():
    sim = mp.Simulator(**FIRST | {"method": "stochastic", "steps_per_day": 2})
    assert_same(sim.replace(method="ode").run(), mp.simulate(**FIRST))
    assert_same(sim.replace(method="stochastic").run(), sim.run())
    with pytest.raises(mp.SimulationError, match="steps_per_day applies"):
        sim.replace(method="ode", steps_per_day=2)


def test_later_edits_to_what_was_given_do_not_reach_a_copy():
    G, params, initial = graph(), {"beta": pd.Series({"A": 0.3})}, {"A": {"I": 5}}
    sim = mp.Simulator(G, SEASONAL, params=params, initial=initial, interventions=iter([SHUT]))
    expected = sim.run()
    params["beta"]["A"], initial["A"]["I"], G.nodes["A"]["population"] = 2, 99, 1e6
    assert_same(sim.replace(days=5, model=SEASONAL).run(), expected)


def test_mistakes_are_refused_and_only_new_warnings_are_given():
    with pytest.warns(mp.MetapopWarning, match="has no effect"):
        sim = mp.Simulator(**FIRST | {"interventions": [mp.Intervention(9, travel=0)]})
    sim.replace(seed=3)
    with pytest.warns(mp.MetapopWarning, match="from day 8 has no effect"):
        sim.replace(interventions=[mp.Intervention(8, travel=0)])
    with pytest.raises(TypeError, match="'parms'. Did you mean 'params'"):
        sim.replace(parms={})
    with pytest.raises(mp.GraphError, match="no value for 2024-03-14"):
        sim.replace(days=13)


def test_a_fitted_simulator_keeps_its_estimates_over_more_days():
    sim = mp.Simulator(mp.region_graph({"A": 1e9, "B": 1e9}), mp.models.SI(beta=0.1), days=10)
    sim = sim.replace(initial={"A": {"I": 1}, "B": {"I": 1}})
    seen = pd.Series(7 * np.exp(0.3 * np.arange(11)), name="A")
    free = [mp.Free("beta", 0.05, 1, regions="A"), mp.Free("I", 1, 50, regions="A")]
    longer = mp.fit(sim, seen, "I", free).simulator().replace(days=20).run()
    assert longer["I"].loc[20].tolist() == pytest.approx([7 * np.exp(6), np.exp(2)], rel=1e-3)
