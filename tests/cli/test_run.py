import errno
import hashlib
import json
import os
import re
from pathlib import Path

import pandas as pd
import pytest

import metapop as mp
from tests.cli.commands import metapop, refused, succeeds
from tests.real_graphs import city_graph
from tests.scenario.scenarios import arrival_days, contents, days_in, rows_of, write_scenario

pytestmark = pytest.mark.usefixtures("scratch")
OUT = Path("towns-results")
ALTERNATIVES = """
[[alternatives]]
name = "=Closed"
interventions = [{ start = 1, end = 14, travel = 0 }]

[[alternatives]]
name = "Slower"
params = { beta = 0.2 }

[[alternatives]]
name = "Too late"
interventions = [{ start = 99, travel = 0 }]
"""


def test_alternatives_give_their_delays_and_warnings_reach_the_report():
    printed = succeeds("run", write_scenario(ALTERNATIVES))
    baseline, closed, slower = arrival_days(), arrival_days(closed_until=14), arrival_days(0.2)
    assert days_in(rows_of(OUT / "arrival.csv")) == baseline
    rows = rows_of(OUT / "alternatives.csv")
    assert days_in(rows) == baseline + closed + slower + baseline
    assert rows[3]["alternative"] == "'=Closed"
    delays = [after - before for after, before in zip(closed, baseline, strict=True)]
    assert days_in(rows[3:6], "delay_at_least") == days_in(rows[3:6], "delay_at_most") == delays
    assert slower[2] is None
    assert (rows[8]["delay_at_least"], rows[8]["delay_at_most"]) == (str(31 - baseline[2]), "")
    assert re.search(rf"=Closed +2 +\+{(delays[1] + delays[2]) / 2:g} +[\d,]+\n", printed.out)
    (warning,) = re.findall("Warning: (.*)", printed.err)
    page = (OUT / "report.html").read_text(encoding="utf-8")
    assert "day 99" in warning
    assert page.count(warning[:40]) == 1
    assert hashlib.sha256(Path("flows.csv").read_bytes()).hexdigest()[:12] in page


def test_the_record_is_enough_to_repeat_a_random_run(no_pictures):
    succeeds("run", write_scenario('method = "stochastic"', path="my [1]/towns.toml"))
    record = json.loads(Path("my [1]", OUT, "run.json").read_bytes())
    assert record["metapop"] == mp.__version__
    assert record["inputs"] == {
        name: hashlib.sha256(Path("my [1]", name).read_bytes()).hexdigest()
        for name in ("towns.toml", "regions.csv", "flows.csv")
    }
    succeeds("run", write_scenario(f'method = "stochastic"\nseed = {record["seed"]}'))
    assert rows_of(OUT / "arrival.csv") == rows_of("my [1]" / OUT / "arrival.csv")


def test_alternatives_share_the_seed_that_was_drawn(no_pictures):
    same = 'runs = 9\n[[alternatives]]\nname = "Same"\nparams = { beta = 0.5 }'
    succeeds("run", write_scenario(same, without=["method"]))
    rows = [list(row.values())[1:] for row in rows_of(OUT / "alternatives.csv")]
    assert rows[:3] == rows[3:]


def test_a_model_with_no_infected_can_map_any_expression(no_pictures):
    model = 'model = { transitions = ["U -> K: beta * U * K / N"], params = { beta = 9 } }'
    succeeds("run", write_scenario(f'{model}\nby = "K"\ninitial = {{ 01 = {{ K = 10 }} }}'))
    assert days_in(rows_of(OUT / "arrival.csv")) == arrival_days()


def test_a_run_with_nobody_infected_says_so(no_pictures):
    assert "nobody is infected" in succeeds("run", write_scenario(without=["initial"])).err


def test_only_the_last_runs_own_files_are_cleared_away(no_pictures):
    succeeds("run", write_scenario(ALTERNATIVES))
    (OUT / "chance.png").write_bytes(b"the user's")
    succeeds("run", write_scenario())
    assert not (OUT / "alternatives.csv").exists()
    assert (OUT / "chance.png").read_bytes() == b"the user's"


