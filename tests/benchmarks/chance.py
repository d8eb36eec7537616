"""How far method "stochastic" is from "exact", and both from the truth. Takes about 6 minutes."""

import os
from pathlib import Path

import numpy as np

from tests import dsmts
from tests.benchmarks.timing import print_table
from tests.chance_cases import CASES, chancy, gaps, ks, outcomes

RUNS, TOGETHER = 4000, 200


def suite(data):
    for number, case in dsmts.cases(data).items():
        # Runs on their own are mostly drawn event by event, and runs together in leaps.
        ways = [("exact", 1), ("stochastic", 1), ("stochastic", TOGETHER)]
        scores = [dsmts.scores(data, number, method, RUNS, together) for method, together in ways]
        passed = all(z < dsmts.MOST_Z and y < dsmts.MOST_Y for z, y in scores)
        shown = [f"{z:.1f}, {y:.1f}" if y else f"{z:.1f}" for z, y in scores]
        yield int(number), case["about"], *shown, "yes" if passed else "NO"


def samples(case, runs=RUNS):
    methods = enumerate(["stochastic", "exact"])
    return [case.sample(method, TOGETHER, runs // TOGETHER, seed) for seed, method in methods]


def moments():
    for name, case in CASES.items():
        ours, theirs = samples(case)
        scores = np.array([gaps(ours[each], theirs[each]) for each in ours])
        yield name, scores[:, 0].size, *(f"{abs(scores[:, k]).max():.1f}" for k in (0, 1))


def close_up():
    """Where leaps are at their worst: counts just above 40 that turn over nearly by half a day."""
    for name in ("Growth past 40", "Decay past 40", "Steady near 40", "Fast travel"):
        ours, theirs = (
            np.array([sample[each] for each in CASES[name].model.compartments])
            for sample in samples(CASES[name], 200_000)
        )
        varied = theirs.var(axis=-1) > 1
        ours, theirs = ours[varied], theirs[varied]
        mean = abs(ours.mean(axis=-1) - theirs.mean(axis=-1)) / theirs.std(axis=-1)
        variance = abs(ours.var(axis=-1) / theirs.var(axis=-1) - 1)
        yield name, f"{mean.max():.3f} SD", f"{variance.max():.1%}"


def distributions():
    for coupling in ("counts", "rates", "commuting"):
        ours, theirs = map(outcomes, samples(chancy(coupling)))
        yield coupling, *(f"{ks(ours[each], theirs[each]):.2f}" for each in ours)


if __name__ == "__main__":
    print_table(["Case", "Values", "Largest score of a mean", "Of a variance"], moments())
    print_table(["KS p-value", "Final size", "Extinction", "Arrival"], distributions())
    print_table(["200,000 runs", "Largest gap in a mean", "In a variance"], close_up())
    if "METAPOP_TEST_DATA" in os.environ:
        headings = ["Case", "", "Exact: Z, Y", "Default, alone", "Default, together", "Passes"]
        print_table(headings, suite(Path(os.environ["METAPOP_TEST_DATA"])))
