"""SI in Wuhan, the scale of Baidu's index, and the day of arrival in each province."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import metapop as mp
from metapop._support import bundled
from metapop.models import SI
from metapop.studies._demo_outbreak import WUHAN, WUHAN_PEOPLE, wuhan_graph
from metapop.studies._study import Row, Study, legend, panels, published

FIRST_CASE, LAST_DAY = "2019-12-09", "2020-01-23"
SERIAL_DAYS = 7.5
BETAS = ("0.2213", "0.2159", "0.2070")


def wuhan_index(direction: str) -> pd.Series:
    table = published("wuhan_index.csv", "date")
    return table[table["direction"] == direction]["index"]["2020":]


def graph() -> nx.DiGraph:
    return wuhan_graph(bundled(""), uncovered=True)


def wuhan_alone() -> mp.Simulator:
    G, initial = mp.region_graph({"Wuhan": WUHAN_PEOPLE}), {"Wuhan": {"I": 1}}
    return mp.Simulator(G, SI(beta=0.2), initial=initial, start=FIRST_CASE, end=LAST_DAY)


def growth(until: str, daily: bool = True) -> mp.Fit:
    onsets = published("wuhan_onsets.csv", "date")["cumulative"][:until]
    observed = onsets.asfreq("D", method="ffill") if daily else onsets
    return mp.fit(wuhan_alone(), observed, "I", [mp.Free("beta", 0.05, 0.5)], robust=False)


def forecast(G: nx.DiGraph, beta: float) -> pd.DataFrame:
    infected = wuhan_alone().run(params={"beta": beta})["I"]["Wuhan"]
    return mp.arrival_forecast(G, WUHAN, infected, start="2020-01-01")


def arrivals() -> pd.DataFrame:
    """The paper's dates and the observed ones, in 29 provinces: it leaves out Tibet."""
    table = published("province_arrivals.csv", "adcode").drop(columns="name").dropna()
    return table.apply(pd.to_datetime).rename(columns=lambda name: name.split("_")[-1])


def days_apart(dates: pd.Series, column: str) -> pd.Series:
    known = arrivals()[column]
    return (dates[known.index] - known).dt.days.abs()


def arrival() -> Study:
    """Work out Baidu's scale and Wuhan's growth, and forecast the arrival in each province.

    Examples
    --------
    >>> round(arrival().table.loc["k", "ours"], 6).item()
    0.100679
    """
    G = graph()
    fits = {day: growth(f"2019-{day}") for day in ("12-30", "12-31")}
    fits["01-20"] = growth("2020-01-20", daily=False)
    forecasts = {beta: forecast(G, float(beta)) for beta in BETAS}
    return Study(
        "arrival",
        "SI, the Baidu scale and arrival days",
        "Wang Cong et al. (2020), Acta Physica Sinica 69, 080701, doi:10.7498/aps.69.20200285",
        [*_scale_rows(), *_growth_rows(fits), *_arrival_rows(G, forecasts)],
        lambda: _pictures(G, fits, forecasts["0.2070"]),
    )


def _scale_rows() -> list[Row]:
    k = mp.baidu.calibrate(105.7837644, trips=10_507_000)
    net = (wuhan_index("out") - wuhan_index("in"))["2020-01-10":].sum() / k * 10_000
    sums = "The paper's own sums of the index, and its k, give 5,034,200."
    rail = published("wuhan_rail.csv", "date")
    return [
        Row("k", "0.100679", k),
        Row("Wuhan's net outflow, 01-10 to 01-23", "5,034,815", net, sums),
        Row("Correlation of the index with rail passengers", "0.8408", rail.corr().iat[0, 1]),
        Row("The same without 01-22", "0.9108", rail.drop("2020-01-22").corr().iat[0, 1]),
    ]


