"""Pick among n weights, and change one, in log n steps.

The weights are the second half of an array, and node k holds the sum of nodes 2k and 2k + 1.
Sums are always made anew from their two parts, so rounding never builds up.
"""

import numpy as np

from metapop.engine._kernels._compiling import branching, inlined


@branching
def sum_leaves(tree: np.ndarray) -> None:
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = tree[2 * node] + tree[2 * node + 1]


@inlined
def set_leaf(tree: np.ndarray, leaf: int, weight: float) -> None:
    node = len(tree) // 2 + leaf
    tree[node] = weight
    while node > 1:
        weight += tree[node ^ 1]
        node >>= 1
        tree[node] = weight


@inlined
def find_leaf(tree: np.ndarray, mark: float) -> tuple[int, float]:
    """Return the leaf that holds a mark below the total, and how far into the leaf it lies.

    Unless the weights are whole, rounding may lead to a leaf with no weight.
    """
    node, leaves = 1, len(tree) // 2
    while node < leaves:
        rest = mark - tree[2 * node]
        node = 2 * node + (rest >= 0.0)
        # As bits, a negative number is the larger. A branch would be guessed wrong half the time.
        bits = min(np.float64(rest).view(np.uint64), np.float64(mark).view(np.uint64))
        mark = np.uint64(bits).view(np.float64)
    return node - leaves, mark
