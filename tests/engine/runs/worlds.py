"""A simulator for each way in which a method can advance a run."""

import functools

import numpy as np
import pandas as pd

import metapop as mp
from tests.benchmarks.workloads import make_workload

DAYS = 12
STEPS = pd.date_range("2024-03-02", periods=DAYS)
PEOPLE = {"A": 5000.5, "B": 3000, "C": 800}
SEASONAL = mp.Model(
    ["S -> I: beta * (1 + sin(t) / 2) * S * I / N", "I -> R: gamma * I", "-> S: 2"],
    params={"beta": 0.6, "gamma": 0.2},
)
STIFF = mp.Model(
    ["S -> I: beta * S * I / N", "I -> R: gamma * I", "R -> I: gamma * R"],
    params={"beta": 0.6, "gamma": pd.Series([0.2] * 2 + [1e5] * 4 + [0.2] * 6, STEPS)},
)


def sir(t, state, params):
    new = params["beta"] * state["S"] * state["I"] / sum(state.values())
    return {"S": -new, "I": new - 0.2 * state["I"], "R": 0.2 * state["I"]}


FUNCTION = mp.Model.from_function(sir, list("SIR"), params={"beta": 0.6})
WORLDS = [
    *(
        (m, c, "seasonal")
        for m in ("ode", "daily", "stochastic", "exact")
        for c in ("counts", "rates", "commuting")
    ),
    *(("ode", "rates", model) for model in ("stiff", "function", "dense")),
    ("daily", "counts", "function"),
]


def graph(coupling="rates"):
    flows = [("A", "B", pd.Series(np.linspace(20, 90, DAYS), STEPS)), ("B", "A", 40), ("B", "C", 9)]
    return mp.region_graph(PEOPLE, flows, coupling=coupling)


@functools.cache
def simulator(method="ode", coupling="rates", model="seasonal"):
    if model == "dense":  # flows in blocks of singles
        return make_workload(90, DAYS, 1e5).simulator()
    return mp.Simulator(
        graph(coupling),
        {"seasonal": SEASONAL, "stiff": STIFF, "function": FUNCTION}[model],
        initial={"A": {"I": 30}},
        interventions=[mp.Intervention(4, 8, regions=["A"], scale={"beta": 0.5}, travel=0.3)],
        method=method,
        seed=7,
    )


def assert_same(found, expected):
    """Compare all that two results hold, to the last bit, on the days of the first."""
    counted = ["imports", *(["incidence(I)"] if found.model.transitions else [])]
    for name in [*found.model.compartments, *found.model.params, "t", *counted]:
        rows = found[name]
        pd.testing.assert_frame_equal(rows, expected[name][: len(rows)], check_exact=True)
    assert (found.method, found.seed) == (expected.method, expected.seed)
