"""Small worlds in which a leap could go wrong, and how to tell two samples of them apart.

Most have counts on both sides of 40, below which method "stochastic" draws single events.
"""

from dataclasses import dataclass, field

import networkx as nx
import numpy as np
from scipy import stats

import metapop as mp

SEIR = mp.models.SEIR(beta=0.5, sigma=0.2, gamma=0.2)
SIR = mp.models.SIR(beta=0.6, gamma=0.25)


def model(*transitions, **options):
    return mp.Model(list(transitions), **{"infected": []} | options)


@dataclass(frozen=True)
class Case:
    model: mp.Model
    states: list  # for each region, its population and the compartments besides the first
    days: int
    flows: list = field(default_factory=list)
    coupling: str = "rates"
    outside: float = 0  # each region's outflow and inflow

    def graph(self, copies):
        """Unconnected copies, which serve as independent runs."""
        G = nx.DiGraph(coupling=self.coupling)
        for k in range(copies):
            for i, (people, state) in enumerate(self.states):
                around = {"outflow": self.outside, "inflow": self.outside}
                G.add_node((k, i), population=people, state=state, **around)
            G.add_edges_from(((k, i), (k, j), {"flow": flow}) for i, j, flow in self.flows)
        return G

    def sample(self, method, copies, runs=1, seed=1):
        """Return each compartment, N, imports and incidence, as (days, regions, copies * runs)."""
        sim = mp.Simulator(self.graph(copies), self.model, days=self.days, method=method)
        names = [*self.model.compartments, "N"]
        names += ["imports", "incidence(infected)"] if self.model.infected else []

        def keep(result):
            tables = np.array([result[name].to_numpy()[1:] for name in names])
            return tables.reshape(len(names), self.days, copies, -1).swapaxes(2, 3)

        parts = sim.ensemble(runs, seed=seed, keep=keep)
        return dict(zip(names, np.concatenate(parts, axis=3), strict=True))


def _towns(coupling):
    states = [(3000, {"I": 3}), (5000, {}), (40, {})]
    flows = [(0, 1, 60.5), (1, 0, 60.5), (1, 2, 2.5), (2, 1, 2.5)]
    return Case(SIR, states, 40, flows, coupling, outside=1.5)


def _cities(coupling):
    states = [(20_000, {"E": 60, "I": 40, "R": 6000}), (8000, {"R": 30}), (30_000, {"R": 90})]
    flows = [(0, 1, 1200), (1, 0, 900), (1, 2, 400), (2, 1, 100), (0, 2, 0.7), (2, 0, 300)]
    return Case(SEIR, states, 10, flows, coupling, outside=200)


_WEIGHTED = mp.Model(
    ["S -> I: 0.3 * S * I / N", "I -> R: 0.1 * I"], travel={"S": 1, "I": 0.3, "R": 2}
)
_SHEDDING = model("S -> I: 1e-5 * W * S", "I -> R: 0.5 * I", "-> W: 20 * I", "W -> : 0.8 * W")
_POLICY = model("S -> I: where(I > 300, 0.15, 0.5) * S * I / N", "I -> R: 0.2 * I")
_SEASONS = model("-> X: 300 * (1 + sin(4 * t)) * (t > 0.3)", "X -> Y: 0.7 * X")

CASES = {
    "One outbreak": Case(SEIR, [(3000, {"I": 5})], 80),
    "Growth past 40": Case(SEIR, [(1e6, {"E": 46, "I": 41})], 8),
    "Fast growth": Case(mp.models.SIR(beta=3, gamma=1), [(5000, {"I": 70})], 6),
    "Decay past 40": Case(model("A -> B: 0.45 * A", "B -> C: 0.3 * B"), [(400, {})], 10),
    "Slow decay": Case(model("A -> B: 0.1 * A"), [(44, {})], 3),
    "Steady near 40": Case(
        model("-> A: 24", "A -> B: 0.45 * A", "B -> : 0.48 * B"), [(100, {"B": 48})], 10
    ),
    "Shedding": Case(_SHEDDING, [(4000, {"I": 10})], 10),
    "A difference of large counts": Case(
        model("-> B: 2", "-> D: 3 * max(200 * B - D, 0)"), [(0, {})], 6
    ),
    "A threshold": Case(_POLICY, [(1e5, {"I": 100})], 10),
    "Rates in t": Case(_SEASONS, [(0, {})], 5),
    "Fast travel": Case(SIR, [(300, {}), (90, {})], 5, [(0, 1, 60), (1, 0, 40)]),
    **{f"Towns, {each}": _towns(each) for each in ("counts", "rates", "commuting")},
    **{f"Cities, {each}": _cities(each) for each in ("counts", "rates", "commuting")},
    "Travel weights": Case(
        _WEIGHTED,
        [(9000, {"I": 3000, "R": 2000}), (6000, {"I": 200, "R": 100})],
        5,
        [(0, 1, 900), (1, 0, 700)],
        "counts",
    ),
}


def chancy(coupling):
    """A quarter of these outbreaks die out at once, and nearly all the rest within the run."""
    states, flows = [(1500, {"I": 2}), (500, {})], [(0, 1, 4.5), (1, 0, 4.5)]
    return Case(mp.models.SIR(beta=1, gamma=0.5), states, 70, flows, coupling)


def gaps(ours, theirs):
    """Return how far the means and the variances are apart, in standard errors, cell by cell."""
    scores = []
    for power in (1, 2):
        a, b = (x if power == 1 else (x - x.mean(-1, keepdims=True)) ** 2 for x in (ours, theirs))
        error = np.sqrt(a.var(-1) / a.shape[-1] + b.var(-1) / b.shape[-1])
        scores.append((a.mean(-1) - b.mean(-1)) / np.maximum(error, 1e-9))
    return scores


def outcomes(sample):
    """Each run's final size, day of extinction, and day of arrival in the last region."""
    ill = sum(sample[name] for name in ("E", "I") if name in sample)

    def first(happened):
        return np.where(happened.any(axis=0), happened.argmax(axis=0), len(ill))

    return {
        "final size": sample["R"][-1].sum(axis=0),
        "extinction": first(ill.sum(axis=1) == 0),
        "arrival": first(ill[:, -1] > 0),
    }


def ks(ours, theirs):
    return stats.ks_2samp(ours, theirs, method="asymp").pvalue
