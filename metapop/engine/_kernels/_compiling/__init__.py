"""How kernels are compiled and cached, and the types and loops that all of them use."""

from ._arrays import add, as_int, copy, fill, start_day, total
from ._jit import branching, entry, inlined, kernel, summing
from ._lanes import elementwise
from ._reference import by_reference
from ._simd import lane, load, multiply_add, store_column, totals, zeros_like
