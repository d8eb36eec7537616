"""The arrays that any number of runs share, and those that each run needs for itself."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from metapop._support import day_text
from metapop.engine._inputs import Inputs, Tables, check_size, check_time_away
from metapop.engine._packing._chance_arrays import Roads
from metapop.engine._packing._flows import FlowOrder, aligned_zeros, pack_travel, region_order
from metapop.engine._packing._kernel_arrays import (
    BLOCK,
    COMMUTING,
    LANES,
    Parameters,
    Scratch,
    Travel,
)
from metapop.engine._packing._program import CompiledModel, compile_model
from metapop.engine._packing._roads import new_roads
from metapop.errors import GraphError, ModelError

_LARGEST = 1e60  # several such factors can be multiplied


@dataclass(frozen=True, eq=False)
class Packed:
    inputs: Inputs
    flow_order: FlowOrder
    compiled: CompiledModel
    order: np.ndarray  # the regions by key
    travel: Travel

    @cached_property
    def precise_travel(self) -> Travel:
        """The flows in double precision, which an implicit solver needs."""
        in_blocks = self.travel.block_flow.size
        return pack_travel(self.inputs, self.order, "destination") if in_blocks else self.travel

    @cached_property
    def roads(self) -> Roads:
        """The flows by origin, along which people are drawn."""
        if self.flow_order == "origin":
            return new_roads(self.travel, for_leaps=False)
        travel = pack_travel(self.inputs, self.order, "origin")
        return new_roads(travel, for_leaps=travel.coupling != COMMUTING)

    @cached_property
    def with_ramps(self) -> "Packed":
        """The same, with a narrow ramp in place of each threshold on the state."""
        commuting = self.inputs.network.coupling == "commuting"
        return replace(self, compiled=compile_model(self.inputs.model, commuting, ramps=True))

    def new_scratch(self) -> Scratch:
        regions = len(self.order)
        registers = np.zeros((self.compiled.registers, regions))
        for register, value in self.compiled.constants.items():
            registers[register] = value
        return Scratch(
            registers=registers,
            sent=aligned_zeros(((regions + 1) * LANES,)),
            block_sent=aligned_zeros(((regions + BLOCK) * LANES,), np.float32),
            received=aligned_zeros((LANES, (regions // BLOCK + 1) * BLOCK)),
            left=np.empty(LANES),
            share=np.empty(regions),
            present=np.empty(self.inputs.initial.shape),
            fault=np.zeros(3, dtype=np.int64),
        )


def pack(inputs: Inputs, flow_order: FlowOrder, old: Packed | None) -> Packed:
    """Compile the model and pack the flows, or take the flows from `old` if they are the same."""
    network = inputs.network
    compiled = compile_model(inputs.model, network.coupling == "commuting")
    check_size("the model", {"operations": compiled.registers, "regions": len(network.index)})
    if old and _flows_rest_on(old.inputs, old.flow_order) == _flows_rest_on(inputs, flow_order):
        packed = Packed(inputs, flow_order, compiled, old.order, old.travel)
        if "roads" in vars(old):
            vars(packed)["roads"] = old.roads
        return packed
    order = region_order(network)
    with np.errstate(over="ignore", invalid="ignore"):
        travel = pack_travel(inputs, order, flow_order)
    first_days = inputs.calendar.steps[np.unique(travel.region_row, return_index=True)[1]]
    _check_range(inputs, travel, first_days)
    check_time_away(network, inputs.model, travel.departures, first_days)
    return Packed(inputs, flow_order, compiled, order, travel)


def _check_range(inputs: Inputs, travel: Travel, days: pd.Index) -> None:
    """Kernels check no bounds, so a product that overflowed could send them outside an array."""
    for name, weight in inputs.model.travel.items():
        if not 1 / _LARGEST < weight < _LARGEST:
            raise ModelError(f"the travel weight of {name} is {weight:g}. Give one nearer to 1.")
    busiest = np.maximum(travel.departures, travel.inflow)
    with np.errstate(over="ignore", invalid="ignore"):
        sound = (busiest < _LARGEST) & (travel.departures * travel.per_person < _LARGEST)
    for row, i in np.argwhere(~sound)[:1]:
        raise GraphError(
            f"the travel of region {inputs.network.index.label(i)} on {day_text(days[row])} is too "
            f"large to reckon with: {busiest[row, i]:g} people a day, for a population of "
            f"{inputs.network.population[i]:g}. Check those, and any intervention's travel."
        )


def _flows_rest_on(inputs: Inputs, flow_order: FlowOrder) -> object:
    cuts = [(c.steps, c.factor, c.out_of.tobytes(), c.into.tobytes()) for c in inputs.schedule.cuts]
    return inputs.network, inputs.calendar, flow_order, cuts, inputs.model.travel


def pack_parameters(tables: Tables) -> Parameters:
    """Lay the tables end to end for the kernel."""
    place, offset = [], 0
    for table in tables.values():
        rows, columns = table.shape
        place.append((offset, columns if rows > 1 else 0, columns > 1))
        offset += table.size
    values = np.concatenate([np.empty(0), *(table.ravel() for table in tables.values())])
    return Parameters(values, np.array(place, dtype=np.int64).reshape(-1, 3))
