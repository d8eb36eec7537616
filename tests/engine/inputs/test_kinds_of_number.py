"""Decimals and Fractions past the graph, and day numbers beside keys such as 01."""

from decimal import Decimal
from fractions import Fraction

import pandas as pd
import pytest

import metapop as mp

SIR, FIRST = mp.models.SIR(beta=0.4, gamma=0.2), {"01": {"I": 5}}
TOWNS = pd.DataFrame({"population": 1000, "lat": 0, "lon": [0, 1, 3]}, ["01", "02", "03"])


def infected(beta, days):
    G = mp.region_graph(TOWNS)
    return mp.simulate(G, SIR, initial=FIRST, days=days, params={"beta": beta})["I"]


def test_numbers_that_cover_the_run_are_days_and_others_are_codes():
    beta = pd.Series([0.9, 0.1, 0.1], [1, 2, 3])
    assert infected(beta, 3).equals(infected(beta.rename_axis("day"), 3))
    assert infected(beta, 4).equals(infected(beta.set_axis(TOWNS.index), 4))


@pytest.mark.parametrize("kind", [Decimal, Fraction])
def test_series_and_exponents_may_be_decimals_or_fractions(kind):
    beta = pd.Series([0.5, 0.25, 0.125], [1, 2, 3]).rename_axis("day")
    assert infected(beta.map(kind), 3).equals(infected(beta, 3))
    sim = mp.Simulator(mp.region_graph(TOWNS), SIR, initial=FIRST, days=5)
    seen = sim.run()["I"]["01"]
    fitted = mp.fit(sim, seen.map(kind), "I", mp.Free("beta", 0.1, 1))
    assert fitted.result["I"]["01"].tolist() == pytest.approx(seen.tolist(), rel=1e-3)
    flows = mp.gravity_flows(TOWNS, share=kind("0.1"), distance_power=kind(2))
    assert flows["flow"].sum() == pytest.approx(300)
    assert mp.radiation_flows(TOWNS, share=kind("0.1"))["flow"].sum() == pytest.approx(300)
