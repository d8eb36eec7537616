"""SEIR-q on Hubei's 16 cities, and when to resume work."""

from typing import Any

import networkx as nx
import pandas as pd

import metapop as mp
from metapop.models import SEIRQ
from metapop.studies._study import Row, Study, legend, panels, published

WUHAN, JINGZHOU = "420100", "421000"
START, END = "2020-01-10", "2020-03-22"
STAGES = {1: START, 2: "2020-01-31", 3: "2020-02-05"}
FIRST_STATE = {"E": 600.011, "I": 409.9978, "A": 30.0278, "Sq": 739, "Eq": 20, "H": 41, "R": 2}
MIGRANTS = 3_500_000
DAY = pd.Timedelta(days=1)
# The day of resuming work, and the stage to which contacts and tracing go back.
PLANS = {
    "02-17": ("2020-02-17", 1),
    "02-24": ("2020-02-24", 1),
    "03-02": ("2020-03-02", 1),
    "03-02 under strong control": ("2020-03-02", 2),
}


def cities() -> pd.DataFrame:
    return published("hubei_cities.csv", "adcode")


def graph(resume: str | None = None) -> nx.DiGraph:
    """Wuhan's migrants leave before the New Year, and come back if work resumes."""
    table, index = cities(), published("wuhan_index.csv", "date")
    days = pd.date_range(START, END)

    def migrants(direction: str, first: str, last: str, moved_to: pd.Timestamp) -> pd.Series:
        daily = index[index["direction"] == direction].loc[first:last, "index"]
        daily.index = pd.date_range(moved_to, periods=len(daily))
        return (MIGRANTS * daily / daily.sum()).reindex(days, fill_value=0.0)

    shares = table["wuhan_share"].dropna() / table["wuhan_share"].sum()
    leaving = migrants("out", "2020-01-10", "2020-01-23", pd.Timestamp(START) + DAY)
    flows = [(WUHAN, city, share * leaving) for city, share in shares.items()]
    if resume:
        returning = migrants("in", "2019-02-08", "2019-03-01", pd.Timestamp(resume) - 2 * DAY)
        flows += [(city, WUHAN, share * returning) for city, share in shares.items()]
    # The paper leaves out Shennongjia.
    people = {**table["population"], "Shennongjia": 0}
    regions = mp.china.regions("city", within="Hubei", population=people).loc[table.index]
    return mp.region_graph(regions, flows, coupling="counts")


def stage_params(stage: int) -> dict[str, pd.Series]:
    return {name: cities()[f"{name}{stage}"] for name in ("c", "q")}


def simulator(resume: str | None = None, stage: int = 1, end: str = END) -> mp.Simulator:
    """Each city has its own c and q in each stage. From the day after `resume`, `stage` is back."""
    begins = {pd.Timestamp(day): stage_params(number) for number, day in STAGES.items()}
    if resume:
        begins[pd.Timestamp(resume) + DAY] = stage_params(stage)
    params = {
        name: pd.DataFrame({day: values[name] for day, values in begins.items()}).T.reindex(
            pd.date_range(START, end), method="ffill"
        )
        for name in ("c", "q")
    }
    initial = {WUHAN: FIRST_STATE}
    return mp.Simulator(graph(resume), SEIRQ, initial=initial, params=params, start=START, end=end)


def reproduction_numbers(closed: mp.Result) -> pd.DataFrame:
    """Each city alone: with nobody infected in stage 1, and then on the eve of each stage."""
    states = {1: graph(), 2: closed.to_graph("2020-01-30"), 3: closed.to_graph("2020-02-04")}
    return pd.DataFrame(
        {
            f"Rc{stage}": mp.reproduction_number(G, SEIRQ, params=stage_params(stage), local=True)
            for stage, G in states.items()
        }
    )


