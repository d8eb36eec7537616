"""Sparse products with a day's flows, for LANES quantities at once."""

from typing import Any

import numpy as np

from metapop.engine._kernels._compiling import (
    inlined,
    kernel,
    load,
    multiply_add,
    store_column,
    totals,
    zeros_like,
)
from metapop.engine._packing import BLOCK, PAIR, SLICE

Edges = tuple[np.ndarray, np.ndarray, np.ndarray]  # a Travel's starts, owner and other
# Unsigned, so that indexing needs no check for negative positions.
_ONE, _TWO, _THREE, _FOUR = (np.uint64(k) for k in range(1, SLICE + 1))
_BLOCK = np.uint64(BLOCK)


@kernel
def gather(edges: Edges, flow: np.ndarray, sent: np.ndarray, received: np.ndarray) -> None:
    """received[:, destination] = the sum over its edges of flow * sent[origin]."""
    starts, owner, other = edges
    for group in range(len(starts) - 1):
        # Four destinations side by side keep four additions in flight.
        a = b = c = d = zeros_like(sent)
        slot, stop = starts[group], starts[group + 1]
        while slot < stop:
            a = multiply_add(a, flow[slot], load(sent, other[slot]))
            b = multiply_add(b, flow[slot + _ONE], load(sent, other[slot + _ONE]))
            c = multiply_add(c, flow[slot + _TWO], load(sent, other[slot + _TWO]))
            d = multiply_add(d, flow[slot + _THREE], load(sent, other[slot + _THREE]))
            slot += _FOUR
        store_column(received, owner[SLICE * group], a)
        store_column(received, owner[SLICE * group + 1], b)
        store_column(received, owner[SLICE * group + 2], c)
        store_column(received, owner[SLICE * group + 3], d)


@kernel
def scatter(edges: Edges, flow: np.ndarray, sent: np.ndarray, received: np.ndarray) -> None:
    """The transpose, for one lane: sent[origin] += flow * received[destination] on each edge."""
    starts, owner, other = edges
    for group in range(len(starts) - 1):
        for member in range(SLICE):
            there = received[owner[SLICE * group + member]]
            slot, stop = starts[group] + np.uint64(member), starts[group + 1]
            while slot < stop:
                sent[other[slot]] += flow[slot] * there
                slot += _FOUR


@kernel
def gather_blocks(edges: Edges, flow: np.ndarray, sent: np.ndarray, received: np.ndarray) -> None:
    """`gather` in single precision, from BLOCK origins at a time. The last column gets the sum."""
    starts, owner, other = edges
    everywhere = zeros_like(received)
    for group in range(len(starts) - 1):
        a = b = c = d = e = f = g = h = zeros_like(sent)
        slot, stop = starts[group], starts[group + 1]
        while slot < stop:
            a, b, c, d = _add_block(a, b, c, d, load(flow, _BLOCK * slot), sent, other[slot])
            slot += _ONE
            e, f, g, h = _add_block(e, f, g, h, load(flow, _BLOCK * slot), sent, other[slot])
            slot += _ONE
        first, second = totals(a, b, c, d), totals(e, f, g, h)
        store_column(received, owner[PAIR * group], first)
        store_column(received, owner[PAIR * group + 1], second)
        everywhere = multiply_add(everywhere, 1.0, multiply_add(first, 1.0, second))
    store_column(received, received.shape[1] - 1, everywhere)


@inlined
def _add_block(a: Any, b: Any, c: Any, d: Any, flows: Any, sent: np.ndarray, at: Any) -> Any:
    return (
        multiply_add(a, flows, load(sent, at)),
        multiply_add(b, flows, load(sent, at + _BLOCK)),
        multiply_add(c, flows, load(sent, at + _TWO * _BLOCK)),
        multiply_add(d, flows, load(sent, at + _THREE * _BLOCK)),
    )
