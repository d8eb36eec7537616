import ast
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import metapop as mp
from metapop.studies import _demo_outbreak
from metapop.studies._demo import _keep_the_users_work
from tests.cli.commands import refused, succeeds
from tests.scenario.scenarios import contents, rows_of
from tests.studies import plain

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The folder that the demo wrote, from a working folder of its own, and what it printed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("anywhere"))
        printed = succeeds("demo")
        return Path("metapop-demo").resolve(), printed


@pytest.fixture
def copy(demo, scratch):
    return Path(shutil.copytree(demo[0], "mine"))


def test_the_days_and_their_mean_error_follow_from_the_papers_equation(demo):
    folder, printed = demo
    predicted = {row["region"]: row["arrival"] for row in rows_of(folder / "arrival.csv")}
    expected, rows = plain.equation_9(0.2070).dropna(), rows_of(DATA / "province_arrivals.csv")
    assert {code: pd.Timestamp(predicted[code]) for code in expected.index} == expected.to_dict()
    errors = [
        abs((expected[row["adcode"]] - pd.Timestamp(row["observed"])).days)
        for row in rows
        if row["paper_beta_0.2070"]
    ]
    assert f"{sum(errors) / len(errors):.2f} days over 29 provinces" in printed.out
    assert re.search(r"Henan +2020-01-04 +2020-01-03 +\+1", printed.out)
    assert "Warning" not in printed.err


def test_the_error_is_computed(tmp_path, demo):
    table = pd.read_csv(DATA / "province_arrivals.csv").assign(observed="2020-01-01")
    table.to_csv(tmp_path / "province_arrivals.csv")
    errors = _demo_outbreak.against_observed(mp.load_result(demo[0] / "result.nc"), tmp_path)
    assert errors["error"]["410000"] == 3


def test_it_ends_with_exactly_the_files_that_it_wrote(demo):
    folder, printed = demo
    listed = {folder.parent / line for line in printed.out.split("Wrote:")[1].split()}
    assert listed == {path for path in folder.rglob("*") if path.is_file()}
    assert {"arrival.csv", "arrival.png", "report.html", "scenario.toml"} <= {
        p.name for p in listed
    }
    assert list(rows_of(folder / "arrival.csv")[0])[:3] == ["region", "name", "arrival"]


def test_hubei_means_the_rest_of_it(demo):
    people = mp.read_graph(demo[0] / "graph").nodes(data="population")
    assert (people["420100"], people["420000"]) == (14_186_500, 57_752_557 - 14_186_500)


def test_its_scenario_gives_the_same_table(copy, no_pictures):
    succeeds("run", copy / "scenario.toml", "--out", "again")
    assert Path("again/arrival.csv").read_bytes() == (copy / "arrival.csv").read_bytes()


def test_the_settings_that_the_template_offers_work(copy):
    file = copy / "scenario.toml"
    text = re.sub(r"(?m)^#(?=\S)", "", file.read_text(encoding="utf-8"))
    file.write_text(text.replace('= "daily"', '= "stochastic"'), encoding="utf-8")
    scenario = mp.scenario.load(file)
    assert (len(scenario.simulators), scenario.settings["runs"]) == (3, 200)


def test_an_edited_scenario_is_never_overwritten(copy):
    (copy / "scenario.toml").write_text("my own work", encoding="utf-8")
    before = contents(copy)
    assert "scenario.toml is not as the demo wrote it" in refused("demo", "--out", copy)
    assert contents(copy) == before
    (copy / "scenario.toml").unlink()
    assert "graph is not as the demo wrote it" in refused("demo", "--out", copy)


def test_an_edited_graph_is_never_overwritten(copy):
    _keep_the_users_work(copy, (copy / "scenario.toml").read_bytes())  # as written, it may be
    with (copy / "graph" / "regions.csv").open("a", encoding="utf-8") as file:
        file.write("999999,Mine,Mine,100\n")
    assert "regions.csv is not as the demo wrote it" in refused("demo", "--out", copy)


def test_the_outbreak_uses_the_public_api_alone():
    nodes = list(ast.walk(ast.parse(Path(_demo_outbreak.__file__).read_text(encoding="utf-8"))))
    assert not [n for n in nodes if isinstance(n, ast.ImportFrom) and "metapop" in n.module]
    assert not [n for n in nodes if isinstance(n, ast.Attribute) and n.attr.startswith("_")]
