import json
import math
from pathlib import Path

import numpy as np
import pytest

import metapop as mp
from metapop.scenario import _outcomes
from tests.cli.commands import refused, succeeds
from tests.scenario.scenarios import arrival_days, days_in, rows_of, write_scenario

ARRIVAL = ("arrival", "towns", "--source", "武汉", "--infected", 10)
OUT = Path("metapop-arrival")


@pytest.fixture(autouse=True)
def _towns(scratch):
    write_scenario()
    mp.write_graph(mp.region_graph("regions.csv", "flows.csv", coupling="rates"), "towns")


def test_the_days_are_those_of_the_difference_equation():
    options = ("--param", "beta=0.5", "--end", 30, "--method", "daily", "--threshold", 2)
    printed = succeeds(*ARRIVAL, *options)
    rows = rows_of(OUT / "arrival.csv")
    assert days_in(rows) == arrival_days(threshold=2)
    assert [row["name"] for row in rows] == ["武汉", "'=1+1", "[red]C[/red]"]
    assert "[red]C[/red]" in printed.out
    assert "Assumed" not in printed.out
    assert (OUT / "arrival.png").read_bytes().startswith(b"\x89PNG")
    assert mp.load_result(OUT / "result.nc").arrival(2).tolist() == days_in(rows)


def test_what_it_assumes_is_said(no_pictures):
    printed = succeeds(*ARRIVAL, "--source", "03", "--start", "2024-01-01")
    assert "Assumed: beta = 0.207" in printed.out
    assert "Assumed: 120 days" in printed.out
    result = mp.load_result(OUT / "result.nc")
    assert result["I"].loc["2024-01-01"].tolist() == [10, 0, 10]
    assert result["beta"].loc["2024-04-30", "01"] == 0.207


def test_runs_give_quantiles_that_count_those_which_never_arrive(monkeypatch):
    """With no spread, each of 10 people leaves at 0.001 a day, so the wait is exponential."""
    monkeypatch.setattr(_outcomes, "MOST_WHOLE_RUNS", 20)
    succeeds(*ARRIVAL, "--param", "beta=0", "--days", 100, "--runs", 1000, "--seed", 1)
    second = rows_of(OUT / "arrival.csv")[1]
    assert float(second["probability"]) == pytest.approx(1 - math.exp(-1), abs=0.05)
    assert int(second["q05"]) == pytest.approx(-100 * math.log(0.95), abs=3)
    assert int(second["q50"]) == pytest.approx(100 * math.log(2), abs=10)
    assert (second["q95"], second["arrival"]) == ("", second["q50"])
    assert (OUT / "chance.png").read_bytes() != (OUT / "arrival.png").read_bytes()
    page = (OUT / "report.html").read_text(encoding="utf-8")
    assert "from all 1,000 runs" in page
    assert "from the first 20" in page


def test_keeping_fewer_whole_runs_changes_no_day(monkeypatch, no_pictures):
    options = ("--param", "beta=0.3", "--days", 20, "--runs", 30, "--threshold", 3)
    succeeds(*ARRIVAL, *options, "--out", "all")
    seed = json.loads(Path("all/run.json").read_bytes())["seed"]
    monkeypatch.setattr(_outcomes, "MOST_WHOLE_BYTES", 1)
    succeeds(*ARRIVAL, *options, "--seed", seed)
    assert rows_of(OUT / "arrival.csv") == rows_of("all/arrival.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--source", "=1+2"], "Did you mean '=1+1'?"),
        (["--source", "01"], "names one region twice"),
        (["--model", "SRI"], "unknown model 'SRI'"),
        (["--model", "seir", "--param", "beta=1"], "--param sigma=VALUE --param gamma=VALUE"),
        (["--param", "betta=1"], "Did you mean 'beta'?"),
        (["--param", "beta"], "one name and one number"),
        (["--param", "beta=0,4"], "one name and one number"),
        (["--param", "beta=nan"], "Give a finite number"),
        (["--param", "beta=1", "--param", "beta=2"], "beta twice"),
        (["--infected", "0"], "above zero"),
        (["--infected", "2e6"], "only 1,000,000 live there"),
        (["--start", "01/02/2020"], "Give a date such as"),
        (["--days", "9" * 400], "days"),
        (["--runs", "0"], "runs is 0"),
        (["--runs", "9" * 400], "runs"),
        (["--runs", "5", "--method", "ode"], "no chance in it"),
        (["--threshold", "-1"], "threshold is -1"),
        (["--language", "fr"], "Choose 'en' or 'zh'"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(options, message):
    assert message in refused(*ARRIVAL, *options)
    assert not list(OUT.glob("*"))


def test_a_folder_that_is_no_graph_is_refused():
    assert "Did you mean 'towns'?" in refused("arrival", "town", *ARRIVAL[2:])
    assert "is not a saved graph" in refused("arrival", ".", *ARRIVAL[2:])


def test_england_goes_from_files_to_a_map(reference_data):
    england = reference_data / "england"
    files = ("--regions", england / "population.csv", "--geometry", england / "boundaries.geojson")
    succeeds(
        "ingest",
        "flows",
        england / "commuting.csv",
        *files,
        "--coupling",
        "commuting",
        "--out",
        "england",
    )
    succeeds("arrival", "england", "--source", "Birmingham", "--infected", 10, "--days", 60)
    rows = rows_of(OUT / "arrival.csv")
    assert (len(rows), sum("," in row["region"] for row in rows)) == (315, 2)
    first = [rows[i]["name"] for i in np.argsort(days_in(rows))[:3]]
    assert first == ["Birmingham", "Solihull", "Sandwell"]  # the two that commute most with it