def test_a_tilde_is_the_home_folder(no_pictures, monkeypatch, scratch):
    write_scenario(path="home/towns.toml")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(scratch / "home"))
    succeeds("run", "~/towns.toml")
    assert Path("home", OUT, "arrival.csv").exists()


def test_output_never_overwrites_an_input(no_pictures):
    file = write_scenario('graph = { regions = "arrival.csv" }')
    Path("regions.csv").rename("arrival.csv")
    before = contents(".")
    assert "arrival.csv is an input" in refused("run", file, "--out", ".")
    assert contents(".") == before


@pytest.mark.parametrize(
    ("fault", "code", "message"),
    [
        (OSError(errno.ENOSPC, "No space left"), 2, f"cannot write to {OUT}: No space left"),
        (PermissionError(errno.EROFS, "Read-only"), 2, f"cannot write to {OUT}: Read-only"),
        (KeyboardInterrupt(), 130, "Interrupted."),
        (MemoryError(), 2, "not enough memory"),
    ],
)
@pytest.mark.parametrize("calls", [0, 1, 3, 6])
def test_a_write_that_fails_leaves_every_old_file(
    no_pictures, monkeypatch, fault, code, message, calls
):
    def replace(source, target):
        if next(count) == calls:
            raise fault
        return os.replace(source, target)  # noqa: PTH105 (Path.replace is what is patched)

    OUT.mkdir()
    for name in ("arrival.csv", "arrival.png", "report.html", "run.json"):
        (OUT / name).write_bytes(b"old")
    before, count = contents(OUT), iter(range(99))
    monkeypatch.setattr(Path, "replace", replace)
    outcome = metapop("run", write_scenario())
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err
    assert contents(OUT) == before


def test_an_output_folder_that_cannot_be_made_is_refused_before_the_run(monkeypatch):
    monkeypatch.setattr(mp.Simulator, "run", lambda _: pytest.fail("it ran"))
    assert "cannot write to flows.csv" in refused("run", write_scenario(), "--out", "flows.csv")


WUHAN_CLOSED = """
graph = "cities"
model = "SI"
method = "daily"
name = "Closed on 23 January"
params = { beta = 0.207 }
initial = { Wuhan = { I = 102 } }
interventions = [{ start = 2020-01-23, regions = ["Wuhan"], travel = 0 }]

[[alternatives]]
name = "A week earlier"
interventions = [{ start = 2020-01-16, regions = ["Wuhan"], travel = 0 }]

[[alternatives]]
name = "Never closed"
interventions = []
"""


def test_the_report_shows_what_closing_wuhan_delayed_on_the_real_cities(reference_data):
    G = city_graph(reference_data)
    mp.write_graph(G, "cities")
    Path("wuhan.toml").write_text(WUHAN_CLOSED, encoding="utf-8")
    succeeds("run", "wuhan.toml", "--out", "out")

    def arrival(*days):
        closed = [mp.Intervention(day, regions="Wuhan", travel=0) for day in days]
        usual = {"initial": {"Wuhan": {"I": 102}}, "method": "daily", "interventions": closed}
        return mp.simulate(G, mp.models.SI(beta=0.207), **usual).arrival()

    baseline, earlier, never = arrival("2020-01-23"), arrival("2020-01-16"), arrival()
    delays = (earlier - baseline).dt.days.dropna()
    assert (delays[baseline < pd.Timestamp("2020-01-16")] == 0).all()
    assert delays.min() == 0 < delays.max()
    assert never.count() > baseline.count() > earlier.count()
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "Median delay, days" in page
    for city, days in delays.items():
        row = re.search(rf'data-search="{city} .*?</tr>', page)[0]
        shown = re.findall(r"<td[^>]*>(.*?)</td>", row)
        assert shown[3] == (f"+{days:.0f}" if days else "0"), row
