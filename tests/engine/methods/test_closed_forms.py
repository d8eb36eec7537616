"""One region, against answers that can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import metapop as mp
from metapop import Intervention, Model, models


def alone(model, people=1000, state=None, **options):
    return mp.simulate(mp.region_graph({"A": people}), model, initial={"A": state}, **options)


@pytest.mark.parametrize("rtol", [1e-4, 1e-6, 1e-10])
def test_si_follows_the_logistic_curve_to_its_tolerance(rtol):
    result = alone(models.SI(beta=0.9), 1e6, {"I": 3}, days=30, rtol=rtol)
    logistic = 1e6 / (1 + (1e6 / 3 - 1) * np.exp(-0.9 * np.arange(31)))
    np.testing.assert_allclose(result["I"]["A"], logistic, rtol=10 * rtol)


def test_a_population_of_one_with_a_tiny_seed_keeps_its_accuracy():
    result = alone(models.SI(beta=2), 1, {"I": 1e-9}, days=15)
    logistic = 1 / (1 + (1e9 - 1) * np.exp(-2 * np.arange(16)))
    np.testing.assert_allclose(result["I"]["A"], logistic, rtol=1e-5)


@pytest.mark.parametrize("r0", [0.8, 1.5, 3, 12])
def test_sir_meets_the_final_size_equation(r0):
    result = alone(models.SIR(beta=r0 / 4, gamma=1 / 4), 1e5, {"I": 10}, days=600)
    spared = brentq(lambda s: s - 99_990 * np.exp(-r0 * (1 - s / 1e5)), 0, 99_990)
    assert result["S"].iloc[-1, 0] == pytest.approx(spared, rel=1e-5)


def test_daily_is_the_difference_equation():
    infected = [5.0]
    for _ in range(40):
        infected.append(infected[-1] + 0.3 * (1000 - infected[-1]) * infected[-1] / 1000)
    result = alone(models.SI(beta=0.3), state={"I": 5}, days=40, method="daily")
    np.testing.assert_allclose(result["I"]["A"], infected, rtol=1e-13)


def test_births_and_deaths_settle_as_the_formula_says():
    result = alone(Model(["-> X: 30", "X -> : X / 10"]), days=50)
    np.testing.assert_allclose(result["X"]["A"], 300 + 700 * np.exp(-np.arange(51) / 10), 1e-6)


def test_t_is_days_since_the_start_within_each_day():
    result = alone(Model(["X -> Y: X * (1 + sin(3 * t)) / 10"]), days=12)
    t = np.arange(13)
    expected = 1000 * np.exp(-(t + (1 - np.cos(3 * t)) / 3) / 10)
    np.testing.assert_allclose(result["X"]["A"], expected, rtol=1e-5)


def test_incidence_is_not_prevalence():
    result = alone(Model(["E -> I: 0.2 * E", "I -> R: 0.5 * I"]), days=1)
    assert result["incidence(I)"].loc[1, "A"] == pytest.approx(181.27, abs=0.005)
    assert result["I"].loc[1, "A"] == pytest.approx(141.47, abs=0.005)


@pytest.mark.parametrize("days", [16, 17, 365])
@pytest.mark.parametrize("rate", ["v", "where((t >= 10) * (t < 11), 0.5, 0)"])
def test_a_pulse_of_one_day_is_never_stepped_over(days, rate):
    model = Model([f"S -> V: {rate} * S"], params={"v": 0})
    result = alone(model, days=days, interventions=[Intervention(11, 11, params={"v": 0.5})])
    assert result["S"]["A"].loc[[10, 11, days]].round(2).tolist() == [1000, 606.53, 606.53]


def test_a_dated_parameter_acts_on_the_day_that_it_names():
    gamma = pd.Series([0.1] * 5 + [0.3] * 5, pd.date_range("2020-01-02", periods=10))
    model = Model(["I -> R: gamma * I"], params={"gamma": gamma})
    result = alone(model, start="2020-01-01", end="2020-01-11")
    assert result["I"].loc["2020-01-11", "A"] == pytest.approx(135.34, abs=0.005)


def test_rates_of_a_million_a_day_agree_with_an_implicit_solver():
    model = Model(["S -> E: 0.5 * S * I / N", "E -> I: 1e6 * E", "I -> R: 0.2 * I"])

    def slope(_, y):
        new = 0.5 * y[0] * y[2] / 1000
        return [-new, new - 1e6 * y[1], 1e6 * y[1] - 0.2 * y[2], 0.2 * y[2]]

    exact = solve_ivp(slope, (0, 25), [990, 10, 0, 0], "LSODA", range(26), rtol=1e-11, atol=1e-11)
    result = alone(model, state={"E": 10}, days=25)
    for name, expected in zip("SEIR", exact.y, strict=True):
        np.testing.assert_allclose(result[name]["A"], expected, rtol=1e-5, atol=1e-6)


def test_a_model_that_is_stiff_for_a_while_goes_back_to_the_kernel():
    model = Model(["A -> B: k * A", "B -> A: k * B"], params={"k": 0.1})
    result = alone(model, days=30, interventions=[Intervention(3, 4, params={"k": 1e6})])
    expected = [1000, *(500 + 500 * np.exp([-0.2, -0.4])), *[500] * 28]
    np.testing.assert_allclose(result["A"]["A"], expected, rtol=1e-6)


def test_names_that_python_or_sympy_have_taken_are_ordinary():
    model = Model(
        ["E -> I: lambda * E", "I -> N: gamma * β * I"], params={"lambda": 1, "gamma": 1, "β": 1}
    )
    assert alone(model, days=1)["N"].loc[1, "A"] == pytest.approx(1000 * (1 - 2 / np.e), rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "exp(-X / 900) + log(X) + sqrt(X)",
        "2 + sin(X) * cos(p)",
        "min(X, 3, p) + max(p, X / 2000)",
        "(X < p) + 2 * (X <= 1000) + 4 * (X > p) + 8 * (X >= 1001) + 16 * (p == 2) + 32 * (p != 2)",
        "where(p > 1, 3, 1 / 0) + X ** 0.5 - -p",
    ],
)
def test_the_kernel_computes_each_operation_as_numpy_does(text):
    functions = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "where")}
    expected = eval(text.replace("1 / 0", "0"), {**functions, "X": 1000, "p": 2})
    result = alone(Model([f"X -> Y: {text}"], params={"p": 2}), days=1, method="daily")
    assert result["Y"].loc[1, "A"] == pytest.approx(expected, rel=1e-14)
    assert result[text].loc[0, "A"] == pytest.approx(expected, rel=1e-14)
