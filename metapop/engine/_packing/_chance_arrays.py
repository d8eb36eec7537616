"""What the random methods' kernels work on. See `_kernel_arrays` for the shapes.

A *count* is one compartment in one region. Where an array has n + 1 columns, the last is the
world outside the graph. A *seat* is one journey of a head count: there are those of each slot,
and then those of each region's inflow, in the order of the regions' keys.
"""

from typing import NamedTuple

import numpy as np

from metapop.engine._packing._kernel_arrays import Travel

# Places in `Events.clock`. Times are parts of the day. WORK counts events, and PAUSE_AT is the
# work at which a kernel returns.
NOW, END, WINDOW_END, WIDTH, WINDOWS, MISSES, NEXT_SEAT, BATCH, WORK, PAUSE_AT, CLOCK_SIZE = range(
    11
)


class Roads(NamedTuple):
    """Flows by origin, and the ways back from a slot."""

    travel: Travel
    origin: np.ndarray  # (slots,)
    into_starts: np.ndarray  # (n + 1,) where each destination's part of `into` begins
    into: np.ndarray  # slots by destination; filled only under commuting
    # For leaps, each row's flows in single precision, busiest first and without the zeros:
    live_starts: np.ndarray  # (rows, n + 1) where each origin's part of the next two begins
    live_flow: np.ndarray
    live_other: np.ndarray
    trunk: np.ndarray  # (rows, n, 2) the sum and the least of each origin's first BLOCK of those


class Pool(NamedTuple):
    """Random numbers that are made in batches, in single precision, and used from the end."""

    rng: np.ndarray
    signed: np.ndarray  # uniform between -1 and 1
    normal: np.ndarray  # the normal number for each, whose tails lie at zero
    left: np.ndarray  # (1,)


class Chance(NamedTuple):
    """The random stream and working memory of one run in fixed steps."""

    steps: int  # a day
    rng: np.ndarray  # (4,) uint64
    pool: Pool
    tables: np.ndarray  # alias tables for Poisson draws
    rates: np.ndarray  # a frame
    change: np.ndarray  # (C, n) from this step's transitions
    arrivals: np.ndarray  # (C, n + 1) from this step's travel
    rounds: np.ndarray  # (n,) how often today each region's travellers are drawn
    phase: np.ndarray  # (seats,) what rounding has left over of each flow
    seats: np.ndarray  # (seats,)
    sizes: np.ndarray  # (most choices + 1,)
    drawn: np.ndarray  # (over n,)
    leaving: np.ndarray  # (C,)
    going: np.ndarray  # (C,)


class Events(NamedTuple):
    """The random stream and working memory for drawing events one by one.

    A region's *channels* are its transitions, each compartment's departures, and its inflow.
    """

    rng: np.ndarray  # (4,) uint64
    roads: Roads
    timed: bool  # whether a rate depends on t
    clock: np.ndarray
    small: np.ndarray  # (C, n + 1) the counts whose every event is drawn
    single: np.ndarray  # (T, n) the transitions that change such a count
    reach: np.ndarray  # (C, n) the flow along the edges that do so
    pace: np.ndarray  # (n, T + C + 1) each channel's events a day, or a bound on them
    batch: np.ndarray  # (n, T) people in one event
    tree: np.ndarray  # sums of each region's pace; all leaves lie equally deep, which is quicker
    running: np.ndarray  # (C, slots) `reach`, added up along each origin's slots
    summed: np.ndarray  # (C, n) whether that is up to date
    low: np.ndarray  # (registers,) bounds in one region
    high: np.ndarray
    # Under "counts":
    phase: np.ndarray  # (seats,) what rounding has left over of each flow
    seats: np.ndarray  # (seats,) still to be filled today
    alone: np.ndarray  # (seats,) whether each of them is an event
    seat_tree: np.ndarray  # (2 seats,) sums of those that are due before END
    bulk_flow: np.ndarray  # (seats,) the others of this step, per day
    spare: np.ndarray  # (seats,) how many of those no event has taken
    filler: np.ndarray  # (n,) the compartment that has a seat unless another takes it
    # Under "commuting":
    present: np.ndarray  # (C + T, n) people in each place; then those at each single transition
    anchor: np.ndarray  # the same, when the place's bounds were found
    slack: np.ndarray  # (n,) the share by which they may stray before the bounds are void


class Leaps(NamedTuple):
    """Working memory for moving large counts in bulk.

    A count's *offer* is its travellers per unit of flow and of travel weight. A *course* is a
    frame with C more rows before the last, for the offers.
    """

    flux: np.ndarray  # (2, C, n) people a day into and out of each count
    steep: np.ndarray  # (2, C, n) the most that one person changes a rate, as a share of it
    driven: np.ndarray  # (T, n) the fastest turnover among the small counts that a rate hangs on
    large: np.ndarray  # (C, n + 1) 1 for a count that is not small, else 0
    outward: np.ndarray  # (C, n) the flow that leaves in bulk
    missed: np.ndarray  # (C, n + 1) arrivals a day along edges that are not in bulk
    reserve: np.ndarray  # (C, n) the share of the travellers that a leap's second draw moves
    by_trunk: np.ndarray  # (C, n) whether the busiest edges answer the noise, with no reserve
    inflow: np.ndarray  # (n,) newcomers a day in bulk
    lanes: np.ndarray  # (C + 1,) the compartments that are large in many regions, then how many
    in_bulk: np.ndarray  # (C,) whether it is large nowhere, in a few regions or in many
    ones: np.ndarray  # (n,)
    slopes: np.ndarray  # (STAGES, a course)
    mean: np.ndarray  # a course: a leap's expected totals
    trial: np.ndarray  # (C, n)
    moved: np.ndarray  # (C + 1, n + 1)
    middle: np.ndarray  # (C, n) the expected state half-way through the leap
    noise: np.ndarray  # (C, n) what chance has added to that
    offer: np.ndarray  # (C, n) that of a draw, over its time
    arrivals: np.ndarray  # (C, n + 1)
    seats: np.ndarray  # (seats,) to be filled in bulk in this step
    rows: np.ndarray  # (4, over n) for one origin's edges, or one value of each region
    pool: Pool
    strain: np.ndarray  # (2,) the next leap's length, and how many were tried today
