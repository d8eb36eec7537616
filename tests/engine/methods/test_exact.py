"""Method "exact", against closed forms and against the master equation."""

import collections
import math

import networkx as nx
import numpy as np
import pytest
from scipy import integrate, stats

import metapop as mp
from metapop.engine._methods import _exact
from metapop.errors import SimulationError
from tests.chance_cases import Case, model
from tests.engine.methods.test_stochastic import UNLIKELY, repeats
from tests.engine.reference import random_world, states_of
from tests.engine.runs.worlds import assert_same, simulator

PEOPLE, FLOW = np.array([3, 2]), np.array([[0, 1.5], [0.4, 0]])


def moves(state, t, coupling):
    """Yield each next state of two regions' (S, I, R), with its rate."""
    x, beta, step = np.reshape(state, (3, 2)), 2 * (1 + math.sin(3 * t)), np.eye(6, dtype=int)
    time = np.eye(2)
    if coupling == "commuting":
        time = FLOW / PEOPLE[:, None] / 3
        time += np.diag(1 - time.sum(axis=1))
    force = time @ (beta * (x[1] @ time) / np.maximum(x.sum(axis=0) @ time, 1e-300))
    for i in (0, 1):
        yield state - step[i] + step[2 + i], x[0, i] * force[i]
        yield state - step[2 + i] + step[4 + i], 0.7 * x[1, i]
        for c in range(3 if coupling == "rates" else 0):
            yield (
                state - step[2 * c + i] + step[2 * c + 1 - i],
                x[c, i] * FLOW[i, 1 - i] / PEOPLE[i],
            )


def master_equation(first, coupling, days):
    """Return the chance of each state."""
    states = [first]
    for state in states:
        for after, rate in moves(state, 0, coupling):
            states += [tuple(after)] if rate and tuple(after) not in states else []
    # The rates are linear in 1 + sin(3 t), so two matrices say it all.
    number, matrices = {state: k for k, state in enumerate(states)}, []
    for t in (0, math.pi / 6):
        matrices.append(np.zeros((len(states),) * 2))
        for state in states:
            for after, rate in moves(state, t, coupling):
                if rate:
                    matrices[-1][[number[tuple(after)], number[state]], number[state]] += (
                        rate,
                        -rate,
                    )
    usual, swing = matrices[0], matrices[1] - matrices[0]

    def slope(t, chances):
        return (usual + math.sin(3 * t) * swing) @ chances

    end = integrate.solve_ivp(slope, (0, days), np.eye(len(states))[0], rtol=1e-8, atol=1e-12)
    return dict(zip(states, end.y[:, -1], strict=True))


@pytest.mark.parametrize("coupling", ["rates", "commuting"])
def test_two_regions_with_a_rate_in_t_follow_the_master_equation(coupling):
    sir = mp.Model(["S -> I: 2 * (1 + sin(3 * t)) * S * I / N", "I -> R: 0.7 * I"])
    case = Case(sir, [(3, {"I": 1}), (2, {})], 2, [(0, 1, 1.5), (1, 0, 0.4)], coupling)
    sample = case.sample("exact", 500, 80)
    found = np.vstack([sample[name][-1] for name in "SIR"]).T.astype(int)
    seen = collections.Counter((found @ 6 ** np.arange(6)).tolist())
    chances = master_equation((2, 2, 1, 0, 0, 0), coupling, 2)
    likely = {
        int(state @ 6 ** np.arange(6)): p * 40_000 for state, p in chances.items() if p > 5e-4
    }
    counts, expected = [seen[state] for state in likely], list(likely.values())
    misfit = ((np.array(counts) - expected) ** 2 / expected).sum()
    assert len(likely) > 30
    assert stats.chi2(len(likely)).sf(misfit) > UNLIKELY


@pytest.mark.parametrize("method", ["exact", "stochastic"])
def test_a_head_count_leaves_at_a_uniform_moment_of_its_day(method):
    G = nx.DiGraph(coupling="counts")
    for k in range(4000):
        G.add_node((k, 0), population=1)
        G.add_node((k, 1), population=0, params={"fading": 0})
        G.add_edge((k, 0), (k, 1), flow=1)
    fading = model("A -> B: fading * A", params={"fading": 3})
    fresh = mp.simulate(G, fading, days=1, method=method, seed=1)["A"].loc[1].sum()
    assert stats.binomtest(int(fresh), 4000, -math.expm1(-3) / 3).pvalue > UNLIKELY


