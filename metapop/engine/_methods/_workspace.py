"""The working memory of one run, whichever method advances it."""

import threading
from concurrent.futures import CancelledError

from metapop.engine._inputs import Tables
from metapop.engine._packing import Arrays, Packed, pack_parameters


class Workspace:
    """Methods read `tables` and `arrays` anew on each call, so these may change between days."""

    def __init__(self, packed: Packed, tables: Tables, cancel: threading.Event | None) -> None:
        self.tables, self._cancel = tables, cancel
        self.model, self.network = packed.inputs.model, packed.inputs.network
        self.calendar, self.elapsed = packed.inputs.calendar, float(packed.inputs.calendar.elapsed)
        self.frame_shape = packed.inputs.history_shape[1:]
        self.compartments, self.regions = packed.inputs.initial.shape
        self.use(packed)

    def use(self, packed: Packed) -> None:
        """Go on with this packing of the run's inputs."""
        self.packed, self.scratch = packed, packed.new_scratch()
        parameters = pack_parameters(self.tables)
        self.arrays = Arrays(packed.compiled.program, parameters, packed.travel, self.scratch)

    @property
    def day(self) -> int:
        """The last step that a kernel began, which after a fault is the one that failed."""
        return int(self.scratch.fault[0])

    def check_cancelled(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise CancelledError
