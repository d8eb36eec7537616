"""Compartments that hold no people: an environment, or a tally."""

import numpy as np
import pytest

import metapop as mp
from tests.plain_cases import FIRST, one


def commuters():
    return mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 300)], coupling="commuting")


def model(*more, travel=("S", "I"), **options):
    return mp.Model(["S -> I: 0 * S", *more], infected=["I"], travel=travel, **options)


@pytest.mark.parametrize("method", ["ode", "daily", "stochastic"])
@pytest.mark.parametrize("reader", ["S -> I: 0 * S * W", "W -> : 0 * W"])
def test_commuters_shed_wherever_they_are(method, reader):
    shedding = model(reader, "-> W: 1e6 * I")
    result = mp.simulate(commuters(), shedding, initial=FIRST, days=1, method=method, seed=1)
    np.testing.assert_allclose(result["W / 1e6"].loc[1], [90, 10], rtol=2e-3)


def test_people_are_born_at_home():
    births = model("-> M: N / 100", "M -> S: 0 * M")
    result = mp.simulate(commuters(), births, days=1, method="daily")
    assert result["M"].loc[1].tolist() == [10, 10]


def test_a_tally_of_residents_stays_at_home():
    tally = model("I -> S: I / 10", "-> C: I / 10")
    result = mp.simulate(commuters(), tally, initial=FIRST, days=1, method="daily")
    assert result["C"].loc[1].tolist() == [10, 0]


def test_the_growth_rate_of_a_waterborne_disease_is_that_of_its_run():
    cholera = mp.Model(
        ["S -> I: 1e-12 * S * W", "I -> R: I / 5", "-> W: 2 * I", "W -> : W / 3"],
        infected=["I", "W"],
        travel=["S", "I", "R"],
    )
    G = mp.region_graph({"A": 1e11, "B": 3e11}, [("A", "B", 6e10)], coupling="commuting")
    infected = mp.simulate(G, cholera, initial={"A": {"I": 1e-9}}, days=70, rtol=1e-9)["I"]["A"]
    assert mp.growth_rate(G, cholera) == pytest.approx(np.log(infected[70] / infected[69]), 1e-4)


@pytest.mark.parametrize(
    ("G", "doubtful", "message"),
    [
        (commuters(), model("-> W: I"), "'-> W: I' is worked out from each region's residents"),
        (commuters(), model("-> W: I", travel=None), r"it travels.*travel=\['S', 'I'\]"),
        (one(), model("S -> I: S * I / N", "-> C: I"), "N counts it.*{'N': 'S . I'}"),
    ],
)
def test_what_may_be_taken_for_people_is_named(G, doubtful, message):
    with pytest.warns(mp.MetapopWarning, match=message):
        mp.simulate(G, doubtful, initial=FIRST, days=1)
