"""The parts of the random kernels, each against its plain meaning."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from metapop.engine._kernels._compiling import by_reference
from metapop.engine._kernels._draws import _many
from metapop.engine._kernels._events._sum_tree import find_leaf, set_leaf, sum_leaves
from metapop.engine._kernels._rates._interpreter import operate
from metapop.engine._kernels._rates._intervals import bound
from metapop.engine._packing import BLOCK, OPCODES, Pool

draw_counts = _many.draw_counts


def new_pool(size):
    words = np.random.SeedSequence(1).generate_state(4, np.uint64)
    return Pool(words, *np.zeros((2, size + BLOCK), np.float32), np.zeros(1, np.int64))


@numba.njit(no_rewrites=True)
def compiled_counts(pool, means, chance, counts):
    sizes = by_reference(means)[: len(means) - BLOCK]
    draw_counts(by_reference(pool), 1.0, sizes, chance, by_reference(counts))


@pytest.mark.parametrize("chance", [0, 0.1, 0.5])
@pytest.mark.parametrize("mean", [0.5, 2.5, 3, 5, 40, 1e4, 1e8])
def test_a_row_of_counts_has_its_distribution_over_all_random_numbers(mean, chance):
    size = 2**17
    pool, counts = new_pool(size), np.empty(size)
    pool.signed[:size], pool.left[0] = (np.arange(size) + 0.5) / size * 2 - 1, size
    _many.find_normals(size, pool.signed, pool.normal)
    draw_counts(pool, mean, np.ones(size), chance, counts)
    law = stats.binom(round(mean / chance), chance) if chance else stats.poisson(mean)
    values, times = np.unique(counts, return_counts=True)
    assert abs(times.cumsum() / size - law.cdf(values)).max() < 2e-3
    assert abs(counts.mean() - mean) < 2e-3 * law.std()
    assert counts.var() == pytest.approx(law.var(), rel=6e-3)


@pytest.mark.parametrize("chance", [0.0, 0.25])
def test_the_vector_code_draws_what_numpy_does_and_neighbours_are_independent(chance):
    size = 100_003
    means = 0.25 * np.floor(np.exp(np.random.default_rng(1).uniform(-1, 9, size + BLOCK)))
    plain, compiled = np.empty(size), np.empty(size + BLOCK)
    with np.errstate(over="ignore"):
        draw_counts(new_pool(size + 5), 1.0, means[:size], chance, plain)
    compiled_counts(pool := new_pool(size + 5), means, chance, compiled)
    # A fused multiply-add may round the other way.
    assert abs(plain - compiled[:size]).max() <= 1
    assert (plain != compiled[:size]).mean() < 1e-3
    z = pool.normal[:size]
    assert stats.kstest(z, "norm").pvalue > 1e-3
    for lag in range(1, 17):
        assert abs(np.corrcoef(z[lag:], z[:-lag])[0, 1]) < 4 / size**0.5


@given(st.lists(st.integers(0, 4), min_size=1, max_size=11), st.integers(0, 10))
def test_a_sum_tree_gives_each_leaf_its_weight(weights, changed):
    tree = np.array([0] * len(weights) + weights, float)
    sum_leaves(tree)
    weights[changed % len(weights)] = 3
    set_leaf(tree, changed % len(weights), 3.0)
    leaves = [find_leaf(tree, mark + 0.5)[0] for mark in range(int(tree[1]))]
    assert np.bincount(leaves, minlength=len(weights)).tolist() == weights


@pytest.mark.parametrize("opcode", range(len(OPCODES)), ids=OPCODES)
def test_the_bounds_of_an_operation_hold_all_its_values(opcode):
    rng, ends = np.random.default_rng(opcode), [-7, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3, 7]
    for _ in range(150):
        low, high = np.sort(rng.choice(ends, (2, 4)), axis=0)
        if OPCODES[opcode] == "**" and low[0] < 0:
            high[1] = low[1]  # a negative number has only whole powers
        grids = [[*np.linspace(a, b, 5), np.clip(0, a, b)] for a, b in zip(low, high, strict=True)]
        with np.errstate(all="ignore"):
            bound(np.array([[opcode, 3, 0, 1, 2]]), low, high)
            values = np.array(
                [
                    operate(opcode, a, b, c)
                    for a in grids[0]
                    for b in grids[1]
                    for c in grids[2][::4]
                ]
            )
        values = values[~np.isnan(values)]
        assert ((low[3] <= values) & (values <= high[3])).all()
