import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PolyCollection

import metapop as mp
from metapop import plot
from tests.plot import cases
from tests.plot.reading import atlas_of, texts


def arrows(ax, G):
    """Return people per day by the regions nearest to each arrow's tail and tip."""
    (layer,) = [each for each in ax.collections if isinstance(each, PolyCollection)]
    spots, found = atlas_of(G).spots, {}
    for path, flow in zip(layer.get_paths(), layer.get_array(), strict=True):
        ends = path.vertices[[0, len(path.vertices) // 2 - 1]]
        nearest = np.linalg.norm(ends[:, None] - spots, axis=2).argmin(axis=1)
        found["".join(list(G)[i] for i in nearest)] = flow
    return found


@pytest.fixture
def G():
    daily = pd.Series([100, 0, 50], pd.date_range("2020-01-01", periods=3))
    return mp.region_graph(cases.squares(), [("A", "B", daily), ("C", "B", 30), ("B", "C", 20)])


def test_arrows_point_from_origin_to_destination_with_the_mean_flow(G):
    ax = plot.flow_map(G)
    assert arrows(ax, G) == {"AB": 50, "CB": 30, "BC": 20}
    assert ax.get_title() == "Travel, mean of 1 Jan 2020 to 3 Jan 2020"


def test_a_date_shows_that_days_flows(G):
    assert arrows(plot.flow_map(G, "2020-01-02"), G) == {"CB": 30, "BC": 20}


def test_the_map_says_how_much_it_leaves_out(G):
    ax = plot.flow_map(G, top=2)
    assert list(arrows(ax, G)) == ["CB", "AB"]
    assert "The 2 largest of 3 flows, with 80% of all travel" in texts(ax.figure)


def test_a_graph_with_no_travel_says_so():
    assert "Nobody travels" in texts(plot.flow_map(mp.region_graph({"A": 5})).figure)


def test_a_date_that_the_flows_lack_is_an_error(G):
    with pytest.raises(mp.MetapopError, match="2020-01-09"):
        plot.flow_map(G, "2020-01-09")
    with pytest.raises(mp.DataError, match="top is 0"):
        plot.flow_map(G, top=0)
