"""Days that the kernel cannot cross alone: stiff ones, and those of a Python function."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from metapop._support import day_text
from metapop.engine import _kernels
from metapop.engine._inputs import on_step
from metapop.engine._methods._faults import check_status
from metapop.engine._methods._stalls import stalled
from metapop.engine._methods._workspace import Workspace
from metapop.engine._packing import COMMUTING, COUNTS, LANES, OVERDRAWN, SLICE
from metapop.errors import ModelError, SimulationError
from metapop.model import equations_of

MAX_IMPLICIT_STEPS_A_DAY = 5000
_EXPLICIT_STEPS_A_DAY = 300
# A solver stands still if so many steps move neither the day nor any count by this share.
_STEPS_A_LOOK, _STILL = 30, 1e-3
# It has also stalled after so many such looks at steps that take twice the usual evaluations.
_STRUGGLES, _TRIES_A_STEP = 8, 16
# Travel slower than this, per person and day, is left out of the Jacobian to keep it sparse.
_FAST_TRAVEL = 10.0


def cross_day(
    work: Workspace, frames: np.ndarray, day: int, rtol: float, atol: float, stiff: bool
) -> bool:
    """Fill `frames[1]`, and tell whether that took the implicit solver."""
    from scipy.integrate import RK45, Radau

    system, begin = _System(work, frames, day), frames[0].copy()
    begin[work.compartments :] = 0.0
    # SciPy bounds the root mean square of the errors, and the kernel each one of them.
    tighter = 1 / np.sqrt(begin.size)
    tolerances: dict[str, Any] = {"rtol": max(rtol * tighter, 1e-13), "atol": atol * tighter}
    system.checked_slope(0.0, begin)
    problem, least = (system.slope, 0.0, begin.ravel(), 1.0), -10 * _slack(begin, work, rtol, atol)
    with np.errstate(all="ignore"):
        if not stiff:
            solver = RK45(*problem, **tolerances)
            stiff = not _finishes(solver, _EXPLICIT_STEPS_A_DAY, least)
        if stiff:
            solver = Radau(*problem, **tolerances, jac=system.jacobian)
            if not _finishes(solver, MAX_IMPLICIT_STEPS_A_DAY, least):
                raise system.failure or stalled(work, solver.y.reshape(begin.shape), day)
    frames[1] = solver.y.reshape(begin.shape)
    _lift_to_zero(work, frames, day, rtol, atol)
    return stiff


def function_change(work: Workspace, day: int, t: float, state: np.ndarray) -> np.ndarray:
    """Call a from_function model, and check what it returns."""
    model, index = work.model, work.network.index
    derivative = equations_of(model).derivative
    assert derivative is not None
    people = np.maximum(state, 0.0)
    empty, params = ~people.any(axis=0), on_step(work.tables, day, work.regions)
    with np.errstate(all="ignore"):
        returned = derivative(t, dict(zip(model.compartments, people, strict=True)), params)
    if not isinstance(returned, Mapping) or set(returned) != set(model.compartments):
        got = list(returned) if isinstance(returned, Mapping) else type(returned).__name__
        raise ModelError(
            f"the function returned {got}. Return a dict with the change of each of "
            f"{', '.join(model.compartments)}."
        )
    change = np.empty(state.shape)
    for c, name in enumerate(model.compartments):
        try:
            change[c] = returned[name]
        except (TypeError, ValueError):
            raise ModelError(
                f"the function's change of {name} is {returned[name]!r:.60}. Return a number, or "
                f"an array with one for each of the {work.regions} regions."
            ) from None
    change[~np.isfinite(change) & empty] = 0.0
    if not np.isfinite(change).all():
        c, i = np.argwhere(~np.isfinite(change))[0]
        values = ", ".join(f"{n} = {state[k, i]:.6g}" for k, n in enumerate(model.compartments))
        raise SimulationError(
            f"the function's change of {model.compartments[c]} is {change[c, i]} in region "
            f"{index.label(i)} on {day_text(work.calendar.steps[day])}, with {values}. "
            "Make it finite for this state."
        )
    return change


class _System:
    """One day's equations on a flat frame, with time from 0 to 1."""

    def __init__(self, work: Workspace, frames: np.ndarray, day: int) -> None:
        self.work, self.frames, self.day, self.shape = work, frames, day, work.frame_shape
        self.failure: SimulationError | None = None
        # The same day with no travel, whose Jacobian has one block for each region.
        travel = self.travel = work.packed.precise_travel
        self.at_home = travel._replace(
            starts=np.zeros_like(travel.starts),
            flow_row=np.zeros_like(travel.flow_row),
            region_row=np.zeros_like(travel.region_row),
            departures=np.zeros((1, work.regions)),
        )

    def checked_slope(self, time: float, state: np.ndarray, travel: Any = None) -> np.ndarray:
        work, frame = self.work, np.empty(self.shape)
        t = work.elapsed + self.day + min(max(time, _kernels.INSIDE_DAY), 1 - _kernels.INSIDE_DAY)
        state = np.array(state).reshape(self.shape)
        arrays = work.arrays._replace(travel=travel or self.travel)
        status = _kernels.derivative_on(arrays, self.day, state, float(t), frame)
        check_status(work, status, self.frames, self.day)
        if equations_of(work.model).derivative is not None:
            people = slice(work.compartments)
            frame[people] += function_change(work, self.day, t, state[people])
        return frame

    def slope(self, time: float, flat: np.ndarray, travel: Any = None) -> np.ndarray:
        """A trial state may be impossible: NaN makes the solver try a shorter step."""
        try:
            return self.checked_slope(time, flat, travel).ravel()
        except SimulationError as error:
            if np.isfinite(flat).all():
                self.failure = error
            return np.full(flat.shape, np.nan)

    def jacobian(self, time: float, flat: np.ndarray) -> Any:
        from scipy import sparse

        state, regions = np.maximum(flat, 0.0).reshape(self.shape), self.work.regions
        base, values, columns = self.slope(time, state.ravel(), self.at_home), [], []
        for c in range(self.work.compartments):
            # Regions at home are independent, so one nudge serves them all.
            nudged, nudge = state.copy(), 1e-7 * np.maximum(state[c], 1e-3)
            nudged[c] += nudge
            difference = self.slope(time, nudged.ravel(), self.at_home) - base
            values.append(np.nan_to_num(difference / np.resize(nudge, len(flat))))
            columns.append(c * regions + np.arange(len(flat)) % regions)
        rows = np.tile(np.arange(len(flat)), len(values))
        places = rows.astype(np.int32), np.concatenate(columns).astype(np.int32)
        matrix = sparse.csc_matrix((np.concatenate(values), places), shape=(len(flat),) * 2)
        matrix.eliminate_zeros()
        return matrix + self._travel_jacobian(state)

    def _travel_jacobian(self, state: np.ndarray) -> Any:
        from scipy import sparse

        travel, weight = self.travel, self.work.packed.compiled.program.weight
        regions, share = self.work.regions, travel.per_person
        if travel.coupling == COUNTS:
            share = 1 / np.maximum(weight @ state[: len(weight)], 1e-9)
        leave = travel.departures[travel.region_row[self.day]] * share
        if travel.coupling == COMMUTING or leave.max() * weight.max() < _FAST_TRAVEL:
            return 0
        group = np.repeat(np.arange(len(travel.starts) - 1), np.diff(travel.starts).astype(int))
        destination = travel.owner[SLICE * group + np.arange(len(group)) % SLICE]
        origin = np.append(np.argsort(travel.place), regions)[travel.other // LANES]
        flow = travel.flow[travel.flow_row[self.day]]
        flows = sparse.csc_matrix((flow, (destination, origin)), shape=(regions + 1,) * 2)
        moving = flows[:regions, :regions] @ sparse.diags(share) - sparse.diags(leave)
        weights = np.append(weight, np.zeros(self.shape[0] - len(weight)))
        jacobian = sparse.kron(sparse.diags(weights), moving, format="csc")
        if travel.coupling == COUNTS:  # one more traveller in a compartment takes another's seat
            parts = (sparse.diags(each * share) for each in weights[:, None] * state)
            seats = sparse.vstack([moving @ part for part in parts])
            jacobian -= sparse.kron(weights[None], seats, format="csc")
        return jacobian


def _finishes(solver: Any, most_steps: int, least: np.ndarray) -> bool:
    """Tell whether it reaches the day's end, or a count below `least`, after which it need not."""
    time, people, tries, struggles = solver.t, solver.y[: least.size], 0, 0
    for step in range(1, most_steps + 1):
        try:
            solver.step()
        except RuntimeError as error:
            if "singular" not in str(error):  # SuperLU has no error class of its own
                raise
            return False
        if solver.status != "running":
            break
        if step % _STEPS_A_LOOK == 0:
            now = solver.y[: least.size]
            if (now < least.ravel()).any():
                return True
            # Short steps are sound while something changes fast. At a jump nothing does, and
            # near a division by zero each step takes many tries.
            if solver.t - time < _STILL:
                struggles += solver.nfev - tries > _TRIES_A_STEP * _STEPS_A_LOOK
                if struggles > _STRUGGLES or np.allclose(now, people, _STILL, 100 * solver.atol):
                    return False
            else:
                struggles = 0
            time, people, tries = solver.t, now, solver.nfev
    return bool(solver.status == "finished")


def _slack(before: np.ndarray, work: Workspace, rtol: float, atol: float) -> np.ndarray:
    """Return how far below zero the solver's error can take each count."""
    return 10 * (atol + rtol * before[: work.compartments])


def _lift_to_zero(work: Workspace, frames: np.ndarray, day: int, rtol: float, atol: float) -> None:
    """Lift values that are below zero within tolerance, at the largest compartment's cost."""
    after = frames[1, : work.compartments]
    short = np.maximum(-after, 0.0)
    too_far = short > _slack(frames[0], work, rtol, atol)
    if too_far.any():
        work.scratch.fault[:] = day, *np.argwhere(too_far)[0]
        check_status(work, OVERDRAWN, frames, day)
    after += short
    largest = after.argmax(axis=0), np.arange(work.regions)
    after[largest] = np.maximum(after[largest] - short.sum(axis=0), 0.0)