def _growth_rows(fits: dict[str, mp.Fit]) -> list[Row]:
    late = "The same figures, but the paper labels each of these fits a day later."
    printed = {"12-30": "0.2213 0.2152 0.2274 0.868", "12-31": "0.2171 0.2116 0.2225 0.878"}
    rows: list[Row] = []
    for day, paper in printed.items():
        ours = [*fits[day].params.loc["beta", ["estimate", "low", "high"]], fits[day].r2]
        names = (f"Fit through {day}: {name}" for name in ("beta", "low", "high", "R2"))
        rows += map(Row, names, paper.split(), ours, (late, "", "", ""))
    unprinted = "The paper fits a daily series that it does not print; we fit its 21 points."
    bound = "The paper's upper bound for it, 2.6555, should be 2.5548."
    beta = fits["01-20"].params.at["beta", "estimate"]
    prison = np.log(207 * (2077 - 1) / (2077 - 207)) / 19  # the logistic curve through both counts
    return [
        *rows,
        Row("Fit through 01-20: beta", "0.2070", beta, unprinted),
        Row("R0 at beta 0.2070", "2.5525", _r0(0.2070), bound),
        Row("Prison outbreak: beta", "0.2862", prison),
        Row("Prison outbreak: R0", "3.1465", _r0(prison), "The paper rounds beta first."),
        Row("Prison outbreak: days to double", "2.42", np.log(2) / prison),
    ]


def _r0(beta: float) -> float:
    return 1 + SERIAL_DAYS * mp.growth_rate(mp.region_graph({WUHAN: WUHAN_PEOPLE}), SI(beta=beta))


def _arrival_rows(G: nx.DiGraph, forecasts: dict[str, pd.DataFrame]) -> list[Row]:
    shares = "The paper uses each day's shares, which metapop does not ship; we use their means."
    equation = "The paper's dates follow from cumulative imports, and not from its equation 9."
    claim = "The paper's text claims 2.14 days at beta 0.2159; its own table gives 2.24."
    rows = []
    for beta, table in forecasts.items():
        stepped = mp.simulate(G, SI(beta=float(beta)), initial={WUHAN: {"I": 102}}, method="daily")
        paper, ours, nine = (
            days_apart(dates, "observed").mean()
            for dates in (arrivals()[beta], table["expected"], stepped.arrival())
        )
        near = (days_apart(table["expected"], beta) <= 1).sum()
        rows += [
            Row(f"beta {beta}: provinces within a day of the paper", "29", near, shares),
            Row(f"beta {beta}: mean error, days", f"{paper:.2f}", ours, claim * (beta == "0.2159")),
            Row(f"beta {beta}: the same by equation 9", f"{paper:.2f}", nine, equation),
        ]
    observed = arrivals()["observed"]
    low, high = (forecasts["0.2070"].loc[observed.index, q] for q in ("q05", "q95"))
    held = (low <= observed) & ~(high < observed)  # an end past the last day is open
    width = (high.fillna(pd.Timestamp(LAST_DAY)) - low).dt.days.mean()
    guess = days_apart(pd.Series(observed.median(), observed.index), "observed").mean()
    return [
        *rows,
        Row("Mean error of one date for every province", "", guess),
        Row("Observed days in the 90% interval, of 29", "", held.sum()),
        Row("Mean width of that interval, days", "", width),
    ]


def _pictures(G: nx.DiGraph, fits: dict[str, mp.Fit], table: pd.DataFrame) -> Any:
    known = arrivals().join(table).sort_values(["expected", "observed"], ascending=False)
    names = [G.nodes[province]["name_en"] for province in known.index]
    (ax,) = panels("Forecast and observed arrival, beta = 0.2070", height=6.2)
    high = known["q95"].fillna(pd.Timestamp(LAST_DAY))
    ax.hlines(names, known["q05"], high, color="#cfe3f0", linewidth=6, label="90% interval")
    ax.plot(known["0.2070"], names, "o", fillstyle="none", markersize=8, label="Paper")
    ax.plot(known["expected"], names, ".", label="Ours")
    ax.plot(known["observed"], names, "kx", label="Observed")
    days = pd.date_range("2020-01-01", LAST_DAY, freq="2D")
    ax.set_xticks(days, days.day.astype(str))
    ax.set(xlabel="Day of January 2020, to the last day of travel", ymargin=0.02)
    legend(ax)
    curves = {f"Fit through {day}": fit.result for day, fit in fits.items()}
    onsets = published("wuhan_onsets.csv", "date")["cumulative"]
    expected = table.loc[list(G.successors(WUHAN)), "expected"]  # Baidu lists no others
    return {
        "growth": mp.plot.curves(
            curves, "I", observed=onsets, log=True, title="Growth in Wuhan", label="Cases so far"
        ),
        "arrival": mp.plot.arrival_map(G, expected, source=WUHAN, title="Expected arrival"),
        "forecast": ax,
    }
