"""Time method "exact" beside rebop, if that is installed, and see how an event's cost grows."""

import importlib.util
import itertools

import metapop as mp
from tests.benchmarks.timing import best_of, duration, print_table

SIZE, RATES, LEAVING, FIRST_CASES, DAYS = 10_000, {"beta": 0.4, "gamma": 0.2}, 0.005, 10, 200
TARGETS = {10: "1×", 50: "4×"}


def edges(patches):
    return [(i, (i + side) % patches) for i in range(patches) for side in (-1, 1)]


def ring(patches, initial, days=DAYS):
    flows = [(*edge, LEAVING * SIZE) for edge in edges(patches)]
    G = mp.region_graph(dict.fromkeys(range(patches), SIZE), flows, coupling="rates")
    return mp.Simulator(G, mp.models.SIR(**RATES), initial=initial, days=days, method="exact")


def rebop_ring(patches):
    """The same ring. Infection is by mass action, which is rebop's quickest way."""
    import rebop

    peer, first = rebop.Gillespie(), {f"S{i}": SIZE for i in range(patches)}
    first.update(S0=SIZE - FIRST_CASES, I0=FIRST_CASES)
    for susceptible, ill, well in ([f"{name}{i}" for name in "SIR"] for i in range(patches)):
        peer.add_reaction(RATES["beta"] / SIZE, [susceptible, ill], [ill, ill])
        peer.add_reaction(RATES["gamma"], [ill], [well])
    for (i, j), name in itertools.product(edges(patches), "SIR"):
        peer.add_reaction(LEAVING, [f"{name}{i}"], [f"{name}{j}"])
    return lambda: peer.run(first, tmax=DAYS, nb_steps=DAYS, rng=1, sparse=True)


def races():
    for patches, target in TARGETS.items():
        sim = ring(patches, {0: {"I": FIRST_CASES}}).replace(seed=1)
        sim.run()
        theirs, ours = best_of(rebop_ring(patches), sim.run, rounds=5)
        yield patches, duration(theirs), duration(ours), f"{theirs / ours:.1f}×", target


def costs():
    for patches, days in [(10, 1000), (100, 100), (1000, 10), (10_000, 2)]:
        sim = ring(patches, None, days)
        sim.run()
        (taken,) = best_of(sim.run, rounds=3)
        yield f"{patches:,}", f"{1e9 * taken / (2 * LEAVING * SIZE * patches * days):.0f} ns"


if __name__ == "__main__":
    if importlib.util.find_spec("rebop"):
        print_table(["Patches", "rebop", "metapop", "Ratio", "Target"], races())
    print_table(["Patches", "One journey"], costs())
