"""England's commuters, and twenty years of measles."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metapop as mp


@pytest.mark.parametrize("method", ["ode", "daily", "stochastic"])
def test_commuting_takes_an_outbreak_across_england_and_moves_nobodys_home(reference_data, method):
    folder = reference_data / "england"
    G = mp.region_graph(folder / "population.csv", folder / "commuting.csv", coupling="commuting")
    model = mp.models.SEIR(beta=0.6, sigma=0.25, gamma=0.2)
    result = mp.simulate(
        G, model, initial={"Birmingham": {"I": 20}}, days=120, method=method, seed=1
    )
    people = pd.Series(nx.get_node_attributes(G, "population"))
    np.testing.assert_allclose(result["N"].iloc[-1], people, rtol=1e-12)
    arrival = result.arrival().rename(nx.get_node_attributes(G, "name"))
    assert arrival.count() == 315
    assert arrival["Solihull"] < arrival.median() < arrival["Copeland"]


def test_small_towns_have_more_weeks_without_measles_as_in_the_data(reference_data):
    folder = reference_data / "measles"
    towns = pd.read_csv(folder / "places.csv", index_col="name")
    towns["population"] = pd.read_csv(folder / "population.csv", index_col="year").mean().round()
    flows = mp.gravity_flows(towns, share=0.002, distance_power=1)
    # Of some 900,000 links, those that carry two people a day or more.
    G = mp.region_graph(towns, flows[flows["flow"] >= 2], coupling="rates")
    model = mp.Model(
        [
            "S -> E: beta * (1 + 0.2 * cos(2 * 3.14159 * t / 365)) * S * I / N",
            "E -> I: E / 8",
            "I -> R: I / 5",
            "-> S: mu * N",
            *(f"{name} -> : mu * {name}" for name in "SEIR"),
        ],
        params={"beta": 17 / 5, "mu": 0.018 / 365},
    )
    initial = {town: {"I": n * 2e-4, "R": n * 0.94} for town, n in towns["population"].items()}
    result = mp.simulate(
        G, model, initial=initial, days=20 * 365, method="stochastic", steps_per_day=2, seed=1
    )
    weekly = result["cumulative(I)"].iloc[::7].diff().iloc[1:]
    ours = (weekly == 0).mean()
    observed = (pd.read_csv(folder / "cases.csv.gz", index_col="time") == 0).mean()[ours.index]
    size = towns["population"][ours.index]
    assert (len(ours), ours["London"]) == (954, 0)
    for silent in (ours, observed):
        assert silent[size < 10_000].mean() > 2 * silent[size > 100_000].mean()
    assert stats.spearmanr(ours, observed).statistic > 0.5
