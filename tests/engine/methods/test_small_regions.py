"""Random travel does what its coupling says, however few people there are."""

import itertools

import numpy as np
import pytest
from scipy import stats

import metapop as mp
from tests.engine.methods.test_stochastic import UNLIKELY, after_a_day, stars

IDLE = mp.models.SI(beta=0)


def sizes(G, runs=30, days=365):
    sim = mp.Simulator(G, IDLE, days=days, method="stochastic")
    return np.array(sim.ensemble(runs, seed=1, keep=lambda run: run["N"]["village"].to_numpy()))


@pytest.mark.parametrize(("towns", "flow"), [(1, 2.5), (1, 0.37), (60, 0.05), (1, 150.5)])
def test_equal_flows_each_way_leave_a_village_as_it_is(towns, flow):
    pairs = [pair for k in range(towns) for pair in [(k, "village"), ("village", k)]]
    people = {"village": 20} | dict.fromkeys(range(towns), 1e6)
    assert (sizes(mp.region_graph(people, [(*pair, flow) for pair in pairs])) == 20).all()


def test_so_do_equal_flows_out_of_the_graph_and_into_it():
    G = mp.region_graph({"village": {"population": 20, "outflow": 2.5, "inflow": 2.5}})
    assert (sizes(G) == 20).all()


def test_the_rounding_of_a_round_trip_never_adds_up():
    ring = [(*pair, 2.5) for pair in itertools.pairwise(["village", "A", "B", "village"])]
    found = sizes(mp.region_graph({"village": 20, "A": 1e4, "B": 1e4}, ring))
    assert set(found.ravel()) == {19, 20, 21}


@pytest.mark.parametrize(("infected", "chance"), [(1, 1 / 6), (9, 1.8 / 2.8)])
def test_one_traveller_is_drawn_by_size_times_weight(infected, chance):
    model = mp.Model(["S -> I: 0"], travel={"S": 1, "I": 0.2})
    G = stars(4000, [1], 1 + infected, {"I": infected}, "counts")
    arrived = int(after_a_day(G, "I", 4000, model)[:, 1].sum())
    assert stats.binomtest(arrived, 4000, chance).pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("people", "infected", "flow"), [(12, 4, 7), (300, 1, 200), (900, 500, 600)]
)
@pytest.mark.parametrize("weight", [0.2, 50])
def test_many_travellers_follow_wallenius_distribution(people, infected, flow, weight):
    model = mp.Model(["S -> I: 0"], travel={"S": 1, "I": weight / 2})
    G = stars(1500, [flow], people, {"I": infected}, "counts")
    arrived = after_a_day(G, "I", 1500, model, steps_per_day=1)[:, 1]
    law = stats.nchypergeom_wallenius(people, infected, flow, weight / 2)
    assert abs(arrived.mean() - law.mean()) <= 4 * law.std() / np.sqrt(1500) + 1e-3
    assert arrived.var() == pytest.approx(law.var(), rel=0.2, abs=0.01)
