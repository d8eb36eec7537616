"""The Run class."""

import math
import threading
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import day_text, free_memory, is_whole, size_text
from metapop.engine._inputs import Inputs, Tables, check_given, days_run, state_from_table
from metapop.engine._methods import METHODS, Workspace
from metapop.engine._results import COMPARTMENTS, Result, as_result, region_labels
from metapop.engine._runs._solver import Solver
from metapop.errors import SimulationError
from metapop.graph import warn_of_estimates

# Edges and values handled in one call of a kernel. Ctrl-C is only noticed between calls.
_WORK_A_CALL = 5_000_000
# Asking how much memory is free would noticeably slow a run that is smaller than this.
_UNASKED_BYTES = 50_000_000


class Run:
    """A run under way, which can be advanced, looked at and changed. `Simulator.start` makes it.

    Examples
    --------
    >>> import metapop as mp
    >>> G, model = mp.region_graph({"A": 1000}), mp.models.SIR(beta=0.4, gamma=0.2)
    >>> run = mp.Simulator(G, model, initial={"A": {"I": 10}}, days=100).start()
    >>> while run.state.at["A", "I"] < 100:
    ...     run.advance()
    >>> run.date
    14
    """

    def __init__(
        self,
        solver: Solver,
        tables: Tables,
        state: np.ndarray,
        seed: int | None,
        cancel: threading.Event | None = None,
    ) -> None:
        """`tables` are the parameters before interventions."""
        self._inputs = inputs = solver.inputs
        tables = inputs.schedule.applied_to(tables)
        check_given(tables, inputs.network.index, inputs.calendar)
        self._solver, self._seed = solver, seed
        self._work = Workspace(solver.packed, tables, cancel)
        stream = None if seed is None else _stream(seed, inputs)
        self._method = METHODS[solver.method](self._work, solver.rtol, solver.steps_per_day, stream)
        self._history = _new_history(inputs.history_shape)
        work = len(solver.packed.travel.other) + 10 * self._history[0].size
        self._days_a_call = max(1, _WORK_A_CALL // (work * (solver.steps_per_day or 1)))
        self._row, self._row_shared, self._stopped = 0, False, False
        self._people[:] = state
        self._method.begin(self._people)

    @property
    def date(self) -> Any:
        """The date of the last row so far, or its day number in a run with no dates."""
        return self._inputs.calendar.rows[self._row]

    @property
    def state(self) -> pd.DataFrame:
        """People on that date, as regions by compartments.

        It is a copy: change it, then assign it back. That replaces the last row, and the run
        goes on from there. A stochastic run rounds fractions without bias.
        """
        warn_of_estimates(self._inputs.network, [COMPARTMENTS])
        regions = region_labels(self._inputs.network.index.keys)
        return pd.DataFrame(self._people.T.copy(), regions, self._inputs.model.compartments)

    @state.setter
    def state(self, table: pd.DataFrame) -> None:
        people = state_from_table(table, self._inputs.model, self._inputs.network.index)
        if np.array_equal(people, self._people):
            return
        self._method.begin(people)
        if self._row_shared:  # a result that was handed out must stay as it is
            self._history, self._row_shared = self._history.copy(), False
        self._people[:] = people

    def advance(self, days: int = 1) -> None:
        """Run some more days. The rows are the same however the days are split among calls."""
        left = len(self._history) - 1 - self._row
        if self._stopped:
            raise SimulationError(
                f"this run was stopped after {day_text(self.date)}, and cannot go on. Start "
                "another, or continue from result().to_graph()."
            )
        if not is_whole(days) or not 0 <= days <= left:
            raise SimulationError(
                f"days is {days!r:.60}. Give a whole number from 0 to {left:,}: the run is at "
                f"{day_text(self.date)}, and covers {self._inputs.calendar}. For a longer one, "
                "start from sim.replace(days=...)."
            )
        last = self._row + int(days)
        try:
            while self._row < last:
                self._work.check_cancelled()
                stop = min(self._row + self._days_a_call, last)
                self._method.advance(self._history[self._row : stop + 1], self._row)
                self._row, self._row_shared = stop, False
        except BaseException:
            # The days before the fault stand, but the method's memory is half-way through one.
            self._row, self._stopped = max(self._row, self._work.day), True
            raise

    def result(self) -> Result:
        """Return the rows so far. Whatever the run does later leaves them as they are."""
        self._row_shared = True
        history = self._history[: self._row + 1]
        return as_result(self._solver.record(history, self._work.tables, self._seed))

    def __repr__(self) -> str:
        return f"<Run of {self._inputs.calendar}, now at {day_text(self.date)}>"

    @property
    def _people(self) -> np.ndarray:
        return self._history[self._row, : self._work.compartments]


def _stream(seed: int, inputs: Inputs) -> np.random.SeedSequence:
    """A continued run has numbers of its own, or each part would repeat the luck of the first."""
    days, calendar = days_run(inputs.network), inputs.calendar
    when = [abs(days), calendar.rows[0].toordinal() if calendar.dated else 0] if days else []
    return np.random.SeedSequence(seed, spawn_key=(0, *when))


def _new_history(shape: tuple[int, ...]) -> np.ndarray:
    size = 8 * math.prod(shape)
    try:
        if size > _UNASKED_BYTES and size > 0.9 * free_memory():
            raise MemoryError  # a cgroup would grant the array, and end the process as it fills
        history = np.empty(shape)
    except MemoryError:
        raise SimulationError(
            f"there is not enough memory for a result of {size_text(size)}: the limits on this "
            f"process leave {size_text(free_memory())}. Run fewer days at a time, and continue "
            "from to_graph(). If earlier results fill the memory, let go of them, as an "
            "ensemble does with keep=."
        ) from None
    history[0] = 0.0
    return history
