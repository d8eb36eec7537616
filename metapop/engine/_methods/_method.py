"""What a method must offer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from metapop.engine._inputs import Inputs
from metapop.engine._methods._workspace import Workspace
from metapop.engine._packing import FlowOrder


@dataclass
class Method(ABC):
    """Advances one run by some days, and can be called again.

    It keeps only its own memory, such as a step size or a random stream, so the rows do not
    depend on how the days are split among calls. The caller owns the frames.
    """

    random: ClassVar[bool] = False  # it draws people along transitions, from `stream`
    takes_steps: ClassVar[bool] = False  # steps_per_day may be stated

    work: Workspace
    rtol: float
    steps_per_day: int | None
    stream: np.random.SeedSequence | None

    @staticmethod
    def flow_order(inputs: Inputs, rtol: float, steps_per_day: int | None) -> FlowOrder:
        """Say how its kernel reads the flows."""
        return "destination"

    @abstractmethod
    def begin(self, state: np.ndarray) -> None:
        """Get ready to go on from a state that comes from outside, which it may round in place."""

    @abstractmethod
    def advance(self, frames: np.ndarray, day: int) -> None:
        """Fill `frames[1:]`, a day each. `frames[0]` has the state after `day` days."""
