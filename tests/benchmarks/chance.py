"""How far method "stochastic" is from "exact", and both from the truth. Takes about 6 minutes."""

import os
from pathlib import Path

import numpy as np

from tests import dsmts
from tests.benchmarks.timing import print_table
from tests.chance_cases import CASES, gaps, ks, outcomes

RUNS, TOGETHER = 4000, 200


def suite(data):
    for number, case in dsmts.cases(data).items():
        # Runs on their own are mostly drawn event by event, and runs together in leaps.
        ways = [("exact", 1), ("stochastic", 1), ("stochastic", TOGETHER)]
        scores = [dsmts.scores(data, number, method, RUNS, together) for method, together in ways]
        passed = all(z < dsmts.MOST_Z and y < dsmts.MOST_Y for z, y in scores)
        shown = [f"{z:.1f}, {y:.1f}" if y else f"{z:.1f}" for z, y in scores]
        yield int(number), case["about"], *shown, "yes" if passed else "NO"


def against_exact():
    for name, case in CASES.items():
        ours, theirs = (
            case.sample(method, TOGETHER, RUNS // TOGETHER, seed)
            for seed, method in enumerate(["stochastic", "exact"])
        )
        scores = np.array([gaps(ours[each], theirs[each]) for each in ours])
        found = [outcomes(ours), outcomes(theirs)] if name.startswith(("One", "Towns")) else [{}]
        chances = [f"{ks(*(side[each] for side in found)):.2f}" for each in found[0]]
        worst = [f"{abs(scores[:, moment]).max():.1f}" for moment in (0, 1)]
        yield name, scores[:, 0].size, *worst, ", ".join(chances)


if __name__ == "__main__":
    headings = ["Case", "Values", "Largest score of a mean", "Of a variance"]
    print_table([*headings, "KS p: final size, extinction, arrival"], against_exact())
    if "METAPOP_TEST_DATA" in os.environ:
        headings = ["Case", "", "Exact: Z, Y", "Default, alone", "Default, together", "Passes"]
        print_table(headings, suite(Path(os.environ["METAPOP_TEST_DATA"])))
