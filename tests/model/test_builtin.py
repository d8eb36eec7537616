"""Each built-in model against its differential equations, written out here and solved by SciPy."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import metapop as mp
from metapop import models


def si(x, p):
    new = p.beta * x.S * x.I / (x.S + x.I)
    return {"S": -new, "I": new}


def sir(x, p):
    new = p.beta * x.S * x.I / (x.S + x.I + x.R)
    return {"S": -new, "I": new - p.gamma * x.I, "R": p.gamma * x.I}


def seir(x, p):
    new = p.beta * x.S * x.I / (x.S + x.E + x.I + x.R)
    ill, well = p.sigma * x.E, p.gamma * x.I
    return {"S": -new, "E": new - ill, "I": ill - well, "R": well}


def seirq(x, p):
    met, freed = p.c * x.S * (x.I + p.theta * x.A + p.nu * x.E), getattr(p, "lambda") * x.Sq
    return {
        "S": -(p.beta + p.q * (1 - p.beta)) * met + freed,
        "E": p.beta * (1 - p.q) * met - p.sigma * x.E,
        "I": p.sigma * p.rho * x.E - (p.delta_I + p.alpha + p.gamma_I) * x.I,
        "A": p.sigma * (1 - p.rho) * x.E - p.gamma_A * x.A,
        "Sq": (1 - p.beta) * p.q * met - freed,
        "Eq": p.beta * p.q * met - p.delta_q * x.Eq,
        "H": p.delta_I * x.I + p.delta_q * x.Eq - (p.alpha + p.gamma_H) * x.H,
        "R": p.gamma_I * x.I + p.gamma_A * x.A + p.gamma_H * x.H,
    }


def siar(x, p):
    new = p.beta * p.C0 * np.exp(-p.alpha * (x.A + x.R)) * x.S * x.I / (x.S + x.I + x.A + x.R)
    found, well = p.gamma * x.I, p.delta * x.A
    return {"S": -new, "I": new - found, "A": found - well, "R": well}


def seiqhr(x, p):
    new = p.beta * x.S * (x.I + p.epsilon * x.E) / (x.S + x.E + x.I + x.R)
    return {
        "S": p.b - new - p.mu * x.S,
        "E": new - (p.g + p.e + p.mu) * x.E,
        "I": p.g * x.E - (p.theta + p.xi + p.d + p.mu) * x.I,
        "Q": p.e * x.E - (p.alpha + p.mu) * x.Q,
        "H": p.alpha * x.Q + p.theta * x.I - (p.gamma + p.eta + p.mu) * x.H,
        "R": p.xi * x.I + p.gamma * x.H - p.mu * x.R,
    }


EQUATIONS = {"SI": si, "SIR": sir, "SEIR": seir, "SEIRQ": seirq, "SIAR": siar, "SEIQHR": seiqhr}
KEPT_HOME = {"SEIRQ": {"Sq", "Eq", "H", "R"}, "SIAR": {"A"}, "SEIQHR": {"Q", "H"}}


@pytest.mark.parametrize("name", models.__all__)
def test_a_model_solves_its_equations(name):
    model, rng = getattr(models, name), np.random.default_rng(1)
    # All different and none small, so that no term can be swapped or lost unseen.
    params = {key: rng.uniform(0.1, 0.6) for key in model.params}
    state = {key: rng.uniform(1, 3) for key in model.compartments}

    def slope(_, people):
        change = EQUATIONS[name](
            SimpleNamespace(**dict(zip(state, people, strict=True))), SimpleNamespace(**params)
        )
        return [change[key] for key in state]

    expected = solve_ivp(slope, (0, 5), list(state.values()), rtol=1e-10, atol=1e-12).y[:, -1]
    G = mp.region_graph({"A": sum(state.values())})
    result = mp.simulate(G, model, initial={"A": state}, params=params, days=5, rtol=1e-9)
    assert [result[key]["A"][5] for key in state] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", models.__all__)
def test_only_those_who_are_free_travel(name):
    model = getattr(models, name)
    G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 50)], coupling="rates")
    initial = {"A": dict.fromkeys(model.compartments[1:], 10)}
    params = dict.fromkeys(model.params, 0)
    result = mp.simulate(G, model, initial=initial, params=params, days=1, method="daily")
    stayed = {key for key in model.compartments if result[key]["B"][1] == 0}
    assert stayed == KEPT_HOME.get(name, set())


@pytest.mark.parametrize("name", KEPT_HOME)
@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
@pytest.mark.parametrize("method", ["ode", "daily", "stochastic", "exact"])
def test_a_papers_model_runs_on_any_graph_and_keeps_its_people(name, coupling, method):
    # No deaths, and no rates of more than one a day, which "daily" refuses.
    params = {"SEIRQ": {"alpha": 0}, "SEIQHR": {"e": 0.5, "theta": 0.5}}.get(name, {})
    model = getattr(models, name)(**params)
    flows = [("A", "B", 30_000), ("B", "A", 30_000)]
    G = mp.region_graph({"A": 2_000_000, "B": 1_000_000}, flows, coupling=coupling)
    result = mp.simulate(G, model, initial={"A": {"I": 5000}}, days=10, method=method, seed=1)
    assert result[" + ".join(model.compartments)].loc[10].sum() == pytest.approx(3_000_000)
    assert result["imports"]["B"][10] > 1
