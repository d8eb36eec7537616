"""Pack each day's flows into the slots that a kernel reads, with every cut applied."""

import math
from typing import Any, Literal

import numpy as np

from metapop._support import check_memory
from metapop.engine._inputs import Inputs, Schedule, check_size, per_person, travel_factors
from metapop.engine._packing import _edge_orders
from metapop.engine._packing._kernel_arrays import Travel
from metapop.errors import SimulationError
from metapop.graph import COUPLINGS, Network

# See `_edge_orders`. Blocks are in single precision, and are used only where they pay.
FlowOrder = Literal["destination", "origin", "blocks"]
_CACHE_LINE = 64
_TABLES_BY_REGION = 5


def region_order(network: Network) -> np.ndarray:
    """List the regions by key."""
    texts = [(str(key), type(key).__name__) for key in network.index.keys]
    return np.array(sorted(range(len(texts)), key=texts.__getitem__), dtype=np.uint32)


def pack_travel(inputs: Inputs, order: np.ndarray, flow_order: FlowOrder) -> Travel:
    """Pack the flows. `order` lists the regions by key."""
    network = inputs.network
    if flow_order == "origin":
        days = inputs.calendar.flow_days(network)
        network.edge_values.check_days(days)  # so that an error knows how far the run goes
        first_flows = network.flows(days[:1])[0]
        slots = _edge_orders.by_origin(network, order, first_flows)
        return _packed(inputs, slots, with_outflow=True)
    if flow_order == "blocks" and (blocks := _edge_orders.in_blocks(network, order)):
        travel = _packed(inputs, blocks, np.float32)
        # Where people turn over more than once a day, rounding would outgrow the tolerance.
        heaviest = max(inputs.model.travel.values(), default=0.0)
        if (heaviest * travel.departures <= network.population).all():
            return travel
    return _packed(inputs, _edge_orders.by_destination(network, order))


def aligned_zeros(shape: tuple[int, ...], dtype: Any = float) -> np.ndarray:
    """A vector that straddles two cache lines takes twice as long to load."""
    size = math.prod(shape)
    padded = np.zeros(size + _CACHE_LINE, dtype)
    skip = -padded.__array_interface__["data"][0] % _CACHE_LINE // padded.itemsize
    return padded[skip : skip + size].reshape(shape)


def _packed(
    inputs: Inputs, slots: _edge_orders.Slots, dtype: Any = float, with_outflow: bool = False
) -> Travel:
    network, days = inputs.network, inputs.calendar.flow_days(inputs.network)
    outflow, inflow, regions = network.outflow(days), network.inflow(days), len(slots.place)
    period = _periods(inputs.schedule, len(days))
    edges_vary = bool(network.edge_values.calendars) or (with_outflow and len(outflow) > 1)
    flow_row = np.arange(len(days)) if edges_vary else period
    region_row = np.arange(len(days)) if network.days is not None else period

    check_size("the flows", {"days": int(flow_row[-1]) + 1, "edges": len(slots.edge)})
    size = (flow_row[-1] + 1) * len(slots.edge) * np.dtype(dtype).itemsize
    size += (region_row[-1] + 1) * regions * 8 * _TABLES_BY_REGION
    advice = "Run fewer days at a time, or merge regions with aggregate()."
    check_memory(float(size), "the flows", advice, SimulationError)
    flow = aligned_zeros((flow_row[-1] + 1, len(slots.edge)), dtype)
    filled = np.flatnonzero(slots.edge >= 0)
    for span, block in network.edge_values.blocks(days, slots.edge[filled]):
        flow[:, filled[span]] = block
    shape = (region_row[-1] + 1, regions)
    outflow, inflow = np.broadcast_to(outflow, shape).copy(), np.broadcast_to(inflow, shape).copy()

    for steps in np.split(np.arange(len(days)), np.flatnonzero(np.diff(period)) + 1):
        if cuts := inputs.schedule.cuts_on(steps[0]):
            factors = travel_factors(cuts, network)
            flow[_rows(flow_row, steps)] *= np.append(factors.edges, 1.0)[slots.edge]
            outflow[_rows(region_row, steps)] *= factors.outflow
            inflow[_rows(region_row, steps)] *= factors.inflow

    origin = np.append(network.origin, 0)[slots.edge]
    along_edges = np.array([np.bincount(origin, row, regions) for row in flow], dtype=float)
    along_edges = along_edges if len(flow) == len(outflow) else along_edges[flow_row]
    if with_outflow:
        first_days = np.unique(flow_row, return_index=True)[1]
        flow[:, slots.starts[1:] - 1] = outflow[region_row[first_days]][:, slots.owner]
    return Travel(
        coupling=COUPLINGS.index(network.coupling),
        time_away=network.time_away,
        starts=slots.starts.astype(np.uint64),
        owner=slots.owner.astype(np.uint32),
        other=slots.other.astype(np.uint32),
        place=slots.place.astype(np.uint32),
        flow=flow if dtype is float else np.empty((0, 0)),
        block_flow=np.empty((0, 0), np.float32) if dtype is float else flow,
        flow_row=flow_row,
        departures=outflow + along_edges,
        along_edges=along_edges,
        inflow=inflow,
        region_row=region_row,
        per_person=per_person(network),
    )


def _periods(schedule: Schedule, days: int) -> np.ndarray:
    """Number the stretches of days over which the same cuts are in force."""
    begins = np.zeros(days + 1, dtype=np.int64)
    for cut in schedule.cuts:
        begins[[cut.steps.start, cut.steps.stop]] = 1
    begins[0] = 0
    return np.cumsum(begins[:days])


def _rows(row_of_day: np.ndarray, steps: np.ndarray) -> slice:
    return slice(row_of_day[steps[0]], row_of_day[steps[-1]] + 1)
