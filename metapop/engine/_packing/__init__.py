"""A run's inputs to the arrays and the program that kernels read."""

from ._flows import aligned_zeros
from ._kernel_arrays import (
    BAD_RATE,
    BLOCK,
    COMMUTING,
    COUNTS,
    EMPTIED,
    FINE,
    LANES,
    OPCODES,
    OVERDRAWN,
    OVERFLOW,
    PAIR,
    SLICE,
    STIFF,
    Parameters,
    Program,
    Scratch,
    Travel,
)
from ._packed import Plan, make_plan, packed
