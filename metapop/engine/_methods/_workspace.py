"""The memory of one run."""

import numpy as np

from metapop.engine._inputs import Tables, frame_rows
from metapop.engine._packing import BLOCK, LANES, Plan, Scratch, aligned_zeros, packed
from metapop.errors import SimulationError


class Run:
    """A plan with one set of parameters, and the history that a solver fills."""

    def __init__(self, plan: Plan, tables: Tables, state: np.ndarray) -> None:
        self.plan, self.tables = plan, tables
        self.model, self.calendar = plan.setup.model, plan.setup.calendar
        self.compartments, self.regions = state.shape
        shape = (len(self.calendar.rows), frame_rows(self.model), self.regions)
        try:
            self.history = np.empty(shape)
        except MemoryError:
            raise SimulationError(
                f"there is not enough memory for a result of {np.prod(shape) * 8 / 1e9:.1f} GB. "
                "Run fewer days at a time, and continue from to_graph()."
            ) from None
        self.history[0, : self.compartments] = state
        self.history[0, self.compartments :] = 0.0
        registers = np.zeros((plan.compiled.registers, self.regions))
        for register, value in plan.compiled.constants.items():
            registers[register] = value
        self.scratch = Scratch(
            registers=registers,
            sent=aligned_zeros(((self.regions + 1) * LANES,)),
            block_sent=aligned_zeros(((self.regions + BLOCK) * LANES,), np.float32),
            received=aligned_zeros((LANES, (self.regions // BLOCK + 1) * BLOCK)),
            left=np.empty(LANES),
            share=np.empty(self.regions),
            present=np.empty(state.shape),
            fault=np.zeros(3, dtype=np.int64),
        )
        # What every kernel takes first.
        self.arrays = (plan.compiled.program, packed(tables), plan.travel, self.scratch)

    @property
    def atol(self) -> float:
        """The error allowed in a count near zero: rtol of one person, or of a smaller seed."""
        totals = self.history[0, : self.compartments].sum(axis=1).tolist()
        return self.plan.rtol * max(1e-12, min([1.0, *filter(None, totals)]))
