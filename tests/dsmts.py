"""The Discrete Stochastic Model Test Suite (Evans, Gillespie and Wilkinson, 2008)."""

import json

import numpy as np
import pandas as pd

import metapop as mp

# A correct simulator keeps every score of the ten cases below these, over 99% of the time.
MOST_Z, MOST_Y = 4.5, 5


def cases(data):
    return json.loads((data / "dsmts" / "cases.json").read_text(encoding="utf-8"))


def scores(data, number, method, runs, together=200):
    """Return the largest score of a day's mean, and of its variance, allowing for heavy tails.

    `together` is how many of the runs are unconnected regions of one graph.
    """
    case, known = cases(data)[number], pd.read_csv(data / "dsmts" / f"{number}-results.csv")[1:]
    model = mp.Model(case["transitions"], params=case["params"], infected=[])
    G = mp.region_graph(dict.fromkeys(range(together), 100))
    sim = mp.Simulator(G, model, initial=dict.fromkeys(G, case["initial"]), days=50, method=method)

    def keep(result):
        return [result[each].to_numpy()[1:] for each in case["species"].values()]

    found, worst = np.concatenate(sim.ensemble(runs // together, seed=1, keep=keep), axis=2), [0, 0]
    for name, counts in zip(case["species"], found, strict=True):
        gap = (counts - known[[f"{name}-mean"]].to_numpy()) / known[[f"{name}-sd"]].to_numpy()
        square = (gap**2).mean(axis=1)
        kurtosis = (gap**4).mean(axis=1) / square**2
        worst[0] = max(worst[0], abs(gap.mean(axis=1)).max() * runs**0.5)
        if not case.get("mean_only"):
            worst[1] = max(worst[1], (abs(square - 1) * np.sqrt(runs / (kurtosis - 1))).max())
    return worst
