"""A run's inputs to the arrays and the program that kernels read."""

from ._chance_arrays import BATCH, CLOCK_SIZE, END, MISSES, NEXT_SEAT, NOW, PAUSE_AT, WIDTH
from ._chance_arrays import WINDOW_END, WINDOWS, WORK, Chance, Events, Leaps, Pool, Roads
from ._flows import FlowOrder
from ._kernel_arrays import BAD_RATE, BLOCK, COMMUTING, COUNTS, EMPTIED, FINE, LANES, OPCODES
from ._kernel_arrays import OVERDRAWN, OVERFLOW, PAIR, PAUSED, SLICE, STIFF, Arrays, Program
from ._kernel_arrays import Scratch, Travel
from ._packed import Packed, pack, pack_parameters
