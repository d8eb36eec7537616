"""A run's inputs to the arrays and the program that kernels read."""

from ._flows import FlowOrder
from ._kernel_arrays import BAD_RATE, BLOCK, COMMUTING, COUNTS, EMPTIED, FINE, LANES, OPCODES
from ._kernel_arrays import OVERDRAWN, OVERFLOW, PAIR, SLICE, STIFF, Arrays, Chance, Program
from ._kernel_arrays import Scratch, Travel
from ._packed import Packed, pack, pack_parameters
