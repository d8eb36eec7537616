"""Python and the shells of Windows leave `~` to the program."""

import pytest

import metapop as mp
from metapop._support._settings import cache_folder


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


@pytest.fixture(scope="module")
def result():
    G = mp.region_graph({"A": 100, "B": 100}, [("A", "B", 5), ("B", "A", 5)])
    return mp.simulate(G, mp.models.SI(beta=0.5), initial={"A": {"I": 5}}, days=2)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("run.nc", mp.Result.save),
        ("report.html", mp.plot.report),
        ("film.gif", mp.plot.animate),
        ("graph", lambda result, path: mp.write_graph(result.to_graph(), path)),
    ],
)
def test_every_writer_finds_the_home_folder(result, home, name, write):
    write(result, f"~/{name}")
    assert (home / name).exists()
    assert not (home.parent / "~").exists()


def test_so_does_the_cache(home, monkeypatch):
    monkeypatch.setenv("METAPOP_CACHE", "~/cache")
    assert cache_folder() == home / "cache"


@pytest.mark.parametrize(
    "use",
    [
        *(mp.read_graph, mp.read_cases, mp.load_result, mp.scenario.load, mp.baidu.read),
        lambda path: mp.region_graph({"A": 1}, geometry=path),
        lambda path: mp.region_graph({"A": 1}, geometry=f"{path}.shp"),
        lambda path: mp.write_graph(mp.region_graph({"A": 1}), path),
    ],
)
def test_a_name_that_the_system_refuses_gives_one_of_our_errors(home, use):
    with pytest.raises(mp.DataError):
        use("x" * 300)
