"""The arrays that kernels work on. Shapes use D days, n regions, C compartments, T transitions.

A *frame* is (C + T + 1, n): the compartments, then each transition's people, then infected
arrivals. It holds either their rates of change, or a day's end state and that day's totals.
"""

from typing import NamedTuple

import numpy as np

from metapop.graph import COUPLINGS

COUNTS, COMMUTING = map(COUPLINGS.index, ("counts", "commuting"))

# Why a kernel stopped. `Scratch.fault` says where.
FINE, BAD_RATE, EMPTIED, OVERDRAWN, STIFF, OVERFLOW, PAUSED = range(7)

# Values in one SIMD vector, and destinations whose edges are interleaved.
LANES = 4
SLICE = 4
# The same two in single precision, where a vector holds one quantity of several origins.
BLOCK = 8
PAIR = 2

OPCODES = (
    *("*", "+", "/", "-", "**", "min", "max", "<", "<=", "==", "!="),
    *("exp", "log", "sqrt", "sin", "cos", "where"),
)


class Program(NamedTuple):
    """A model as operations on registers, each an array over regions.

    The registers are the compartments, `t`, the parameters, the constants, then results.
    """

    once_a_day: np.ndarray  # (steps, 5): opcode, result, three arguments
    every_time: np.ndarray  # the same, for what depends on the state or on t
    rate: np.ndarray  # (T,) the register of each transition's rate
    source: np.ndarray  # (T,) a compartment, or -1 for a birth
    target: np.ndarray  # (T,) a compartment, or -1 for a death
    mixes: np.ndarray  # (T,) whether the rate is that of the people present, under commuting
    weight: np.ndarray  # (C,) travel weights
    infected: np.ndarray  # (C,) 1 for an infected compartment, else 0
    movers: np.ndarray  # the compartments that travel


class Parameters(NamedTuple):
    """Parameter p on day d in region i is values[place[p] @ (1, d, i)]."""

    values: np.ndarray
    place: np.ndarray  # (parameters, 3)


class Travel(NamedTuple):
    """Flows in the order in which they are read. See `_edge_orders` for the orders."""

    coupling: int
    time_away: float
    starts: np.ndarray  # where each group's slots begin
    owner: np.ndarray  # the regions of the groups
    other: np.ndarray  # (slots,) the region at each edge's other end
    place: np.ndarray  # (n,) where each region's first lane lies among all that is sent
    flow: np.ndarray  # (rows, slots)
    block_flow: np.ndarray  # (rows, slots * BLOCK) singles; either this or `flow` is empty
    flow_row: np.ndarray  # (D,) each day's row of those two
    departures: np.ndarray  # (rows, n) along edges and out of the graph
    along_edges: np.ndarray  # (rows, n)
    inflow: np.ndarray  # (rows, n)
    region_row: np.ndarray  # (D,) each day's row of those three
    per_person: np.ndarray  # (n,) turns a flow into a rate, or into a share of time


class Scratch(NamedTuple):
    """Working memory of one run."""

    registers: np.ndarray  # (registers, n)
    sent: np.ndarray  # ((n + 1) * LANES,) what each origin offers, by place
    block_sent: np.ndarray  # ((n + BLOCK) * LANES,) the same in singles
    received: np.ndarray  # (LANES, over n) what each destination gets
    left: np.ndarray  # (LANES,) how many set out along edges
    share: np.ndarray  # (n,) one traveller's part of each travelling person
    present: np.ndarray  # (C, n) who is in each place, under commuting
    fault: np.ndarray  # (3,) day, transition or compartment, region


class Arrays(NamedTuple):
    """What every kernel takes first."""

    program: Program
    parameters: Parameters
    travel: Travel
    scratch: Scratch
