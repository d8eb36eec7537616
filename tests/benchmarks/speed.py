"""Time metapop beside plain SciPy and NumPy, and beside each peer that is installed."""

import argparse
import os
import platform
import sys

import numpy as np

from tests.benchmarks.peers import PEERS, race
from tests.benchmarks.timing import best_of, duration, print_table
from tests.benchmarks.waits import waits
from tests.benchmarks.workloads import SIZES, make_workload, numpy_sampler, scipy_solver

TARGETS = {
    ("W1", "SciPy"): 40,
    ("W1", "diffrax"): 1.5,
    ("W2", "SciPy"): 15,
    ("W2", "diffrax"): 2,
    ("W3", "SciPy"): 15,
    ("W3", "diffrax"): 4,
    ("W4", "NumPy"): 10,
    ("W4, one step a day", "NumPy"): 10,
    ("W4, one step a day", "laser-measles"): 1,
}


def races(title, pythons):
    """Yield the other side's name, its seconds and ours, and both errors where they are known."""
    name, _, steps = title.partition(",")
    work = make_workload(*SIZES[name])
    if name == "W4":
        options, exact = {"method": "stochastic", "steps_per_day": 1 if steps else None}, None
        rival, baseline = "NumPy", numpy_sampler(work)
    else:
        options, exact = {}, scipy_solver(work, "DOP853", 1e-11, 1e-11)()
        rival, baseline = "SciPy", scipy_solver(work)

    def error(final):
        return np.nan if exact is None else np.abs(np.asarray(final) / exact - 1).max()

    sim = work.simulator(**options)
    our_error = error(sim.run()["R"].iloc[-1])
    yield rival, *best_of(baseline, sim.run), error(baseline()), our_error
    if title == "W4":  # the peers take one step a day
        return
    for peer in (peer for peer, (*_, workloads) in PEERS.items() if name in workloads):
        same, ours = peer == "diffrax", sim
        if not same:
            nearest = work.graph("counts" if peer == "Epymorph" else "commuting")
            ours = work.simulator(nearest, **options)
        if outcome := race(peer, name, pythons, ours.run):
            *times, final = outcome
            yield peer, *times, *((error(final), our_error) if same else (np.nan, np.nan))


def draw_chart(ratios, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 0.3 * len(ratios) + 0.9), layout="constrained")
    axes = figure.subplots()
    labels = [f"{name}: {rival}" for name, rival in ratios]
    bars = axes.barh(labels, np.subtract(list(ratios.values()), 1), left=1, color="#3b75af")
    axes.bar_label(bars, [f"{ratio:.3g}×" for ratio in ratios.values()], padding=3)
    axes.set(xscale="log", xlabel="Their time over metapop's (log scale)")
    axes.set_xlim(min(1, *ratios.values()), 2 * max(ratios.values()))
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", nargs="*", default=[], help="other Pythons that have peers")
    parser.add_argument("--chart", help="a picture to write")
    parser.add_argument("--warm-only", action="store_true", help="leave out the second table")
    arguments, ratios = parser.parse_args(), {}

    def rows():
        for name in [*SIZES, "W4, one step a day"]:
            for rival, theirs, ours, *errors in races(name, [sys.executable, *arguments.python]):
                ratio, target = theirs / ours, TARGETS.get((name, rival))
                ratios[name, rival] = ratio
                goal = f"{target}×" + ("" if ratio >= target else ", missed") if target else ""
                shown = ["" if np.isnan(error) else f"{error:.0e}" for error in errors]
                yield name, rival, duration(theirs), duration(ours), f"{ratio:.3g}×", goal, *shown

    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    headings = ["Workload", "Against", "Theirs", "metapop", "Ratio", "Target"]
    print_table([*headings, "Their error", "Our error"], rows())
    if arguments.chart:
        draw_chart(ratios, arguments.chart)
    if not arguments.warm_only:
        print_table(["Step", "Measured", "Target"], waits())


if __name__ == "__main__":
    main()
