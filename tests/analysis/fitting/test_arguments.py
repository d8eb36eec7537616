import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import metapop as mp
from metapop import Free
from metapop.analysis._fitting._free import Unknowns
from metapop.engine import solver_of
from tests.analysis.fitting.outbreaks import BETA, cases, fit, two_towns


@pytest.mark.parametrize(
    ("free", "message"),
    [
        (lambda: Free("beta", 1, 0.1), "lower bound of beta, 1, is not below.*Swap"),
        (lambda: Free("beta", 1, 1), "To fix a value"),
        (lambda: Free("beta", 0, np.inf), "finite numbers"),
        (lambda: Free("beta", 0, 10**400), "finite numbers"),
        (lambda: Free("beta", "0", 1), "finite numbers"),
        (lambda: Free("beta", 0, 1, log=True), "above zero"),
        (lambda: Free("beta", 0, 1, per_region="no"), "True or False"),
        (lambda: Free("beta", 0, 1, regions=[]), "lists no regions"),
        (lambda: Free("beta", 0, 1, regions="Bb"), "Did you mean 'B'"),
        (lambda: Free("betta", 0, 1), "Did you mean 'beta'"),
        (lambda: Free(["beta"], 0, 1), "name"),
        (lambda: Free("beta", 0, 1, stages=["soon"]), "a stage of beta"),
        (lambda: Free("beta", 0, 1, stages=["2020-01-05"]), "the run has no dates"),
        (lambda: Free("beta", 0, 1, stages=[20, 10]), "in order"),
        (lambda: Free("beta", 0, 1, stages=[1]), "each stage but the first"),
        (lambda: Free("beta", 0, 1, stages=[41]), "within the run"),
        (lambda: Free("I", 0, 9, stages=[5]), "has no stages"),
        (lambda: Free("I", -1, 9), "counts people"),
        (lambda: Free("R", 0, 9), "regions= in Free"),
        (lambda: Free("S", 0, 9), "takes whoever is left"),
        (lambda: [BETA, BETA], "comes twice"),
        (lambda: [], "Give a list such as"),
        (lambda: {"beta": (0, 1)}, "Give a list such as"),
    ],
)
def test_bad_unknowns_are_refused(free, message):
    with pytest.raises(mp.MetapopError, match=message):
        fit(two_towns(), cases(), "I", free())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss": "poison"}, "Did you mean 'poisson'"),
        ({"starts": 0}, "starts is 0"),
        ({"starts": 10**400}, "from 1 to 1,000"),
        ({"max_steps": 1.5}, "max_steps is 1.5"),
        ({"workers": -1}, "workers is -1"),
        ({"seed": -1}, "seed is -1"),
        ({"cumulative": "yes"}, "True or False"),
        ({"robust": None}, "True or False"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(mp.MetapopError, match=message):
        fit(two_towns(), cases(), "I", BETA, **options)


def test_only_a_simulator_without_chance_is_fitted():
    with pytest.raises(mp.SimulationError, match="Fit with method 'ode'"):
        fit(two_towns(method="stochastic"), cases(), "I", BETA)
    with pytest.raises(mp.SimulationError, match="sim is a Result"):
        fit(two_towns().run(), cases(), "I", BETA)


def test_a_parameter_that_is_neither_given_nor_free_is_named():
    with pytest.raises(mp.ModelError, match="'gamma' has no value"):
        fit(two_towns(mp.models.SIR), cases(), "I", BETA)


def test_a_region_listed_twice_counts_once():
    free = Free("beta", 0, 1, regions=["A", "a"], per_region=True)
    assert Unknowns(solver_of(two_towns()).inputs, free).labels == ["beta[A]"]


def test_equal_declarations_are_equal():
    one = Free("beta", 0, 1, regions="A", stages=pd.Timestamp("2020-01-05"))
    assert {one} == {Free("beta", 0, 1, regions=["A"], stages=["2020-01-05"])}


@example(249.0, 100.0, 5e-324)
@given(st.floats(1e-12, 1e3), st.floats(1.01, 1e9), st.floats(0, 1))
def test_points_stay_within_the_bounds_and_turn_back(low, ratio, share):
    unknowns = Unknowns(solver_of(two_towns()).inputs, Free("beta", low, low * ratio))
    value = unknowns.values(np.array([share]))
    assert low <= value[0] <= low * ratio
    assert unknowns.point(value)[0] == pytest.approx(share, abs=1e-9)
