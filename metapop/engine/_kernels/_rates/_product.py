"""Sparse products with a day's flows, for LANES quantities at once."""

from typing import Any

import numpy as np

from metapop.engine._kernels._compiling import (
    as_int,
    branching,
    inlined,
    kernel,
    lane,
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


@branching
def gather_blocks(edges: Edges, flow: np.ndarray, sent: np.ndarray, received: np.ndarray) -> None:
    """`gather` in single precision, from BLOCK origins at a time. The last column gets the sum."""
    starts, owner, other = edges
    everywhere = zeros_like(received)
    for group in range(len(starts) - 1):
        a = b = c = d = e = f = g = h = zeros_like(sent)
        for slot in range(as_int(starts[group]), as_int(starts[group + 1]), PAIR):
            first, second = load(flow, BLOCK * slot), load(flow, BLOCK * (slot + 1))
            at = other[slot]
            a, e = _add_both(a, e, first, second, load(sent, at))
            b, f = _add_both(b, f, first, second, load(sent, at + BLOCK))
            c, g = _add_both(c, g, first, second, load(sent, at + 2 * BLOCK))
            d, h = _add_both(d, h, first, second, load(sent, at + 3 * BLOCK))
        one, another = totals(a, b, c, d), totals(e, f, g, h)
        store_column(received, owner[PAIR * group], one)
        store_column(received, owner[PAIR * group + 1], another)
        everywhere = multiply_add(everywhere, 1.0, multiply_add(one, 1.0, another))
    store_column(received, received.shape[1] - 1, everywhere)


@branching
def gather_one(edges: Edges, flow: np.ndarray, sent: np.ndarray, received: np.ndarray) -> None:
    """`gather_blocks`, for the first lane alone."""
    starts, owner, other = edges
    everywhere = 0.0
    for group in range(len(starts) - 1):
        a = b = c = d = zeros_like(sent)
        for slot in range(as_int(starts[group]), as_int(starts[group + 1]), PAIR):
            first, second = load(flow, BLOCK * slot), load(flow, BLOCK * (slot + 1))
            # Each destination's two sums take turns, so that neither waits for its last addition.
            (c, d), a, b = _add_both(a, b, first, second, load(sent, other[slot])), c, d
        sums = totals(a, b, c, d)
        for member in range(PAIR):
            arrived = lane(sums, member) + lane(sums, member + PAIR)
            received[owner[PAIR * group + member]], everywhere = arrived, everywhere + arrived
    received[len(received) - 1] = everywhere


@inlined
def _add_both(one: Any, another: Any, first: Any, second: Any, offered: Any) -> Any:
    return multiply_add(one, first, offered), multiply_add(another, second, offered)