@pytest.mark.parametrize("method", ["exact", "stochastic"])
@pytest.mark.parametrize(
    ("rate", "by_day"),
    [
        ("3 * t ** 2", [1, 7]),
        ("5 * max(0, sin(20 * 3.141592653589793 * t))", [5 / math.pi] * 2),
        ("2 + 2 * cos(3.141592653589793 * t / 2)", [2 + 4 / math.pi, 2 - 4 / math.pi]),
        ("4 * (t >= 1)", [0, 4]),
        ("1e6 * (t > 0.5) * (t < 0.500003)", [3, 0]),
        ("where(t > 1.5, 1 / sqrt(t - 1.5), 0)", [0, math.sqrt(2)]),
        ("(t - 1) ** 2 + (t == 0.5)", [1 / 3, 1 / 3]),
        ("min(4, 1 / (t - 0.5) ** 2)", [4, 4 / 3]),
        ("-log(t / 2) * exp(0 * t)", [1 + math.log(2), 1 - math.log(2)]),
    ],
)
def test_births_at_a_rate_in_t_are_poisson_about_its_integral(rate, by_day, method):
    born = repeats(model(f"-> X: {rate}"), 0, None, 2000, method, days=2)["incidence(X)"][1:]
    for day, mean in zip(born.to_numpy(), by_day, strict=True):
        assert abs(day.mean() - mean) <= 4 * math.sqrt(mean / 2000)
        assert day.var() == pytest.approx(mean, rel=0.2)


@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
def test_with_daily_flows_and_parameters_the_mean_is_near_the_ode(coupling):
    world = random_world(1, coupling, days=6)
    runs = np.array([states_of(world.run(method="exact", seed=seed))[-1] for seed in range(60)])
    error = runs.std(axis=0) / math.sqrt(60)
    assert (abs(runs.mean(axis=0) - world.solution("ode")[-1]) < 4.5 * error + 0.5).all()


def test_commuters_bring_the_expected_infected_trips():
    case = Case(
        mp.models.SIR(beta=0, gamma=0.5), [(40, {"I": 20}), (9, {})], 2, [(0, 1, 8)], "commuting"
    )
    trips = case.sample("exact", 2000)["imports"][:, 1]
    expected = 8 / 40 * 20 * -np.expm1(-0.5 * np.array([1, 2])) / 0.5
    assert stats.ttest_1samp(trips.T, expected).pvalue.min() > UNLIKELY


@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
def test_pauses_within_a_day_change_nothing(coupling, monkeypatch):
    whole = simulator("exact", coupling).run()
    monkeypatch.setattr(_exact, "_EVENTS_A_CALL", 7)
    assert_same(simulator("exact", coupling).run(), whole)


@pytest.mark.parametrize(
    ("people", "flow", "most"),
    [(1e10, 0, "transitions"), (1e14, 0, "transitions"), (1e8, 1e7, "journeys")],
)
def test_a_run_of_too_many_events_is_refused_after_a_few(people, flow, most):
    G = mp.region_graph({"A": people, "B": people}, [("A", "B", flow), ("B", "A", flow)])
    sim = mp.Simulator(G, mp.models.SIR(beta=0.4, gamma=0.2), initial={"A": {"I": 50}}, days=300)
    run = sim.replace(method="exact").start(seed=1)
    with pytest.raises(SimulationError, match=f"most of them {most}.*Use method 'stochastic'"):
        run.advance(300)
    assert run.result()["cumulative(I)"].iloc[-1].sum() < 2e6


def test_a_huge_population_with_few_events_is_not_refused():
    G, sir = mp.region_graph({"A": 1e12}), mp.models.SIR(beta=0.5, gamma=1)
    result = mp.simulate(G, sir, initial={"A": {"I": 1e6}}, days=1000, method="exact", seed=1)
    assert result["R"].iloc[-1].item() == pytest.approx(2e6, rel=0.01)
