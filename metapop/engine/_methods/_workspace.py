"""The working memory of one run, whichever method advances it."""

import threading
from concurrent.futures import CancelledError

from metapop.engine._inputs import Tables
from metapop.engine._packing import Arrays, Packed, pack_parameters


class Workspace:
    """Methods read `tables` and `arrays` anew on each call, so these may change between days."""

    def __init__(self, packed: Packed, tables: Tables, cancel: threading.Event | None) -> None:
        self.packed, self.tables, self._cancel = packed, tables, cancel
        self.model, self.network = packed.inputs.model, packed.inputs.network
        self.calendar, self.elapsed = packed.inputs.calendar, float(packed.inputs.calendar.elapsed)
        self.frame_shape = packed.inputs.history_shape[1:]
        self.compartments, self.regions = packed.inputs.initial.shape
        program, self.scratch = packed.compiled.program, packed.new_scratch()
        self.arrays = Arrays(program, pack_parameters(tables), packed.travel, self.scratch)

    @property
    def day(self) -> int:
        """The last step that a kernel began, which after a fault is the one that failed."""
        return int(self.scratch.fault[0])

    def check_cancelled(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise CancelledError
