"""Laws that hold for every method and coupling."""

import gc
import weakref

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import metapop as mp
from metapop.engine import checked_total, record_of
from tests.engine.reference import MODEL, random_world, states_of

DAYS, UNLIKELY = 12, 1e-3
SEASONAL = mp.Model(
    [MODEL.transitions[0] + " * (1 + sin(t) / 2)", *MODEL.transitions[1:]],
    params=MODEL.params,
    travel=MODEL.travel,
)
LOCKDOWN = {"start": "2024-03-04", "end": "2024-03-09", "scale": {"beta": 0.5}, "travel": 0.3}
couplings = pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
methods = pytest.mark.parametrize("method", ["ode", "daily", "stochastic", "exact"])
seeds = st.integers(0, 2**32)


def world(seed, coupling):
    G = random_world(seed, coupling, regions=4, days=DAYS).graph()
    G.graph["dates"] = pd.date_range("2024-03-02", periods=DAYS)
    G.nodes[0]["state"], G.nodes[1]["params"] = {"I": 20}, {"beta": 0.9}
    return G


def run(G, method, seed=1, closed=0, **options):
    lockdown = mp.Intervention(**LOCKDOWN, regions=[closed])
    return mp.simulate(G, SEASONAL, interventions=[lockdown], method=method, seed=seed, **options)


def in_two_parts(G, day, method, seed=1):
    return run(run(G, method, seed, days=day).to_graph(), method, seed)


def assert_alike(first, second):
    """Compare two samples of final states, count by count."""
    first, second = (np.reshape(each, (len(each), -1)) for each in (first, second))
    assert stats.ks_2samp(first, second, method="asymp").pvalue.min() > UNLIKELY / first.shape[1]


@couplings
@pytest.mark.parametrize("method", ["ode", "daily"])
@settings(max_examples=8)
@given(seeds, st.integers(3, 7))
def test_a_run_that_is_split_and_continued_equals_the_whole(method, coupling, seed, day):
    G = world(seed, coupling)
    whole, rest = run(G, method), in_two_parts(G, day, method)
    np.testing.assert_allclose(states_of(rest), states_of(whole)[day:], rtol=2e-5, atol=1e-5)
    pd.testing.assert_frame_equal(rest["t"], whole["t"].iloc[day:], check_freq=False)


@couplings
def test_a_random_one_does_in_distribution(coupling):
    G, repeats = world(1, coupling), range(150)
    whole = [states_of(run(G, "stochastic", seed))[-1] for seed in repeats]
    split = [states_of(in_two_parts(G, 6, "stochastic", 1000 + seed))[-1] for seed in repeats]
    assert_alike(whole, split)


def rebuilt(G, names, rng):
    """Return the graph under other keys, with its nodes and edges added in another order."""
    other, edges = nx.DiGraph(**G.graph), list(G.edges(data=True))
    other.add_nodes_from((names[k], G.nodes[k]) for k in rng.permutation(len(G)))
    shuffled = (edges[k] for k in rng.permutation(len(edges)))
    other.add_edges_from((names[i], names[j], edge) for i, j, edge in shuffled)
    return other


def by_name(result, names):
    return np.stack([result[c][list(names)].to_numpy() for c in [*"SEIR", "imports"]], axis=1)


@couplings
@methods
@settings(max_examples=6)
@given(seeds, st.permutations(["武汉", "007", "b", "NA"]))
def test_renaming_or_reordering_regions_changes_nothing(method, coupling, seed, names):
    # Random numbers go to the regions in the order of their keys.
    G, names = world(seed, coupling), sorted(names) if method in ("stochastic", "exact") else names
    other = run(rebuilt(G, names, np.random.default_rng(seed)), method, closed=names[0])
    np.testing.assert_allclose(by_name(other, names), by_name(run(G, method), G), rtol=1e-9)


@couplings
def test_names_in_another_order_leave_a_random_run_its_distribution(coupling):
    G, names, repeats = world(2, coupling), "dbac", range(150)
    other = rebuilt(G, names, np.random.default_rng(0))
    assert_alike(
        [by_name(run(G, "stochastic", seed), G)[-1] for seed in repeats],
        [by_name(run(other, "stochastic", 1000 + seed, "d"), names)[-1] for seed in repeats],
    )


counts = st.recursive(
    st.sampled_from(["S", "I", "N", "infected", "cumulative(I)"]),
    lambda inner: st.builds("({} + 3 * {})".format, inner, inner),
    max_leaves=3,
)
shares = st.recursive(
    st.builds("({} / {})".format, counts, counts),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner)
        | st.builds(str.format, st.sampled_from(["(100 * {})", "(1 - {})", "min({}, 0.5)"]), inner)
    ),
    max_leaves=3,
)


@couplings
@methods
@settings(max_examples=6)
@given(seeds, counts | shares | st.builds("log(1 + {})".format, counts))
def test_a_total_over_regions_is_the_expression_on_the_summed_counts(method, coupling, seed, text):
    result = run(world(seed, coupling), method)
    sums = {name: result[name].sum(axis=1).to_numpy()[1:] for name in ("S", "I", "N", "infected")}
    sums["total"] = result["cumulative(I)"].sum(axis=1).to_numpy()[1:]
    functions = {"cumulative": lambda _: sums["total"], "min": np.minimum, "log": np.log}
    ax = mp.plot.curves(result, text)
    plt.close(ax.figure)
    np.testing.assert_allclose(ax.lines[0].get_ydata()[1:], eval(text, functions | sums), atol=1e-7)


@methods
@pytest.mark.parametrize(
    "read",
    [
        lambda result: result["I / N + cumulative(E)"],
        mp.Result.summary,
        mp.Result.to_frame,
        mp.Result.to_graph,
        lambda result: checked_total(record_of(result), "I / N"),
    ],
)
def test_a_result_is_freed_with_its_last_reference(method, read):
    result = run(world(1, "counts"), method)
    gc.disable()
    try:
        read(result)
        history = weakref.ref(record_of(result).history.base)
        del result
        assert history() is None
    finally:
        gc.enable()
