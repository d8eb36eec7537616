"""A rate that switches with the state is followed, and a run that cannot succeed stops soon."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import metapop as mp
from metapop.engine._methods import _scipy_solvers
from tests.plain_cases import one

TEN = {"A": {"I": 10}}


@pytest.fixture
def evaluations(monkeypatch):
    """Count the derivatives that SciPy's solvers ask for."""
    calls, slope = [], _scipy_solvers._System.slope
    monkeypatch.setattr(_scipy_solvers._System, "slope", lambda *a: calls.append(1) or slope(*a))
    return calls


def capped(contacts, **options):
    return mp.Model([f"S -> I: {contacts} * S * I / N", "I -> R: 0.2 * I"], **options)


@pytest.mark.parametrize(
    "model",
    [
        capped("where(I > 1000, 0.1, 0.4)"),
        capped("where(I / N - 0.001 <= 0, 0.4, 0.1)"),
        capped("(0.4 - 0.3 * (I >= 1000))"),
        capped("where(high * (t > 3), 0.1, 0.4)", define={"high": "1000 < I"}),
        capped("where((I > 1000) + (R > 1e9), 0, 5)"),
    ],
)
def test_a_count_that_is_driven_to_a_threshold_stays_there(model):
    result = mp.simulate(one(), model, initial=TEN, days=60)
    np.testing.assert_allclose(result["I"].loc[25:], 1000, rtol=1.1e-3)
    # Then as many are infected as recover.
    np.testing.assert_allclose(result["incidence(I)"].loc[26:], 200, rtol=1.1e-3)


def test_it_leaves_the_threshold_when_the_exact_solution_does():
    G, model = mp.region_graph({"A": 10_000}), capped("where(I > 1000, 0.1, 0.4)")
    found = mp.simulate(G, model, initial={"A": {"I": 1000}}, days=60)["I"]["A"]
    # S falls by 200 a day from 9,000, until 0.4 * S / N is 0.2.
    free = solve_ivp(
        lambda _, y: [-4e-5 * y[0] * y[1], 4e-5 * y[0] * y[1] - 0.2 * y[1]],
        (20, 60),
        [5000, 1000],
        t_eval=range(20, 61),
        rtol=1e-10,
    )
    np.testing.assert_allclose(found, [*[1000] * 20, *free.y[1]], rtol=2e-3)


def test_a_fixed_capacity_treats_no_more_than_there_are():
    model = mp.Model(["S -> I: 10", "I -> R: where(I > 0, 100, 0)"])
    result = mp.simulate(one(), model, initial={"A": {"I": 100}}, days=4)
    np.testing.assert_allclose(result["R"]["A"], [0, 100, 120, 130, 140], atol=2e-3)


@pytest.mark.parametrize("coupling", ["counts", "commuting"])
def test_travel_does_not_hide_the_threshold(coupling):
    G = mp.region_graph({"A": 1e6, "B": 1e6}, [("A", "B", 3e4), ("B", "A", 3e4)], coupling=coupling)
    model = capped("where(I > 1000, 0.1, 0.4)")
    result = mp.simulate(G, model, initial=TEN, days=80)
    np.testing.assert_allclose(result["I"].loc[80], 1000, rtol=2e-3)


def test_a_threshold_that_is_only_crossed_keeps_its_place_in_a_stiff_model():
    model = mp.Model(["A -> B: 1e6 * A", "-> C: 1", "-> D: C > 1.5"])
    assert mp.simulate(one(), model, days=3)["D"].iloc[-1, 0] == pytest.approx(1.5, abs=1e-4)


def switching(t, state, params):
    new = np.where(state["I"] > 1000, 0.1, 0.4) * state["S"] * state["I"] / 1e6
    return {"S": -new, "I": new - 0.2 * state["I"]}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (mp.Model.from_function(switching, ["S", "I"]), "day 24.* switches at a threshold"),
        (mp.Model(["S -> I: 50 * (1 + sin(1e7 * t))"]), "day 1.* swings many times a day"),
        (mp.Model(["S -> I: 0", "-> I: I**2"]), "I grows without bound in region 'A'"),
        (mp.Model(["S -> I: 1e15 * I", "I -> R: I / 5"]), "S would fall below zero"),
        (mp.Model(["S -> I: 1e9 * I / S + 1000 * S"]), "S would fall below|divides by a count"),
    ],
)
def test_a_day_that_cannot_be_crossed_is_given_up_early(model, message, evaluations):
    with pytest.raises(mp.SimulationError, match=message):
        mp.simulate(one(), model, initial=TEN, days=60)
    assert len(evaluations) < 8000


def test_head_counts_that_mix_regions_in_an_instant_take_few_steps(evaluations):
    G = mp.region_graph({"A": 1e6, "B": 3e6}, [("A", "B", 1e11), ("B", "A", 1e11)])
    model = mp.models.SIR(beta=0.4, gamma=0.2)
    found = mp.simulate(G, model, initial=TEN, days=2)["I"].sum(axis=1)
    together = mp.simulate(mp.region_graph({"A": 4e6}), model, initial=TEN, days=2)["I"]["A"]
    np.testing.assert_allclose(found, together, rtol=1e-5)
    assert len(evaluations) < 2000
