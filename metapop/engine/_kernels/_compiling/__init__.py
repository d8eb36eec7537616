"""How kernels are compiled and cached, and the types and loops that all of them use."""

from ._arrays import add, copy, fill, start_day
from ._jit import entry, inlined, kernel, summing
from ._reference import by_reference
from ._simd import load, multiply_add, store_column, totals, zeros_like
