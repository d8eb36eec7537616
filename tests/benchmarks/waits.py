"""What users wait for besides a warm run, and how that grows with the size of the job."""

import os
import tempfile
import time

import networkx as nx
import numpy as np

import metapop as mp
from tests.benchmarks.timing import best_of, duration, peak_bytes, python, seconds, traced_peak
from tests.benchmarks.workloads import RATES, SIZES, make_workload

W1_RUN = """
from tests.benchmarks.workloads import SIZES, make_workload
make_workload(*SIZES["W1"]).simulator(method={!r}).run()["R"]
"""


def waits():
    """Yield what was measured, the figure and the target."""
    (usage,) = best_of(lambda: python("-m", "metapop", "--help"), rounds=3)
    yield "`metapop --help`", duration(usage), "0.5 s"
    with tempfile.TemporaryDirectory() as cache:

        def process(method):
            return python("-c", W1_RUN.format(method), env=os.environ | {"METAPOP_CACHE": cache})

        for method in ("ode", "daily", "stochastic", "exact"):
            first = seconds(lambda method=method: process(method))
            yield f"First `{method}` run after installing", duration(first), "30 s"
        yield "A later process, to a W1 result", duration(*best_of(lambda: process("ode"))), "2 s"
    yield from _building("W2", "1 s")
    yield from _building("W3", "8 s")
    yield from _tenfold()
    taken, peak = python("-m", "tests.benchmarks.waits").split()
    figure = f"{duration(float(taken))}, {float(peak) / 1e9:.1f} GB"
    yield "50,000 regions, 2 million constant edges, 365 days", figure, "2 min, 4 GB"


def _building(name, target):
    work = make_workload(*SIZES[name])
    G = work.graph()
    (taken,) = best_of(lambda: work.simulator(G), rounds=3)
    yield f"`Simulator(...)` for {name}", duration(taken), target
    if name == "W3":
        peak = traced_peak(lambda: work.simulator(G).run())
        yield (
            "Its peak memory with one run, over the flow array",
            _times(peak / work.flow.nbytes),
            "3×",
        )


def _tenfold():
    def job(degree=100, days=30, runs=0):
        work = make_workload(1000, days, 3e4, degree)
        G = work.graph()
        if not runs:
            return lambda: work.simulator(G).run()
        sim = work.simulator(G, method="stochastic", steps_per_day=1)
        return lambda: sim.ensemble(runs, seed=1, keep=mp.Result.arrival)

    for what, small, large in [
        ("edges", job(degree=30), job(degree=300)),
        ("days", job(days=30), job(days=300)),
        ("runs", job(degree=10, runs=40), job(degree=10, runs=400)),
    ]:
        quick, slow = best_of(small, large, rounds=3)
        memory = traced_peak(large) / traced_peak(small)
        yield (
            f"Ten times the {what}: time, memory",
            f"{_times(slow / quick)}, {_times(memory)}",
            "12×",
        )


def _times(ratio):
    return f"{ratio:.1f}×"


def _huge():
    """Print the seconds and bytes of the whole job, on random edges: the slowest kind."""
    began, rng, regions = time.perf_counter(), np.random.default_rng(0), 50_000
    G = nx.DiGraph(coupling="rates")
    G.add_nodes_from(range(regions), population=20_000)
    for i in range(regions):
        others = (i + 1 + rng.choice(regions - 1, 40, replace=False)) % regions
        G.add_edges_from(((i, j) for j in others.tolist()), flow=5.0)
    mp.simulate(G, mp.models.SEIR(**RATES), initial={0: {"I": 100}}, days=365).arrival()
    print(time.perf_counter() - began, peak_bytes())


if __name__ == "__main__":
    _huge()
