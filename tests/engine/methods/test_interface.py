"""What the engine asks of a method, and what it may do with one."""

import numpy as np
import pytest

import metapop as mp
from metapop.engine import solver_of
from metapop.engine._methods import METHODS, Method, Workspace
from tests.engine.runs.worlds import DAYS, WORLDS, simulator


class Halving(Method):
    random = True

    def begin(self, state):
        self.rng = np.random.default_rng(self.stream)

    def advance(self, frames, day):
        for row in range(1, len(frames)):
            frames[row] = self.rng.binomial(frames[row - 1].astype(int), 0.5)


def test_a_new_method_needs_only_its_class_and_a_line_in_the_table(monkeypatch):
    monkeypatch.setitem(METHODS, "halving", Halving)
    G = mp.region_graph({"A": 1024})
    sim = mp.Simulator(G, mp.models.SI(beta=0), days=3, method="halving")
    finals = [run["S"].iloc[-1, 0] for run in sim.ensemble(100, seed=1)]
    assert (np.mean(finals), np.var(finals)) == (
        pytest.approx(128, abs=4),
        pytest.approx(112, rel=0.5),
    )
    result = sim.run()
    assert sim.run(seed=result.seed)["S"].equals(result["S"])
    with pytest.raises(mp.SimulationError, match="Did you mean 'halving'"):
        sim.replace(method="halve")


@pytest.mark.parametrize("world", WORLDS, ids="-".join)
def test_a_method_needs_no_more_than_two_frames(world):
    sim = simulator(*world)
    solver, expected = solver_of(sim), sim.start()
    inputs, stream = solver.inputs, np.random.SeedSequence(7, spawn_key=(0,))
    work = Workspace(solver.packed, inputs.schedule.applied_to(inputs.tables), None)
    method = METHODS[solver.method](work, solver.rtol, solver.steps_per_day, stream)
    frames = np.zeros((2, *work.frame_shape))
    people = frames[0, : work.compartments]
    people[:] = inputs.initial
    method.begin(people)
    for day in range(DAYS):
        method.advance(frames, day)
        frames[0] = frames[1]
    expected.advance(DAYS)
    assert people.T.tolist() == expected.state.to_numpy().tolist()
