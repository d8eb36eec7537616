"""Time a run advanced a day at a time, and `replace`, beside one run and a new Simulator."""

from functools import partial

import metapop as mp
from tests.benchmarks.timing import best_of, duration, print_table
from tests.benchmarks.workloads import SIZES, make_workload


def day_by_day(sim, days):
    run = sim.start()
    for _ in range(days):
        run.advance(1)
    return run.result()


def rows():
    work = make_workload(*SIZES["W2"])
    G = work.graph()
    for options in ({}, {"method": "daily"}, {"method": "stochastic", "steps_per_day": 1}):
        sim = work.simulator(G, **options)
        step = f'120 calls of `advance(1)`, `"{options.get("method", "ode")}"`'
        yield step, "One run", *best_of(partial(day_by_day, sim, work.days), sim.run)
    sim, build = work.simulator(G), partial(work.simulator, G)
    changes = {
        "`replace(params=...)`": {"params": {"beta": 0.4}},
        "`replace` with a cut in travel": {"interventions": [mp.Intervention(30, travel=0.5)]},
    }
    for step, arguments in changes.items():
        yield step, "A new `Simulator`", *best_of(partial(sim.replace, **arguments), build)


if __name__ == "__main__":
    print_table(
        ["On W2", "Time", "Against", "Ratio"],
        ((step, duration(a), rival, f"{a / b:.2g}×") for step, rival, a, b in rows()),
    )
