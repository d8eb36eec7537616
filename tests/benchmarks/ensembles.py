"""Stochastic SEIR runs on China's 368 cities, 1 to 23 January 2020. Needs METAPOP_TEST_DATA."""

import argparse
import json
import os
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from subprocess import PIPE, Popen

import numpy as np

import metapop as mp
from tests.benchmarks.timing import best_of, duration, in_turn, print_table, seconds, traced_peak
from tests.benchmarks.workloads import RATES
from tests.chance_cases import ks
from tests.real_graphs import city_graph

# Started in a checkout, this imports that checkout's metapop. For each seed that it reads, it
# prints the time of 100 runs, and each one's arrival days.
WORKER = """
import json, os, pathlib, sys, time
import metapop as mp
from tests.benchmarks.workloads import RATES
from tests.real_graphs import city_graph
G = city_graph(pathlib.Path(os.environ["METAPOP_TEST_DATA"]))
sim = mp.Simulator(G, mp.models.SEIR(**RATES), initial={"Wuhan": {"I": 100}}, method="stochastic")
sim.run()
for seed in sys.stdin:
    began = time.perf_counter()
    runs = sim.ensemble(100, seed=int(seed), keep=mp.Result.arrival)
    taken = time.perf_counter() - began
    days = [each.sort_index().dt.day_of_year.mod(365).fillna(99).tolist() for each in runs]
    print(json.dumps([taken, days]), flush=True)
"""


def rows(sim):
    def ensemble(runs, keep=mp.Result.arrival, **options):
        return lambda: sim.ensemble(runs, seed=1, keep=keep, **options)

    sim.run()
    yield "1,000 runs, keeping arrivals", duration(seconds(ensemble(1000))), ""
    one, two = best_of(ensemble(200, workers=1), ensemble(200, workers=2), rounds=3)
    yield "Speed on two cores, over one", f"{one / two:.2f}×", "1.7×"
    few, many = (traced_peak(ensemble(runs, keep=lambda _: None)) for runs in (100, 1000))
    yield "Peak memory of 1,000 runs over 100, keeping nothing", f"{many / few:.2f}×", "1.2×"


def ask(worker, arrivals):
    print(len(arrivals), file=worker.stdin, flush=True)
    taken, days = json.loads(worker.stdout.readline())
    arrivals += days
    return taken


def against(other):
    with ExitStack() as stack:
        timers, days = [], ([], [])
        for checkout, arrivals in zip((other, Path(__file__).parents[2]), days, strict=True):
            worker = Popen(
                [sys.executable, "-c", WORKER], stdin=PIPE, stdout=PIPE, text=True, cwd=checkout
            )
            timers.append(partial(ask, stack.enter_context(worker), arrivals))
        theirs, ours = np.min([in_turn(*timers, rounds=2) for _ in range(5)], axis=0)
    yield "Speed over the other checkout", f"{theirs / ours:.1f}×", "15×"
    old, new = map(np.array, days)
    reached = [(each < 99).sum(axis=1) for each in (old, new)]
    yield "Cities reached, there and here", f"{reached[0].mean():.1f}, {reached[1].mean():.1f}", ""
    least = min(ks(a, b) for a, b in zip(old.T, new.T, strict=True))
    yield "Least KS p of a city's arrival day", f"{least:.3f}", f"{0.05 / old.shape[1]:.4f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--checkout", type=Path, help="a clone at a commit to compare with")
    other = parser.parse_args().checkout
    if "METAPOP_TEST_DATA" not in os.environ:
        sys.exit("Set METAPOP_TEST_DATA to the folder of reference data.")
    G, model = city_graph(Path(os.environ["METAPOP_TEST_DATA"])), mp.models.SEIR(**RATES)
    sim = mp.Simulator(G, model, initial={"Wuhan": {"I": 100}}, method="stochastic")
    print_table(
        ["Ensemble", "Measured", "Target"], [*rows(sim), *(against(other) if other else [])]
    )


if __name__ == "__main__":
    main()
