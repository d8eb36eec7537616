"""Poisson or binomial counts for a whole row of means, in vector code.

A small mean is drawn by inversion. A larger one takes the Cornish-Fisher expansion of its
quantile about a normal one (Giles, ACM Trans. Math. Softw. 42, 2016). The random numbers are
made in batches, each a hash of its position and of one word of the generator.
"""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from metapop.engine._kernels._compiling import elementwise, inlined, kernel
from metapop.engine._kernels._draws._random import random_bits
from metapop.engine._packing import BLOCK, Pool

_INVERTED_BELOW, _TERMS = 3.0, 14
# Chances are held this many times too large, since subnormal numbers are slow.
_HEADROOM = 2.0**90


def _fitted(function: np.vectorize, degree: int, first: float, last: float) -> np.ndarray:
    """A polynomial's coefficients, the highest first."""
    fit = Chebyshev.interpolate(function, degree, [first, last])
    return fit.convert(kind=Polynomial).coef[::-1].astype(np.float32)


def _quantile_over(root: float) -> float:
    """The normal quantile of the tail v, over root = sqrt(-log(4 v (1 - v)))."""
    product = math.exp(-root * root)
    return -NormalDist().inv_cdf(0.5 * product / (1.0 + math.sqrt(1.0 - product))) / root


_LOG = _fitted(np.vectorize(lambda x: math.log1p(x) / x), 4, -0.2929, 0.4143)
_QUANTILE = _fitted(np.vectorize(_quantile_over), 6, 0.0, 4.7)
_EXP = _fitted(np.vectorize(lambda x: math.expm1(-x / 4) / x), 5, 0.0, 4.2)
_OVER_FACTORIAL = (1.0 / np.arange(1.0, _TERMS + 1).cumprod()).astype(np.float32)


@inlined
def draw_counts(
    pool: Pool, scale: float, sizes: np.ndarray, chance: float, counts: np.ndarray
) -> None:
    """Draw counts with the means scale * sizes: binomial for a `chance` up to 1/2, Poisson for 0.

    `counts` may be `sizes`. Both need a BLOCK of room after them.
    """
    if pool.left[0] < len(sizes):
        refill(pool)
    first = pool.left[0] = pool.left[0] - len(sizes)
    decay = np.float32(-math.log1p(-chance) / chance if chance > 0.0 else 1.0)
    signed, z, length = pool.signed[first:], pool.normal[first:], np.int32(len(sizes))
    _count(length, counts, length, scale, sizes, signed, z, np.float32(chance), decay)


@kernel
def refill(pool: Pool) -> None:
    word, length = random_bits(pool.rng), len(pool.signed) - BLOCK
    key, salt = np.int32(word & np.uint64(2**31 - 1)), np.int32(word >> np.uint64(33))
    _uniform(length, pool.signed, key, salt)
    find_normals(length, pool.signed, pool.normal)
    pool.left[0] = length


@inlined
def find_normals(length: int, signed: np.ndarray, normal: np.ndarray) -> None:
    # A processor overlaps only short chains of work, so two passes are quicker than one.
    _root(length, normal, signed)
    _normal(length, normal, normal, signed)


@elementwise
def _uniform(on: Any, position: Any, key: Any, salt: Any) -> Any:
    """The shifts and multipliers are those of Wellons's low-bias hash."""
    bits = position * 0x1E3779B9 + key
    bits = (bits ^ ((bits >> 16) & 0xFFFF)) * 0x21F0AAAD + salt
    bits = (bits ^ ((bits >> 15) & 0x1FFFF)) * 0x735A2D97
    return (on.convert(bits ^ ((bits >> 15) & 0x1FFFF), np.float32) + 0.5) * 2.0**-31


@elementwise
def _root(on: Any, _: Any, signed: Any) -> Any:
    # The logarithm's argument is a power of two times a number near 1, and its bits say which.
    bits = on.view(abs(signed) * (2.0 - abs(signed)), np.int32)
    power = (bits - 0x3F3504F3) >> 23
    rest = on.view(bits - (power << 23), np.float32) - 1.0
    return on.sqrt(
        abs(on.convert(power, np.float32) * math.log(2) + rest * _polynomial(_LOG, rest))
    )


@elementwise
def _normal(on: Any, _: Any, root: Any, signed: Any) -> Any:
    return on.copysign(root * _polynomial(_QUANTILE, root), signed)


@elementwise
def _count(
    on: Any, position: Any, length: Any, scale: Any, size: Any, signed: Any, z: Any, *law: Any
) -> Any:
    """`law` is p, and then -log(1 - p) / p. A count has the precision of its size."""
    mean = on.convert(scale, size.dtype) * size
    rounded = on.convert(mean, np.float32)

    def small() -> Any:
        return on.convert(_inverted(on, abs(signed), rounded, *law), size.dtype)

    large = on.floor(mean + on.convert(_offset(on, z, rounded, law[0]), size.dtype))
    large = on.where((mean >= _INVERTED_BELOW) & (large > 0.0), large, 0.0)
    wanted = (mean > 0.0) & (mean < _INVERTED_BELOW) & (position < length)
    return on.convert(on.where_needed(wanted, small, large), np.float64)


def _offset(on: Any, z: Any, mean: Any, p: Any) -> Any:
    """What to add to a large mean, before rounding down."""
    variance, both = mean * (1.0 - p), p * (1.0 - p)
    skew = (1.0 + p) * (1 / 3) + (1.0 - p - p) * (1 / 6) * (z * z)
    peak = (7.0 * both - 1.0) * (1 / 36) - (0.5 + both) * (1 / 36) * (z * z)
    return on.sqrt(variance) * (z + z * peak / variance) + skew


def _inverted(on: Any, u: Any, mean: Any, p: Any, decay: Any) -> Any:
    root = 1.0 + mean * decay * _polynomial(_EXP, mean * decay)
    power, mark = (root * root) * (root * root) * _HEADROOM, u * _HEADROOM
    ratio, fall, count = mean / (1.0 - p), p / (1.0 - p), 1
    for over_factorial in _OVER_FACTORIAL:
        power, ratio = power * ratio, ratio - fall
        mark = mark - power * over_factorial
        count = on.convert(mark > 0.0, np.int32) + count
    # Zero comes last among the outcomes, and so takes whatever rounding leaves over.
    return on.convert(count * (1 - on.convert(mark > 0.0, np.int32)), np.float32)


def _polynomial(coefficients: np.ndarray, x: Any) -> Any:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = x * total + coefficient
    return total
