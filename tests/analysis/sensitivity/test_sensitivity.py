import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import metapop as mp
from metapop.analysis._sensitivity._indices import partial_rank_correlations
from tests.analysis.fitting.outbreaks import two_towns

UNIT = dict.fromkeys("xyz", (0, 1))
RANGES = {"beta": (0.3, 0.6), "gamma": (0.1, 0.2)}


def formula(text):
    """Return a simulator whose C ends at 100 more than a formula in x, y and z."""
    model = mp.Model([f"-> C: 100 + {text}"], params=dict.fromkeys("xyz"))
    return mp.Simulator(mp.region_graph({"A": 0}), model, days=1, method="daily")


def test_sobol_indices_of_the_ishigami_function_equal_their_closed_form():
    sim = formula("sin(x) + 7 * sin(y) ** 2 + 0.1 * z ** 4 * sin(x)")
    ranges = dict.fromkeys("xyz", (-math.pi, math.pi))
    found = mp.sensitivity(sim, ranges, "C", method="sobol", workers=1)
    x, y, xz = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    for order, parts in {"first_order": [x, y, 0], "total_order": [x + xz, y, xz]}.items():
        shares = np.array(parts) / (x + y + xz)
        assert list(found[order]) == approx(shares, abs=0.03)
        assert ((found[f"{order}_low"] < shares) & (shares < found[f"{order}_high"])).all()


def test_prcc_of_normal_inputs_equals_its_closed_form():
    # Normal variables of correlation r have a rank correlation of 6 / pi * asin(r / 2).
    ranks = 6 / math.pi * np.arcsin(np.array([2, -1, 0]) / math.sqrt(5) / 2)
    expected = ranks / np.sqrt(1 - np.sum(ranks**2) + ranks**2)
    ranges = {"x": stats.norm(), "y": stats.norm(), "z": stats.Normal()}
    found = mp.sensitivity(formula("2 * x - y"), ranges, "C", workers=1)
    assert list(found["prcc"][:2]) == approx(expected[:2], abs=0.02)
    assert found.loc["z", "low"] < 0 < found.loc["z", "high"]
    assert list(found["p_value"] < 0.01) == [True, True, False]


def test_prcc_equals_the_inverse_of_spearmans_matrix():
    rng = np.random.default_rng(0)
    inputs = rng.random((60, 3))
    outcomes = np.round(5 * inputs[:, 0] - inputs[:, 1] + rng.normal(size=60))
    inverse = np.linalg.inv(stats.spearmanr(inputs, outcomes).statistic)
    expected = -inverse[-1, :-1] / np.sqrt(inverse.diagonal()[:-1] * inverse[-1, -1])
    assert partial_rank_correlations(inputs, outcomes, list("xyz"))["prcc"] == approx(expected)
    alone = partial_rank_correlations(inputs[:, :1], outcomes, ["x"])
    assert alone["p_value"][0] == approx(stats.spearmanr(inputs[:, 0], outcomes).pvalue)


def test_an_outcome_of_one_input_alone_gives_the_others_zero():
    found = mp.sensitivity(formula("x"), UNIT, "C", samples=50)
    assert list(found["prcc"]) == approx([1, 0, 0])


def test_an_outcome_that_rises_and_falls_points_to_sobol():
    with pytest.warns(mp.MetapopWarning, match="rises and falls with x, which"):
        mp.sensitivity(formula("(x - 0.5) ** 2 + y / 5"), UNIT, "C", samples=200)


def test_dates_count_as_days_and_workers_do_not_matter():
    def arrival(result):
        return result.arrival(50)["B"]

    ranges = {"beta[A]": (0.4, 0.8), "I": (5, 50)}
    dated = mp.sensitivity(two_towns(start="2020-01-01"), ranges, arrival, samples=64, workers=2)
    plain = mp.sensitivity(two_towns(), ranges, arrival, samples=64, workers=1)
    pd.testing.assert_frame_equal(dated, plain)
    assert (plain["high"] < 0).all()


def test_free_gives_an_input_for_each_region():
    free = [mp.Free("beta", 0.3, 0.6, per_region=True)]
    found = mp.sensitivity(two_towns(days=15), free, "R", method="sobol", samples=64)
    assert found.loc["beta[A]", "total_order"] > 0.9 > 0.1 > found.loc["beta[B]", "total_order"]


def test_sobol_on_stochastic_runs_says_where_chance_goes():
    with pytest.warns(mp.MetapopWarning, match="differ by chance"):
        mp.sensitivity(two_towns(method="stochastic"), RANGES, "R", method="sobol", samples=16)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "sobel"}, "Did you mean 'sobol'"),
        ({"ranges": {}}, "ranges is empty"),
        ({"ranges": {"betta": (0, 1)}}, "Did you mean 'beta'"),
        ({"ranges": {"beta": (1, 0)}}, "Swap them"),
        ({"ranges": {"beta": 0.4}}, r"Give \(low, high\)"),
        ({"ranges": {"beta": stats.norm}}, "the range of beta"),
        ({"ranges": {"beta": stats.uniform(1, -1)}}, "finite number"),
        ({"ranges": {"beta": (-1, 1)}}, r"run \d+ \(.*beta = -.*failed"),
        ({"ranges": {"beta": (0, 1)}, "method": "sobol"}, "two or more"),
        ({"samples": 5}, "at least 16"),
        ({"samples": 100, "method": "sobol"}, "Give 128"),
        ({"outcome": "Q"}, "unknown name 'Q'"),
        ({"outcome": "N"}, "70000 in every run"),
        ({"outcome": mp.Result.arrival}, "returned a Series"),
        ({"outcome": lambda result: result.arrival(3000)["B"]}, r"missing or infinite in \d+ of"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(mp.MetapopError, match=message):
        mp.sensitivity(
            two_towns(), **{"ranges": RANGES, "outcome": "R", "samples": 16, **arguments}
        )
