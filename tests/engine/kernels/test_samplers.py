"""The random samplers, against SciPy's distributions."""

import numba
import numpy as np
import pytest
from scipy import stats

from metapop.engine._kernels._draws import binomial, hypergeometric, poisson

DRAWS = 200_000
# With some thirty seeded cases, a sound sampler passes them all 997 times in 1,000.
UNLIKELY = 1e-4


@numba.njit
def draw(rng, kind, a, b, c, out):
    for k in range(len(out)):
        if kind == 0:
            out[k] = binomial(rng, a, b)
        elif kind == 1:
            out[k] = poisson(rng, a)
        else:
            out[k] = hypergeometric(rng, a, b, c)


def sample(kind, a, b=0, c=0):
    out = np.empty(DRAWS)
    rng = np.random.SeedSequence(7).generate_state(4, np.uint64)
    draw(rng, kind, float(a), float(b), float(c), out)
    return out


def p_value(found, law):
    """A chi-squared test, on bins that reach far into both tails."""
    near = law.mean() + law.std() * np.linspace(-4, 4, 41)
    edges = np.unique(np.floor(near))
    edges = edges[(law.cdf(edges) > 5 / DRAWS) & (law.cdf(edges) < 1 - 5 / DRAWS)]
    expected = np.diff([0, *law.cdf(edges), 1]) * len(found)
    counts = np.bincount(np.searchsorted(edges, found), minlength=len(expected))
    assert len(expected) > 1
    assert (found == np.floor(found)).all()
    return stats.chisquare(counts, expected).pvalue


@pytest.mark.parametrize(
    ("n", "p"),
    [(1, 0.3), (7, 0.9), (19, 0.5), (21, 0.5), (400, 0.03), (5000, 0.2), (3e4, 0.98)],
)
def test_binomial_is_exact(n, p):
    assert p_value(sample(0, n, p), stats.binom(int(n), p)) > UNLIKELY


@pytest.mark.parametrize(
    ("n", "p", "law"),
    [
        (1e14, 1e-17, stats.poisson(1e-3)),
        (1e14, 3e-14, stats.poisson(3)),
        (1e14, 5e-13, stats.poisson(50)),
        (1e14, 0.3, stats.norm(3e13, np.sqrt(2.1e13))),
    ],
)
def test_binomial_meets_its_limits_for_huge_counts(n, p, law):
    assert p_value(sample(0, n, p), law) > UNLIKELY


@pytest.mark.parametrize("mean", [0.001, 0.7, 9.9, 10, 35, 2000, 1e9])
def test_poisson_is_exact(mean):
    assert p_value(sample(1, mean), stats.poisson(mean)) > UNLIKELY


@pytest.mark.parametrize(
    ("marked", "total", "drawn"),
    [(1, 1000, 10), (6, 9, 7), (12, 40, 15), (900, 1000, 800), (3000, 9000, 2000)],
)
def test_hypergeometric_is_exact(marked, total, drawn):
    law = stats.hypergeom(total, marked, drawn)
    assert p_value(sample(2, marked, total, drawn), law) > UNLIKELY


def test_hypergeometric_meets_its_limit_for_huge_counts():
    assert p_value(sample(2, 4e13, 1e14, 5000), stats.binom(5000, 0.4)) > UNLIKELY


def test_the_test_notices_a_chance_that_is_wrong_by_one_part_in_a_thousand():
    assert p_value(sample(0, 5000, 0.2002), stats.binom(5000, 0.2)) < UNLIKELY
