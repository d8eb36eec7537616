"""Exact samplers for counts from 0 to 2**53, held as floats.

The generator is Blackman and Vigna's xoshiro256++ (2021), whose state is four 64-bit words.
Binomial and Poisson use Hörmann's transformed rejection (1993), and the hypergeometric uses
Stadlober's ratio of uniforms (1990).
"""

import math

import numpy as np

from metapop.engine._kernels._compiling import branching, inlined

# Floats hold every whole number up to 2**53; this leaves room for sums.
MOST_PEOPLE = 1e15
_SMALL_MEAN = 10.0
# Up to this distance from the mode, a product of ratios is quicker than logarithms.
_NEAR_MODE = 15.0
_HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)
_STIRLING_REST = np.array(
    [
        math.lgamma(k + 1) - (k + 0.5) * math.log(k + 1) + (k + 1) - _HALF_LOG_TWO_PI
        for k in range(32)
    ]
)
_HAT_SLOPE, _HAT_BASE = math.sqrt(8 / math.e), 3 - math.sqrt(12 / math.e)


@inlined
def _rotate(bits: np.uint64, by: int) -> np.uint64:
    return (bits << np.uint64(by)) | (bits >> np.uint64(64 - by))


@inlined
def random_bits(rng: np.ndarray) -> np.uint64:
    a, b, c, d = rng[0], rng[1], rng[2], rng[3]
    bits = _rotate(a + d, 23) + a
    c, d = c ^ a, d ^ b
    rng[0], rng[1], rng[2], rng[3] = a ^ d, b ^ c, c ^ (b << np.uint64(17)), _rotate(d, 45)
    return bits


@inlined
def uniform(rng: np.ndarray) -> float:
    """Draw from the open interval (0, 1)."""
    return (np.int64(random_bits(rng) >> np.uint64(12)) + 0.5) * 2.0**-52


@branching
def binomial(rng: np.ndarray, n: float, p: float) -> float:
    """Draw how many of n people are each picked with chance p."""
    if n <= 0.0 or p <= 0.0:
        return 0.0
    if p >= 1.0:
        return n
    rarer = min(p, 1.0 - p)
    if n * rarer < _SMALL_MEAN:
        k = _binomial_by_inversion(rng, n, rarer)
    else:
        k = _binomial_by_rejection(rng, n, rarer)
    return k if p <= 0.5 else n - k


@inlined
def _binomial_by_inversion(rng: np.ndarray, n: float, p: float) -> float:
    while True:
        u = uniform(rng)
        if u < 1.0 - n * p:  # below the chance of none, without its cost
            return 0.0
        k, chance, odds = 0.0, math.exp(n * math.log1p(-p)), p / (1.0 - p)
        while u > chance > 0.0:
            u -= chance
            k += 1.0
            chance *= odds * (n - k + 1.0) / k
        if chance > 0.0:  # else rounding ran past the last outcome
            return k


@inlined
def _binomial_by_rejection(rng: np.ndarray, n: float, p: float) -> float:
    spread = math.sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(rng) - 0.5, uniform(rng)
        edge = 0.5 - abs(u)
        k = np.floor((2.0 * a / edge + b) * u + n * p + 0.5)
        if (edge >= 0.07) & (v * b <= 0.92 * b - 4.2):
            return k
        if 0.0 <= k <= n:
            height = v * (2.83 + 5.1 / b) * spread / (a / (edge * edge) + b)
            if height <= _binomial_ratio(n, p, k):
                return k


@inlined
def _binomial_ratio(n: float, p: float, k: float) -> float:
    """The chance of k over the chance of the mode."""
    mode, odds = np.floor((n + 1.0) * p), p / (1.0 - p)
    if abs(k - mode) > _NEAR_MODE:
        factorials = _log_factorial_ratio(mode, k) + _log_factorial_ratio(n - mode, n - k)
        return math.exp(factorials + (k - mode) * math.log(odds))
    up, down, j = 1.0, 1.0, min(k, mode)
    while j < max(k, mode):
        up *= odds * (n - j)
        j += 1.0
        down *= j
    return up / down if k > mode else down / up


@branching
def poisson(rng: np.ndarray, mean: float) -> float:
    """Draw the number of events that happen at random with the given mean."""
    if mean <= 0.0:
        return 0.0
    if mean < _SMALL_MEAN:
        k, product, limit = 0.0, uniform(rng), math.exp(-mean)
        while product > limit:
            k, product = k + 1.0, product * uniform(rng)
        return k
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(rng) - 0.5, uniform(rng)
        edge = 0.5 - abs(u)
        k = np.floor((2.0 * a / edge + b) * u + mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2.0):
            return k
        if k >= 0.0:
            gap = k + 1.0 - mean
            log_chance = gap - k * math.log1p(gap / mean) - 0.5 * math.log(k + 1.0)
            height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
            if math.log(height) <= log_chance - _HALF_LOG_TWO_PI - _stirling_rest(k):
                return k


@branching
def hypergeometric(rng: np.ndarray, marked: float, total: float, drawn: float) -> float:
    """Draw how many marked people are among `drawn`, taken without replacement from `total`."""
    fewer_marked, fewer_drawn = min(marked, total - marked), min(drawn, total - drawn)
    small, large = min(fewer_marked, fewer_drawn), max(fewer_marked, fewer_drawn)
    if small < _SMALL_MEAN:
        k = 0.0
        for taken in range(int(small)):
            k += uniform(rng) * (total - taken) < large - k
    else:
        k = _hypergeometric_by_rejection(rng, small, large, total)
    if fewer_marked < marked:
        k = fewer_drawn - k
    return marked - k if fewer_drawn < drawn else k


@inlined
def _hypergeometric_by_rejection(
    rng: np.ndarray, small: float, large: float, total: float
) -> float:
    mean = small * large / total
    variance = mean * (1.0 - large / total) * (total - small) / (total - 1.0)
    width = _HAT_SLOPE * math.sqrt(variance + 0.5) + _HAT_BASE
    mode, rest = np.floor((small + 1.0) * (large + 1.0) / (total + 2.0)), total - small - large
    while True:
        u = uniform(rng)
        k = np.floor(mean + 0.5 + width * (uniform(rng) - 0.5) / u)
        if not 0.0 <= k <= small:
            continue
        if abs(k - mode) > _NEAR_MODE:
            ratio = math.exp(
                _log_factorial_ratio(mode, k)
                + _log_factorial_ratio(small - mode, small - k)
                + _log_factorial_ratio(large - mode, large - k)
                + _log_factorial_ratio(rest + mode, rest + k)
            )
        else:
            ratio, j = 1.0, min(k, mode)
            while j < max(k, mode):
                ratio *= (small - j) * (large - j) / ((j + 1.0) * (rest + j + 1.0))
                j += 1.0
            ratio = ratio if k > mode else 1.0 / ratio
        if u * u <= ratio:
            return k


@branching
def _log_factorial_ratio(a: float, b: float) -> float:
    """log(a! / b!), without the cancellation that ruins lgamma(a) - lgamma(b) for huge counts."""
    main = (a + 0.5) * math.log1p((a - b) / (b + 1.0)) + (a - b) * (math.log(b + 1.0) - 1.0)
    return main + _stirling_rest(a) - _stirling_rest(b)


@inlined
def _stirling_rest(k: float) -> float:
    """What Stirling's formula at k + 1 leaves out of log(k!)."""
    if k < len(_STIRLING_REST):
        return _STIRLING_REST[int(k)]
    x = 1.0 / (k + 1.0)
    return x * (1 / 12 - x * x * (1 / 360 - x * x * (1 / 1260 - x * x / 1680)))
