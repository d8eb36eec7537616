"""SIAR in Henan, with a public that reacts to reported cases."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import metapop as mp
from metapop.models import SIAR
from metapop.studies._study import Row, Study, published

CASES = "A + R"
BOUNDS = {"I": (1, 2000), "beta": (1e-3, 0.2), "alpha": (1e-5, 0.1), "delta": (0.05, 1)}


def reported() -> pd.Series:
    return published("henan_cases.csv", "date")["cumulative"]


def simulator(days: int = 120) -> mp.Simulator:
    G, initial = mp.region_graph({"Henan": 96_050_000}), {"Henan": {"I": 46, "A": 9}}
    return mp.Simulator(G, SIAR, initial=initial, start="2020-01-23", days=days)


def refit() -> mp.Fit:
    unknowns = [mp.Free(name, *bounds) for name, bounds in BOUNDS.items()]
    with warnings.catch_warnings():
        # That thirteen points cannot pin the unknowns down is the finding, and is in the notes.
        warnings.simplefilter("ignore", mp.MetapopWarning)
        return mp.fit(simulator(days=500), reported(), CASES, unknowns)


def henan() -> Study:
    """Run SIAR for Henan, vary contacts and discharge, and fit it anew.

    Examples
    --------
    >>> round(henan().table.loc["Final size", "ours"])
    1289
    """
    sim, fit = simulator(), refit()
    base = sim.run()
    contacts = {f"C0 = {C0}": sim.run(params={"C0": C0}) for C0 in (25, 23, 20)}
    discharge = {f"delta = {d}": sim.run(params={"delta": d}) for d in (0.36096, 0.5, 0.8)}
    peaks = [run["A"]["Henan"].argmax() for run in discharge.values()]
    error = base[CASES]["Henan"][reported().index] - reported()
    rounded = "Within 0.2%, closer than the rounding of the printed parameters can tell."
    ending = "We count to the first day with fewer than one undiagnosed case."
    rows = [
        Row("Final size", "1,290", _final(base), rounded),
        Row("Final size with C0 = 25", "1,398", _final(contacts["C0 = 25"]), rounded),
        Row("Final size with C0 = 20", "1,129", _final(contacts["C0 = 20"]), rounded),
        Row("Day of the peak in hospital", "10", peaks[0]),
        Row("The same with delta = 0.5", "earlier", peaks[1]),
        Row("The same with delta = 0.8", "earlier", peaks[2]),
        Row("Final size with delta = 0.8", "unchanged", _final(discharge["delta = 0.8"])),
        Row("Duration, days", "73", (base["I"]["Henan"] < 1).argmax(), ending),
        Row("RMSE on the 13 reports", "", np.sqrt((error**2).mean())),
        *_refit_rows(fit),
    ]
    return Study(
        "henan",
        "SIAR with a public that reacts",
        "Li Huicong et al. (2020), Journal of Chongqing University of Technology (Natural Science)",
        rows,
        lambda: _pictures({"Paper": base, "Least squares": fit.result}, contacts, discharge),
    )


def _refit_rows(fit: mp.Fit) -> list[Row]:
    closer = (
        "Least squares fits the 13 reports far better and forecasts far worse: Henan had about "
        "1,270 cases. Early points do not pin the outcome down."
    )
    warned = "; and that ".join(warning.split(". ")[0] for warning in fit.warnings)
    printed = {"I(0)": "46", "beta": "0.0434", "alpha": "0.0073"}
    estimates = zip(printed.items(), fit.params["estimate"].drop("delta"), strict=True)
    return [
        Row("Refit: RMSE", "", fit.rmse, closer),
        *(Row(f"Refit: {name}", paper, ours, closer) for (name, paper), ours in estimates),
        Row("Refit: final size", "1,290", _final(fit.result), closer),
        Row("Refit: warnings", "", len(fit.warnings), f"The fit warns that {warned}."),
    ]


def _final(result: mp.Result) -> float:
    return result[CASES]["Henan"].iloc[-1]


def _pictures(fits: Any, contacts: Any, discharge: Any) -> Any:
    curves, cases = mp.plot.curves, "Cases so far"
    both = curves(fits, CASES, observed=reported(), title="Two fits, two outcomes", label=cases)
    both.set(xlim=pd.to_datetime(["2020-01-22", "2020-04-15"]))
    return {
        "fit": both,
        "contacts": curves(contacts, CASES, title="Fewer contacts at first", label=cases),
        "hospital": curves(discharge, "A", title="Faster discharge", label="People in hospital"),
    }
