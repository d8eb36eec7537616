"""Seeded random runs, against theory. Unconnected regions serve as independent repeats."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import metapop as mp
from metapop import Model, models
from tests.engine.reference import MODEL, random_world, states_of

UNLIKELY = 1e-3


def repeats(model, people, state, count, method="stochastic", **options):
    G = nx.DiGraph()
    G.add_nodes_from(range(count), population=people, state=state)
    return mp.simulate(G, model, method=method, seed=1, **options)


def stars(count, flows, people, state, coupling):
    """Copies of one origin, (k, 0), that sends `flows` to (k, 1), (k, 2) and so on."""
    G = nx.DiGraph(coupling=coupling)
    for k in range(count):
        G.add_node((k, 0), population=people, state=state)
        for j, flow in enumerate(flows, 1):
            G.add_node((k, j), population=0)
            G.add_edge((k, 0), (k, j), flow=flow)
    return G


def after_a_day(G, name, count, model=None, **options):
    model = model or models.SI(beta=0)
    result = mp.simulate(G, model, days=1, method="stochastic", seed=2, **options)
    return result[name].loc[1].to_numpy().reshape(count, -1)


@pytest.mark.parametrize("first_cases", [1, 3])
def test_outbreaks_die_out_with_the_chance_of_a_branching_process(first_cases):
    result = repeats(models.SIR(beta=0.5, gamma=0.25), 1e7, {"I": first_cases}, 4000, days=30)
    extinct = int((result["I"].iloc[-1] == 0).sum())
    assert stats.binomtest(extinct, 4000, 0.5**first_cases).pvalue > UNLIKELY


def test_final_sizes_of_a_small_sir_follow_the_exact_distribution():
    people, r0 = 8, 2.0
    chance = np.zeros((people, people + 2))  # of ever passing through (S, I)
    chance[people - 1, 1] = 1
    for s in reversed(range(people)):
        infection = r0 * s / (r0 * s + people)
        for i in range(people - s, 0, -1):
            chance[s, i - 1] += chance[s, i] * (1 - infection)
            chance[s - 1, i + 1] += chance[s, i] * infection
    result = repeats(models.SIR(beta=0.5, gamma=0.25), people, {"I": 1}, 5000, days=70)
    spared = np.bincount(result["S"].iloc[-1].astype(int), minlength=people)
    assert stats.chisquare(spared, 5000 * chance[:, 0]).pvalue > UNLIKELY


@pytest.mark.parametrize("steps", [1, 24])
def test_competing_exits_never_overdraw_and_share_fairly(steps):
    model = Model(["I -> A: 5 * I", "I -> B: 5 * I"])
    states = states_of(repeats(model, 10, None, 1000, days=2, steps_per_day=steps))
    assert states.min() == 0
    assert (states.sum(axis=1) == 10).all()
    _, first, second = states[-1].sum(axis=1).astype(int)
    assert stats.binomtest(first, first + second).pvalue > UNLIKELY


def test_births_are_poisson():
    born = repeats(Model(["-> X: 1.5"]), 0, None, 4000, days=2)["X"].loc[2].astype(int)
    expected = np.diff([0, *stats.poisson.cdf(range(8), 3), 1]) * 4000
    assert stats.chisquare(np.bincount(born.clip(upper=8)), expected).pvalue > UNLIKELY


@pytest.mark.parametrize(("coupling", "chance"), [("counts", 0.2), ("rates", 1 - np.exp(-0.2))])
def test_rare_infected_travellers_arrive_binomially(coupling, chance):
    G = stars(3000, [150_000, 50_000], 1e6, {"I": 3}, coupling)
    arrived = after_a_day(G, "I", 3000).astype(int)
    for column, share in [(1, 0.75), (2, 0.25)]:
        law = stats.binom(3, chance * share)
        expected = np.array([*law.pmf([0, 1]), law.sf(1)]) * 3000
        assert stats.chisquare(np.bincount(arrived[:, column].clip(0, 2)), expected)[1] > UNLIKELY


@pytest.mark.parametrize("people", [40, 900, 3e4, 1e7])
@pytest.mark.parametrize("leaving", [0.01, 1.5])
def test_destinations_are_multinomial_however_many_travel(people, leaving):
    shares = 1 / np.arange(1, 21) ** 1.5 / (1 / np.arange(1, 21) ** 1.5).sum()
    G = stars(400, people * leaving * shares, people, None, "rates")
    found = after_a_day(G, "S", 400, steps_per_day=1)
    chances = np.append(np.exp(-leaving), -np.expm1(-leaving) * shares)
    assert (found.sum(axis=1) == people).all()
    means = ((found.mean(axis=0) - people * chances) ** 2 / (people * chances)).sum() * 400
    assert UNLIKELY < stats.chi2(20).cdf(means) < 1 - UNLIKELY
    # Pearson's statistic has mean 20 only if the spread is right too.
    pearson = ((found - people * chances) ** 2 / (people * chances)).sum(axis=1)
    assert stats.ttest_1samp(pearson, 20).pvalue > UNLIKELY
    variance = people * chances[0] * (1 - chances[0])
    assert found[:, 0].var() == pytest.approx(variance, rel=0.3)


@pytest.mark.parametrize("coupling", ["counts", "rates"])
def test_travel_weights_set_who_is_drawn(coupling):
    model = Model(["S -> I: 0"], travel={"S": 1, "I": 0.25})
    G = stars(500, [1000], 1e6, {"I": 500_000}, coupling)
    assert after_a_day(G, "I / N", 500, model)[:, 1].mean() == pytest.approx(0.2, abs=0.003)


def test_fractional_flows_are_rounded_without_bias():
    moved = after_a_day(stars(3000, [2.3], 100, None, "counts"), "N", 3000)
    assert set(moved[:, 1]) == {2, 3}
    assert stats.binomtest(int((moved[:, 1] == 3).sum()), 3000, 0.3).pvalue > UNLIKELY


def test_fractional_states_are_rounded_without_bias_and_lose_nobody():
    G = mp.region_graph({"A": 10, "B": 10.5, "C": 9.5})
    sim = mp.Simulator(G, models.SI(beta=0), initial={"A": {"I": 0.3}}, days=1, method="stochastic")
    first = np.array([states_of(sim.run(seed=seed))[0] for seed in range(400)])
    assert (first == np.floor(first)).all()
    assert set(first.sum(axis=(1, 2))) == {30}
    assert set(first[:, :, 0].sum(axis=1)) == {10}
    assert stats.binomtest(int(first[:, 1, 0].sum()), 400, 0.3).pvalue > UNLIKELY


@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
def test_huge_populations_approach_the_ode_as_steps_shrink(coupling):
    world = random_world(1, coupling, days=15)
    for name in ("population", "flow", "outflow", "inflow", "first_cases"):
        setattr(world, name, getattr(world, name) * 1e9)
    exact = world.solution("ode")[-1]
    errors = [
        np.abs(states_of(world.run(method="stochastic", seed=1, steps_per_day=n))[-1] / exact - 1)
        for n in (24, 96, 384)
    ]
    # The method is of first order: four times the steps leave about a quarter of the error.
    assert errors[0].max() > 3 * errors[1].max() > 9 * errors[2].max()
    assert errors[2].max() < 0.005


def test_a_seed_repeats_a_run_and_a_drawn_seed_is_recorded():
    world = random_world(1, "counts", days=5)
    sim = mp.Simulator(world.graph(), MODEL, initial=world.initial, method="stochastic")
    first = sim.run()
    assert sim.run(seed=first.seed)["S"].equals(first["S"])
    assert not sim.run()["S"].equals(first["S"])
