"""Why a solver has all but stopped."""

import numpy as np

from metapop._support import day_text
from metapop.engine._inputs import on_step
from metapop.engine._methods._workspace import Workspace
from metapop.errors import SimulationError
from metapop.model import equations_of, evaluate, switches_in


def switches_at(work: Workspace, frame: np.ndarray, day: int) -> dict[str, int]:
    """Return the model's lines that have a threshold where the frame is, each with a region."""
    equations, found = equations_of(work.model), {}
    commuting = work.network.coupling == "commuting"
    values = on_step(work.tables, day, work.regions)
    values["t"] = work.scratch.registers[work.compartments]
    for state in [frame, work.scratch.present] if commuting else [frame]:
        people = dict(zip(work.model.compartments, state, strict=False))
        value_of = equations.lookup((values | people).__getitem__)
        for switch in switches_in(equations):
            with np.errstate(all="ignore"):
                across = evaluate(switch.across, value_of)
            # Exactly at it are the regions that nothing has reached.
            for i in np.flatnonzero((abs(across) <= 2) & (across != 0))[:1]:
                found[switch.line] = int(i)
    return found


def stalled(work: Workspace, frame: np.ndarray, day: int) -> SimulationError:
    """Word the error of a day that no solver can cross. It has come as far as `frame`."""
    head = f"the solver cannot cross {day_text(work.calendar.steps[day])}: its steps stay too short"
    way_out = "Or use method 'daily' or 'stochastic', which cross any threshold."
    for line, i in switches_at(work, frame, day).items():
        return SimulationError(
            f"{head} where this switches back and forth in region {work.network.index.label(i)}"
            f"\n    {line}\nMake the change gradual: 1 / (1 + (1000 / I)**20) is a smooth form of "
            f"I > 1000. {way_out}"
        )
    people = frame[: work.compartments]
    c, i = divmod(int(np.abs(people).argmax()), work.regions)
    if not abs(people[c, i]) < 1e3 * max(1.0, work.packed.inputs.initial.sum()):
        return SimulationError(
            f"{head} as {work.model.compartments[c]} grows without bound in region "
            f"{work.network.index.label(i)}, to {people[c, i]:.6g} by then. Check the rates "
            "that add to it."
        )
    return SimulationError(
        f"{head}. Look for a rate that switches at a threshold, swings many times a day or "
        f"divides by a count near zero, and make it gradual. {way_out}"
    )
