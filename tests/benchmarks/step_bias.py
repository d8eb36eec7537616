"""The bias of method "stochastic", in a population so large that chance hardly shows."""

import numpy as np

import metapop as mp
from tests.benchmarks.timing import print_table
from tests.benchmarks.workloads import RATES

PEOPLE = 1e14


def measures(**options):
    """Return the growth rate, the final size, and the day on which B has a millionth infected."""
    flows = [("A", "B", PEOPLE / 100), ("B", "A", PEOPLE / 100)]
    G = mp.region_graph({"A": PEOPLE, "B": PEOPLE}, flows, coupling="rates")
    first = {"A": {"I": PEOPLE * 1e-7}}
    result = mp.simulate(G, mp.models.SEIR(**RATES), initial=first, days=500, **options)
    infected = np.log(result["infected / N"].to_numpy()[1:61])
    everywhere = np.logaddexp(*infected.T)
    arrival = np.interp(np.log(1e-6), infected[:, 1], np.arange(1, 61))
    return (everywhere[59] - everywhere[29]) / 30, result["R"].iloc[-1].sum(), arrival


def rows():
    growth, size, arrival = measures(rtol=1e-10)
    for steps in (1, 4, 24, 96, None):
        found = measures(method="stochastic", steps_per_day=steps, seed=1)
        shares = f"{found[0] / growth - 1:+.1%}", f"{found[1] / size - 1:+.2%}"
        yield steps or "Not stated", *shares, f"{found[2] - arrival:+.2f} days, of {arrival:.0f}"


if __name__ == "__main__":
    print_table(["`steps_per_day`", "Growth rate", "Final size", "Arrival next door"], rows())
