"""The smallest runs that show most faults."""

import warnings
from contextlib import contextmanager

import metapop as mp

SIR = mp.models.SIR(beta=0.4, gamma=0.2)
FIRST = {"A": {"I": 100}}


def one():
    return mp.region_graph({"A": 1e6})


def twins(model=SIR, **options):
    G, initial = mp.region_graph({"A": 1000, "B": 1000}), FIRST | {"B": {"I": 100}}
    return mp.Simulator(G, model, initial=initial, days=30, **options)


@contextmanager
def unwarned():
    with warnings.catch_warnings(action="ignore", category=mp.MetapopWarning):
        yield
