"""The tuned kernels against their plain versions, on any processor, and the cache behind them."""

import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import metapop as mp
from metapop.engine import solver_of
from metapop.engine._kernels._draws import _tabulated
from tests.engine.reference import states_of

ROOT = Path(__file__).parents[3]


def chain(movers, regions, coupling="rates"):
    """A linear model, so that one matrix says it all. Its last compartment stays at home."""
    rng, names = np.random.default_rng(movers), [f"X{c}" for c in range(movers + 1)]
    weights = np.append(rng.uniform(0.5, 1.5, movers), 0)
    model = mp.Model(
        [f"X{c} -> X{c + 1}: X{c} / 10" for c in range(movers)],
        travel=dict(zip(names, weights, strict=True)),
    )
    state = rng.integers(1000, 2000, (movers + 1, regions)) * 1e9
    flow = rng.uniform(0, 2e11 / regions, (regions, regions)) * (rng.random((regions,) * 2) < 0.9)
    np.fill_diagonal(flow, 0)
    G = nx.from_numpy_array(flow, create_using=nx.DiGraph, edge_attr="flow")
    G.graph["coupling"] = coupling
    for i, people in enumerate(state.T):
        G.add_node(i, population=people.sum(), state=dict(zip(names, people, strict=True)))
    moving = (flow.T - np.diag(flow.sum(axis=1))) / state.sum(axis=0)
    onward = np.eye(movers + 1, k=-1) / 10 - np.diag([0.1] * movers + [0])
    return G, model, state, np.kron(np.diag(weights), moving) + np.kron(onward, np.eye(regions))


def check_ode(movers, regions, in_blocks):
    G, model, state, matrix = chain(movers, regions)
    sim = mp.Simulator(G, model, days=1)
    assert bool(solver_of(sim).packed.travel.block_flow.size) == in_blocks
    found = states_of(sim.run())[1]
    np.testing.assert_allclose(found.ravel(), expm(matrix) @ state.ravel(), rtol=2e-7)
    assert found.sum() == pytest.approx(state.sum(), rel=1e-14)


def check_daily(movers):
    G, model, state, matrix = chain(movers, 7)
    found = states_of(mp.simulate(G, model, days=1, method="daily"))[1]
    np.testing.assert_allclose(found.ravel(), state.ravel() + matrix @ state.ravel(), rtol=1e-13)


def check_stochastic(movers):
    G, model, state, matrix = chain(movers, 7)
    result = mp.simulate(G, model, days=1, method="stochastic", steps_per_day=2000, seed=1)
    np.testing.assert_allclose(states_of(result)[1].ravel(), expm(matrix) @ state.ravel(), 1e-4)


def check_chosen_steps(movers, regions):
    G, model, state, matrix = chain(movers, regions)
    result = mp.simulate(G, model, days=1, method="stochastic", seed=1)
    np.testing.assert_allclose(states_of(result)[1].ravel(), expm(matrix) @ state.ravel(), 5e-6)


def check_all(movers):
    check_ode(movers, 7, in_blocks=False)
    check_ode(movers, 77, in_blocks=True)
    check_daily(movers)
    check_stochastic(movers)
    check_chosen_steps(movers, 7)
    check_chosen_steps(movers, 77)


def python(code, cwd=ROOT, **settings):
    command = [sys.executable, "-c", "import logging; logging.basicConfig(level='INFO')\n" + code]
    return subprocess.Popen(
        command, cwd=cwd, env=os.environ | settings, stderr=subprocess.PIPE, encoding="utf-8"
    )


def compiled_anew(process):
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    return "Compiling" in errors


@pytest.mark.parametrize("movers", range(1, 13))
def test_each_kernel_equals_the_dense_matrix(movers):
    check_all(movers)


def test_they_do_so_on_a_generic_processor():
    code = "from tests.engine.kernels.test_kernels import *\nfor n in range(1, 13): check_all(n)"
    process = python(code, NUMBA_CPU_NAME="generic")
    errors = process.communicate()[1]
    assert process.returncode == 0, errors


def test_they_do_so_as_plain_python():
    checks = "check_ode(5, 77, True); check_daily(5); check_chosen_steps(1, 77)"
    code = "from tests.engine.kernels.test_kernels import *\n" + checks
    assert not compiled_anew(python(code, NUMBA_DISABLE_JIT="1"))


def test_a_stiff_model_on_a_graph_in_blocks_gets_precise_flows():
    G, _, state, _ = chain(1, 77)
    model = mp.Model(["X0 -> X1: 1e6 * X0", "X1 -> X0: 1e6 * X1"])
    whole = mp.simulate(G, model, days=1)["N"].loc[1]
    still = mp.simulate(G, mp.Model(["X0 -> X1: 0"]), days=1, rtol=1e-10)["N"].loc[1]
    np.testing.assert_allclose(whole, still, rtol=1e-7)
    assert not np.allclose(whole, state.sum(axis=0), rtol=1e-4)


def test_each_alias_table_holds_its_poisson_distribution():
    tables = _tabulated.poisson_tables()
    rows = [*tables[:4096].reshape(-1, 32), *tables[4096:].reshape(-1, 256)]
    for mean, row in zip([*np.arange(128) / 32, *range(0, 192, 4)], rows, strict=True):
        row = row.astype(object)
        kept = ((row >> 18) / 2**46).astype(float)
        own, other = (row & 511).astype(int), (row >> 9 & 511).astype(int)
        chances = (np.bincount(own, kept, 512) + np.bincount(other, 1 - kept, 512)) / len(row)
        np.testing.assert_allclose(chances, stats.poisson.pmf(range(512), mean), 1e-11, 1e-15)