def hubei() -> Study:
    """Run SEIR-q on Hubei's 16 cities, and compare dates for resuming work.

    Examples
    --------
    >>> round(hubei().table.loc["Stage 1: Wuhan's reproduction number", "ours"], 2).item()
    3.66
    """
    closed = simulator().run()
    resumed = {name: simulator(*plan).run() for name, plan in PLANS.items()}
    numbers = reproduction_numbers(closed)
    return Study(
        "hubei",
        "SEIR-q on 16 cities, and when to resume work",
        "Wang Xia et al. (2020), Scientia Sinica Mathematica 50, doi:10.1360/SSM-2020-0037",
        [*_number_rows(numbers), *_case_rows(closed, resumed)],
        lambda: _pictures(closed, resumed, numbers),
    )


def _number_rows(ours: pd.DataFrame) -> list[Row]:
    paper = cities()
    gap, below = (ours - paper[ours.columns]).abs().max(), (ours < 1).sum()
    jingmen = "The journal prints 3.61; its preprint has 3.16, which follows from its parameters."
    later = (
        "Later stages rest on how many are out of quarantine by then, which the paper does not "
        "print. In stage 3, Ezhou and Xiantao come out just above 1."
    )
    wuhan = [
        Row(f"Stage {name[-1]}: Wuhan's reproduction number", str(paper[name][WUHAN]), value, note)
        for name, value, note in zip(ours.columns, ours.loc[WUHAN], ("", "", later), strict=True)
    ]
    return [
        *wuhan,
        Row("Stage 1: Jingmen's reproduction number", "3.61", ours.at["420800", "Rc1"], jingmen),
        Row("Stage 1: largest gap in 16 cities", "", gap["Rc1"]),
        Row("Stage 2: largest gap in 16 cities", "", gap["Rc2"], later),
        Row("Stage 3: largest gap in 16 cities", "", gap["Rc3"], later),
        Row("Stage 2: cities below 1", "9", below["Rc2"]),
        Row("Stage 3: cities below 1", "16", below["Rc3"], later),
    ]


def _case_rows(closed: mp.Result, resumed: dict[str, mp.Result]) -> list[Row]:
    cases, rho = closed["cumulative(H)"], SEIRQ.params["rho"]
    early = cases[WUHAN]["2020-01-23"]
    counted = "The paper does not say what it counted. Its figure is rho times the admissions."
    rows = [
        Row("Wuhan's admissions by 01-23", "2,214", early, counted),
        Row("The same, times rho", "2,214", rho * early),
        Row("Wuhan's admissions by 03-22, with no return", "", cases.at[END, WUHAN]),
    ]
    extra = {name: run["cumulative(H)"].loc[END] - cases.loc[END] for name, run in resumed.items()}
    for name, (_, stage) in PLANS.items():
        claim = "second wave" if stage == 1 else "no second wave"
        rows.append(Row(f"Extra admissions, resuming {name}", claim, extra[name].sum()))
    rise = extra["03-02 under strong control"][JINGZHOU] / cases[JINGZHOU][END]
    return [*rows, Row("Jingzhou's rise in that case, percent", "slight", 100 * rise)]


def _pictures(closed: mp.Result, resumed: dict[str, mp.Result], ours: pd.DataFrame) -> Any:
    paper, runs = cities(), {"No return": closed}
    runs |= {f"Resume {name}": run for name, run in resumed.items()}
    axes = panels("Stage 1, to 30 January", "Stage 2", "Stage 3, from 5 February", height=4.6)
    for ax, stage in zip(axes, ours, strict=True):
        ax.axvline(1, color="grey", linewidth=0.6)
        ax.plot(paper[stage], paper["name_en"], "o", fillstyle="none", markersize=9, label="Paper")
        ax.plot(ours[stage], paper["name_en"], ".", label="Ours")
        ax.set(xlabel="Reproduction number of the city alone", xlim=(-0.1, 5.7), ylim=(15.7, -0.7))
    legend(axes[-1])
    days = ["2020-01-15", "2020-01-20", "2020-01-25", "2020-01-31", "2020-02-09", "2020-02-29"]
    return {
        "spread": mp.plot.spread_map(closed, "cumulative(H)", days, title="Admissions so far"),
        "arrival": mp.plot.arrival_map(closed, by="cumulative(H)", title="The first admission"),
        "resuming_work": mp.plot.curves(
            runs, "incidence(H)", log=True, title="When to resume work", label="Admissions a day"
        ),
        "reproduction_numbers": axes[0],
    }
