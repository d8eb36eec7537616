"""The demo's outbreak, written with the public API alone.

It follows Wang, Yan, Wang and Li (2020), Acta Physica Sinica 69, 080701.
"""

from pathlib import Path

import networkx as nx
import pandas as pd

import metapop as mp

WUHAN, WUHAN_PEOPLE = "420100", 14_186_500
TIBET = "540000"  # left out of the comparison, as in the paper


def wuhan_graph(data: Path, uncovered: bool = False) -> nx.DiGraph:
    """Return Wuhan and the provinces, with the people who left the city on 1-23 January 2020."""
    regions = mp.china.regions("province", apart=[WUHAN], population={WUHAN: WUHAN_PEOPLE})
    index = pd.read_csv(data / "wuhan_index.csv", index_col="date", parse_dates=["date"])
    leaving = index.loc[index["direction"] == "out", "index"] / mp.baidu.K * 10_000
    january = leaving.loc["2020-01-01":"2020-01-23"]
    percent = _by_province(data / "provinces.csv")["wuhan_share"]
    flows = [(WUHAN, code, january * share / 100) for code, share in percent.items() if share]
    # A region with no share is one that the data does not cover, not one that nobody went to.
    regions = regions if uncovered else regions.drop(percent.index[percent == 0])
    return mp.region_graph(regions, flows, coupling="rates")


def against_observed(result: mp.Result, data: Path) -> pd.DataFrame:
    """Return the predicted day beside the one on which each province's first case travelled in."""
    observed = pd.to_datetime(_by_province(data / "province_arrivals.csv")["observed"])
    observed = observed.drop(TIBET)
    table = pd.DataFrame({"predicted": result.arrival()[observed.index], "observed": observed})
    table["error"] = (table["predicted"] - table["observed"]).dt.days
    return table.sort_values(["predicted", "observed"])


def _by_province(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"adcode": str}, encoding="utf-8").set_index("adcode")
