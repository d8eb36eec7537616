import datetime
import json
from pathlib import Path

import pandas as pd
import pytest

import metapop as mp
from metapop.scenario._observed import observed_cases
from tests.cli.commands import metapop, refused, succeeds
from tests.scenario.scenarios import arrival_days, rows_of, write_scenario

pytestmark = pytest.mark.usefixtures("scratch")
FIT = """graph = { regions = "regions.csv" }
start = 2024-03-01
[fit]
observed = "cases.csv"
quantity = "I"
starts = 1
%s
[[fit.free]]
name = "beta"
low = 0.01
high = 2
"""


@pytest.fixture(autouse=True)
def _cases_that_grow_by_a_quarter_a_day(scratch):
    lines = [f"2024-03-{day + 1:02},武汉,{10 * 1.25**day:.0f}\n" for day in range(1, 21)]
    Path("cases.csv").write_text("date,region,cases\n" + "".join(lines), encoding="utf-8")


def test_it_finds_the_growth_rate_and_records_the_observations():
    printed = succeeds("fit", write_scenario(FIT % "", without=["params"]))
    (beta,) = rows_of("towns-fit/fit.csv")
    assert float(beta["low"]) < float(beta["estimate"]) < float(beta["high"])
    assert float(beta["estimate"]) == pytest.approx(0.25, abs=1e-3)
    record = json.loads(Path("towns-fit/run.json").read_bytes())
    assert record["fit"]["r2"] > 0.999
    assert "cases.csv" in record["inputs"]
    assert "fit.png" in printed.out
    assert "Fitted beta = 0.25" in Path("towns-fit/report.html").read_text(encoding="utf-8")


def test_one_series_can_be_the_total_of_all_regions(no_pictures):
    lines = [f"2024-03-{day + 1:02},{30 * 1.25**day:.0f}\n" for day in range(1, 21)]
    Path("cases.csv").write_text("date,cases\n" + "".join(lines), encoding="utf-8")
    seeded = "initial = { 01 = { I = 10 }, 03 = { I = 20 } }\n" + FIT
    assert "add total = true" in refused("fit", write_scenario(seeded % ""))
    succeeds("fit", write_scenario(seeded % "total = true"))
    assert float(rows_of("towns-fit/fit.csv")[0]["estimate"]) == pytest.approx(0.25, abs=1e-3)


def test_the_alternatives_run_with_the_estimates(no_pictures):
    text = FIT.replace('"regions.csv"', '"regions.csv", flows = "flows.csv", coupling = "rates"')
    text += '[[alternatives]]\nname = "Closed"\n'
    text += "interventions = [{ start = 1, end = 10, travel = 0 }]\n"
    text += '[[alternatives]]\nname = "Faster"\nparams = { beta = 0.6 }\n'
    printed = succeeds("fit", write_scenario(text % ""))
    beta = float(rows_of("towns-fit/fit.csv")[0]["estimate"])
    assert beta == pytest.approx(0.251, abs=2e-4)  # travel takes 0.001 of the growth
    found = pd.read_csv("towns-fit/alternatives.csv", parse_dates=["arrival"])
    days = (found["arrival"] - pd.Timestamp("2024-03-01")).dt.days
    expected = [*arrival_days(beta), *arrival_days(beta, closed_until=10), *arrival_days(0.6)]
    assert [None if pd.isna(day) else day for day in days] == expected
    assert f"{found['total_infections'][-3:].sum():,.0f}" in printed.out


def test_regions_and_dates_are_picked_from_a_larger_table():
    path, G = Path("wide.csv"), mp.region_graph(dict.fromkeys(["01", "02", "03"], 100))
    lines = [f"2024-03-0{day},{day},{10 * day},{100 * day}\n" for day in (1, 2, 3)]
    path.write_text("date,01,02,99\n" + "".join(lines), encoding="utf-8")
    G.nodes["02"]["name"] = "Mill"
    table = {"regions": ["Mill"], "since": "2024-03-02", "until": datetime.date(2024, 3, 2)}
    assert observed_cases(table, path, G, mp.models.SIR).to_dict("list") == {"02": [20]}
    total = {"regions": ["01", 99], "total": True, "quantity": "I"}
    assert list(observed_cases(total, path, G, mp.models.SIR)) == [101, 202, 303]
    with pytest.warns(mp.MetapopWarning, match="not in the graph, and are left out: 99"):
        assert list(observed_cases({}, path, G, mp.models.SIR)) == ["01", "02"]
    G.nodes["03"]["province"] = "02"
    with pytest.warns(mp.MetapopWarning, match=r"'02' \(Mill\) leaves out '03'"):
        observed_cases(table, path, G, mp.models.SIR)


def test_the_picture_leaves_out_cases_after_the_run(no_pictures, monkeypatch):
    drawn = {}
    monkeypatch.setattr("metapop.plot.curves", lambda *_, **options: drawn.update(options))
    monkeypatch.setattr("metapop.plot.save_figure", lambda _, path: path.touch())
    assert "outside the run" in succeeds("fit", write_scenario("days = 9\n" + FIT % "")).err
    assert drawn["observed"].index[-1] == pd.Timestamp("2024-03-10")


def test_a_fit_that_does_not_converge_exits_with_1(no_pictures):
    outcome = metapop("fit", write_scenario(FIT % "max_steps = 1"))
    assert outcome.code == 1
    assert "did not converge" in outcome.err
    assert rows_of("towns-fit/fit.csv")[0]["low"] == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "towns.toml has nothing to fit"),
        (FIT.replace("cases.csv", "case.csv") % "", "Did you mean 'cases.csv'?"),
        (FIT.replace('"beta"', '"betta"') % "", "Did you mean 'beta'?"),
        (FIT.replace("high = 2", "") % "", "high is missing in [[fit.free]] number 1"),
        (FIT % 'regions = ["03"]', "lists '03', which cases.csv lacks"),
        (FIT % "regions = []", "regions in [fit] is empty"),
        (FIT % "since = 2024-04-01", "runs from 2024-03-02 to 2024-03-21"),
        (FIT % 'until = "5"', "until is '5'"),
        ('method = "stochastic"\n' + FIT % "", 'choose the method "ode" or "daily"'),
        (FIT % 'loss = "poison"', "Did you mean 'poisson'?"),
    ],
)
def test_a_mistake_is_named(text, message):
    assert message in refused("fit", write_scenario(text))
