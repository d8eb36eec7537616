"""The spectral radius of inv(A) @ B, for a sparse M-matrix A and a non-negative B.

Regions that are alike and barely linked give eigenvalues so close together that Arnoldi's method
stalls, and long-range travel fills a sparse LU in completely. So large problems use Noda
iteration, a shifted inverse iteration, with GMRES for its solves. It rests on one fact: if
(A - mu B) y is positive, then y is positive exactly when mu is below 1 / radius. Even a rough
solve therefore proves on which side of the answer mu lies.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg
from threadpoolctl import threadpool_limits

from metapop.errors import SimulationError

_MOST_DENSE = 300
_VALUES_AT_A_TIME = 2**19
_TOLERANCE = 3e-8
_MOST_SOLVES = 300
_MOST_GMRES_STEPS = 250
# Rows that B leaves empty need a positive right side too. A small one keeps convergence fast.
_PADDING = 1e-2


@dataclass(frozen=True, eq=False)
class Pencil:
    """Row k belongs to region k % `regions`."""

    A: sparse.csr_array
    B: sparse.csr_array
    regions: int

    @classmethod
    def of(cls, A: sparse.sparray, B: sparse.sparray, regions: int) -> Self:
        """Keep only the entries on cycles through B. The radius is the same, and better posed."""
        _, group = csgraph.connected_components((abs(A) + B) > 0, connection="strong")
        B = _within(B, group)
        matters = np.isin(group, group[B.nonzero()[0]])
        A = sparse.diags_array(1.0 * matters) @ _within(A, group)
        return cls(sparse.csr_array(A + sparse.diags_array(1.0 * ~matters)), B, regions)

    def radius(self) -> float:
        if not self.B.nnz:
            return 0.0
        if self.A.shape[0] <= _MOST_DENSE:
            return float(_dense_radius(self.A.toarray(), self.B.toarray()))
        # The products are too small to share out, and on a busy machine threads wait on each other.
        with threadpool_limits(1, "blas"):
            return 1 / _Noda(self).root()

    def radius_by_region(self) -> np.ndarray:
        """Return each region's own radius, where no entry links two regions."""
        size = self.A.shape[0] // self.regions
        step, radii = max(1, _VALUES_AT_A_TIME // size**2), []
        for first in range(0, self.regions, step):
            some = np.arange(first, min(first + step, self.regions))
            rows = (some[:, None] + self.regions * np.arange(size)).ravel()
            blocks = np.zeros((2, len(rows), size))
            for stack, matrix in zip(
                blocks, (self.A[rows].tocoo(), self.B[rows].tocoo()), strict=True
            ):
                stack[matrix.row, matrix.col // self.regions] = matrix.data
            radii.append(_dense_radius(*blocks.reshape(2, len(some), size, size)))
        return np.concatenate(radii)


def _dense_radius(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    generations = np.linalg.solve(A, B)
    if not np.isfinite(generations).all():
        raise SimulationError("the answer is too large to be a number. Check the model's rates.")
    return np.abs(np.linalg.eigvals(generations)).max(axis=-1)


def _within(matrix: sparse.sparray, group: np.ndarray) -> sparse.csr_array:
    entries = matrix.tocoo()
    keep = (group[entries.row] == group[entries.col]) & (entries.data != 0)
    places = entries.row[keep], entries.col[keep]
    return sparse.csr_array((entries.data[keep], places), shape=matrix.shape)


class _Noda:
    """Finds the least mu at which A - mu B is singular.

    The matrices are rescaled after each step so that the iterate is all ones: the true
    eigenvector can fall by more between two regions than a float can hold.
    """

    def __init__(self, pencil: Pencil) -> None:
        # Travel conserves people, so the transpose has a nearly flat eigenvector: a good start.
        self._A, self._B = pencil.A.T.tocsr(copy=True), pencil.B.T.tocsr(copy=True)
        self._region = np.arange(pencil.A.shape[0]) % pencil.regions

    def root(self) -> float:
        low, high, reach, last_gain, stalls = 0.0, np.inf, 0.0, np.inf, 0
        for _ in range(_MOST_SOLVES):
            trial = low + max(reach, _TOLERANCE * low * (1 + min(stalls, 1)))
            # GMRES stalls where travel is only between neighbours, and there an LU stays sparse.
            y = self._solve(trial, _by_lu if stalls > 1 else self._by_gmres)
            if y is None:
                stalls, reach = stalls + (reach == 0), 0.0
            elif (y <= 0).any():
                high, reach = trial, 0.0
            else:
                gain = max(trial, self._rescale(y)) - low
                low += gain
                # Gains that hardly shrink mean a long way to go, so stride ahead.
                reach = min(2 * gain, (high - low) / 2) if gain > 0.7 * last_gain else 0.0
                last_gain = gain
            if high - low <= 3 * _TOLERANCE * low:
                return low
        raise _not_found()

    def _solve(self, mu: float, solver: Callable[[sparse.csr_array], Any]) -> np.ndarray | None:
        """Return a y that makes (A - mu B) y positive, or None if the solver finds none."""
        right = self._B.sum(axis=1) + _PADDING * self._A.diagonal() / (mu or 1.0)
        try:
            return solver(sparse.diags_array(1 / right) @ (self._A - mu * self._B))
        except RuntimeError as error:
            if re.search("alloc|memory", str(error), re.IGNORECASE):  # SuperLU's way to say so
                raise MemoryError from error
            # Exactly singular, or so is one region's block: mu is not below.
            return np.zeros(len(right))

    def _rescale(self, y: np.ndarray) -> float:
        """Make y the new vector of ones, and return the lower bound that it proves."""
        if not np.isfinite(y).all():
            raise _not_found()
        for each in (self._A, self._B):
            each.data *= y[each.indices] / np.repeat(y, np.diff(each.indptr))
        losses, gains = self._A.sum(axis=1), self._B.sum(axis=1)
        return float((losses[gains > 0] / gains[gains > 0]).min())

    def _by_gmres(self, matrix: sparse.csr_array) -> np.ndarray | None:
        local = linalg.splu(_within(matrix, self._region).tocsc()).solve
        system = linalg.LinearOperator(matrix.shape, lambda v: matrix @ local(v), dtype=float)
        y = np.zeros(matrix.shape[0])
        for _ in range(2):  # the second pass removes the rounding error of the first
            step, _ = linalg.gmres(
                system, 1 - matrix @ y, rtol=0, atol=0.05, restart=_MOST_GMRES_STEPS, maxiter=1
            )
            y += local(step)
            if np.abs(matrix @ y - 1).max() < 0.5:
                return y
        return None


def _by_lu(matrix: sparse.csr_array) -> np.ndarray:
    # Without pivoting, an M-matrix is solved by sums of one sign, so nothing cancels.
    factors = linalg.splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
    return factors.solve(np.ones(matrix.shape[0]))


def _not_found() -> SimulationError:
    return SimulationError(
        "the leading eigenvalue did not converge. Look for rates or flows of wildly different "
        "sizes, or merge regions with aggregate()."
    )
