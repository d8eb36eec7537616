"""Time the warm runs of this tree beside those of another checkout, such as the last release."""

import argparse
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from subprocess import PIPE, Popen

from tests.benchmarks.timing import duration, in_turn, print_table

# Every run that the table of warm ratios has on metapop's side.
RUNS = [
    *((name, coupling) for name in ("W1", "W2") for coupling in ("rates", "commuting")),
    ("W3", "rates"),
    *(("W4", coupling) for coupling in ("rates", "commuting", "counts")),
]
# Started in a checkout, this imports that checkout's metapop. It prints a time for each line read.
WORKER = """
import sys
from tests.benchmarks.timing import burst
from tests.benchmarks.workloads import SIZES, make_workload
name, coupling = sys.argv[1:]
work = make_workload(*SIZES[name])
options = {"method": "stochastic", "steps_per_day": 1} if name == "W4" else {}
sim = work.simulator(work.graph(coupling), **options)
sim.run()
for _ in sys.stdin:
    print(burst(sim.run), flush=True)
"""


def ask(worker):
    print(file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def rows(other):
    for name, coupling in RUNS:
        with ExitStack() as stack:
            timers = []
            for checkout in (other, Path(__file__).parents[2]):
                command = [sys.executable, "-c", WORKER, name, coupling]
                worker = Popen(command, stdin=PIPE, stdout=PIPE, text=True, cwd=checkout)
                timers.append(partial(ask, stack.enter_context(worker)))
                timers[-1]()  # wait until it has compiled
            theirs, ours = in_turn(*timers, rounds=20)
        yield name, coupling, duration(theirs), duration(ours), f"{ours / theirs:.2f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a clone at the commit to compare with")
    headings = ["Workload", "Coupling", "Other checkout", "This one", "This over other"]
    print_table(headings, rows(parser.parse_args().checkout))
