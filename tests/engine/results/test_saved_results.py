import datetime
import json
import math
import re
from contextlib import contextmanager
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import metapop as mp
from metapop.engine import record_of
from metapop.engine._results._netcdf_file import seal
from tests.real_graphs import city_graph

SAMPLE = Path(__file__).parents[2] / "samples" / "result-v1.nc"
DATES = pd.date_range("2020-01-01", periods=20)
EXPRESSIONS = ["S", "I / N", "incidence(I)", "cumulative(infected)", "imports", "beta * t", "force"]


def three_towns():
    G = nx.DiGraph(coupling="rates", crs="EPSG:4326", dates=DATES, note={"k": 0.1})
    G.add_node("01", population=9000, name="武汉", name_en="Wuhan", aliases=("Hankou",))
    G.add_node("02", population=5000.5, name="=1+1", params={"gamma": 0.3}, outflow=5)
    G.add_node("03", population=700, name="</script>", inflow=np.arange(20.0))
    for x, node in enumerate(G.nodes.values()):
        node["geometry"] = shapely.box(10 + x, 50, 11 + x, 50 + 1 / 3)
    G.add_edge("01", "02", flow=np.linspace(50, 90, 20), mode="rail")
    G.add_edge("02", "01", flow=70)
    G.add_edge("02", "03", flow=pd.Series(30.0, pd.date_range("2019-12-01", periods=90)))
    return G


def seir():
    return mp.Model(
        ["S -> E: force * S", "E -> I: 0.3 * E", "I -> R: gamma * I", "I -> : 0.01 * I"],
        define={"force": "beta * I / N"},
        params={"beta": 0.6, "gamma": 0.2},
        travel={"S": 1, "E": 1, "I": 0.5},
        name="Mine",
    )


def run(G=None, **changes):
    closed = mp.Intervention(DATES[4], DATES[14], regions="Wuhan", travel=0.5, name="Closed")
    calmer = mp.Intervention(3, params={"beta": pd.DataFrame({"02": 0.4}, DATES)})
    usual = {"initial": {"01": {"I": 50}}, "days": 10, "interventions": [closed, calmer]}
    return mp.simulate(G or three_towns(), seir(), start="2019-12-31", **usual | changes)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "结果 1.nc"


def reloaded(result, path):
    result.save(path)
    return mp.load_result(path)


@contextmanager
def edited_sample(path):
    """Yield a copy of the sample to change, and seal it as if metapop had written that."""
    path.write_bytes(SAMPLE.read_bytes())
    with h5py.File(path, "r+") as file:
        yield file
    path.write_bytes(path.read_bytes() + seal(path.read_bytes()))


@pytest.mark.parametrize(
    "chance", [{}, {"method": "stochastic", "seed": 2**70}, {"method": "exact", "seed": 3}]
)
def test_a_loaded_result_answers_every_expression_exactly(path, chance):
    result = run(**chance)
    loaded = reloaded(result, path)
    for expression in EXPRESSIONS:
        assert_frame_equal(loaded[expression], result[expression], check_exact=True)
    assert_frame_equal(loaded.summary(), result.summary())
    assert (repr(loaded), loaded.seed) == (repr(result), chance.get("seed"))
    assert (loaded.model.travel, loaded.model.define) == (seir().travel, seir().define)


def test_the_graph_comes_back_with_its_attributes_and_shapes(path):
    G, loaded = three_towns(), reloaded(run(), path).to_graph()
    assert loaded.graph["note"] == {"k": 0.1}
    assert loaded.graph["crs"].to_epsg() == 4326
    for key, node in G.nodes.items():
        for name, value in node.items():
            assert np.all(loaded.nodes[key][name] == value), (key, name)
    assert loaded.edges["01", "02"]["mode"] == "rail"
    for edge in G.edges:
        assert np.all(loaded.edges[edge]["flow"] == G.edges[edge]["flow"])


def test_a_loaded_result_continues_as_if_it_had_never_stopped(path):
    loaded = reloaded(run(interventions=[], method="daily"), path)
    rest = mp.simulate(loaded.to_graph(), loaded.model, days=10, method="daily")
    whole = run(interventions=[], method="daily", days=20)
    assert_frame_equal(rest["I + t"], whole["I + t"].iloc[10:], rtol=1e-12)
    assert reloaded(rest, path)["t"].iloc[0, 0] == 10


def test_interventions_and_warnings_are_kept(path):
    with pytest.warns(mp.MetapopWarning) as caught:
        result = run(interventions=[*record_of(run()).interventions, mp.Intervention(99, travel=0)])
    loaded = reloaded(result, path)
    assert record_of(loaded).interventions[0] == record_of(result).interventions[0]
    assert record_of(loaded).warnings == (str(caught[0].message),)
    again = run(interventions=record_of(loaded).interventions[:2])
    assert_frame_equal(again["I"], result["I"], check_exact=True)


def test_a_loaded_result_draws_the_same_pictures(path, tmp_path):
    from matplotlib import pyplot as plt

    def pixels(picture):
        canvas = picture.figure.figure.canvas
        canvas.draw()
        plt.close(canvas.figure)
        return np.array(canvas.buffer_rgba())

    result = run(interventions=[mp.Intervention(5, travel=0.5)])
    loaded = reloaded(result, path)
    for draw in (mp.plot.arrival_map, lambda each: mp.plot.spread_map(each, dates=DATES[5])):
        assert np.array_equal(pixels(draw(loaded)), pixels(draw(result)))
    pages = [mp.plot.report(r, tmp_path / "page.html").read_bytes() for r in (result, loaded)]
    assert pages[0] == pages[1]


def test_plain_xarray_opens_the_file(path):
    result = run()
    result.save(path)
    with xr.open_dataset(path) as data:
        assert list(data.data_vars) == ["S", "E", "I", "R"]
        assert data["I"].sel(date="2020-01-05", region="02") == result["I"].loc["2020-01-05", "02"]
        assert data["name"].values.tolist() == ["武汉", "=1+1", "</script>"]
        assert data.attrs["metapop_result_format"] == 1
        assert "I -> R" in data.attrs["model"]
    with xr.open_datatree(path) as tree:
        assert "geometry" in tree["metapop"]


_SIMPLE_KEYS = st.one_of(st.text(max_size=5), st.integers(), st.floats(allow_nan=False), st.dates())
_KEYS = st.one_of(_SIMPLE_KEYS, st.tuples(_SIMPLE_KEYS, _SIMPLE_KEYS), st.frozensets(_SIMPLE_KEYS))


@settings(max_examples=12)
@given(keys=st.lists(_KEYS, min_size=1, max_size=4, unique=True))
def test_keys_keep_their_type(tmp_path_factory, keys):
    G = nx.path_graph(keys, nx.DiGraph)
    nx.set_node_attributes(G, 100, "population")
    nx.set_edge_attributes(G, [1.0, 2.0], "flow")
    result = mp.simulate(G, mp.models.SI(beta=0.5), days=1, method="daily")
    loaded = reloaded(result, tmp_path_factory.getbasetemp() / "keys.nc").to_graph()
    assert [(type(key), key) for key in loaded] == [(type(key), key) for key in keys]
    assert list(loaded.edges) == list(G.edges)


def test_keys_that_cannot_be_kept_are_refused(path):
    result = mp.simulate(mp.region_graph({object(): 10}), mp.models.SI(beta=1), days=1)
    with pytest.raises(mp.GraphError, match="keys are of type object"):
        result.save(path)
    assert not path.exists()


def test_an_attribute_that_cannot_be_kept_is_named(path):
    G = three_towns()
    G.nodes["01"]["clock"] = datetime.UTC
    with pytest.warns(mp.MetapopWarning, match="'clock'"):
        run(G).save(path)


def test_compartments_may_have_the_names_of_the_files_own_parts(path):
    model = mp.Model(["region -> day: 0.1 * region", "day -> day_: 0.2 * day", "day_ -> β: 0"])
    result = mp.simulate(mp.region_graph({"A": 100}), model, days=3)
    assert_frame_equal(reloaded(result, path).to_frame(), result.to_frame())
    with xr.open_dataset(path) as data:
        assert data["region_"].sel(day=3).item() == pytest.approx(100 * math.exp(-0.3), 1e-5)


def test_a_function_is_not_saved_and_says_so_if_run(path):
    def decay(t, state, params):
        return {"I": -params["rate"] * state["I"]}

    model = mp.Model.from_function(decay, ["I"], params={"rate": 0.5}, infected=["I"])
    loaded = reloaded(mp.simulate(mp.region_graph({"A": 8}), model, days=3, method="daily"), path)
    assert loaded["infected"]["A"].tolist() == [8, 4, 2, 1]
    with pytest.raises(mp.MetapopError, match="'decay' came from a saved result"):
        mp.simulate(loaded.to_graph(), loaded.model, days=1)


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    run().save(path)
    before = path.read_bytes()
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(mp.DataError, match="No space left"):
        run(days=5).save(path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


@pytest.mark.parametrize("share", [0.001, 0.1, 0.5, 0.9999])
def test_a_truncated_file_is_refused(path, share):
    whole = SAMPLE.read_bytes()
    path.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(mp.DataError, match="1.nc is cut short"):
        mp.load_result(path)


def test_a_changed_byte_is_noticed_before_hdf5_reads_it(path):
    """Left to HDF5, a change just after one of its TREE marks can read as zeros, or crash."""
    whole = SAMPLE.read_bytes()
    indexes = [found.start() + step for found in re.finditer(b"TREE", whole) for step in (6, 24)]
    for place in [*indexes, *range(8, len(whole), 499)]:
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        with pytest.raises(mp.DataError, match="changed"):
            mp.load_result(path)


def test_a_newer_format_asks_for_an_upgrade(path):
    path.write_bytes(SAMPLE.read_bytes().replace(b"format 1, sha256", b"format 2, sha256"))
    with pytest.raises(mp.DataError, match="format version 2.*Upgrade metapop"):
        mp.load_result(path)


def test_other_files_are_named_for_what_they_are(path):
    with pytest.raises(mp.DataError, match="does not exist"):
        mp.load_result(path)
    with pytest.raises(mp.DataError, match="cannot read"):
        mp.load_result(path.parent)
    for content in (b"", b"region,arrival\n"):
        path.write_bytes(content)
        with pytest.raises(mp.DataError, match="not a saved result"):
            mp.load_result(path)
    run().to_xarray().to_netcdf(path.with_name("other.nc"), engine="h5netcdf")
    with pytest.raises(mp.DataError, match="another program wrote"):
        mp.load_result(path.with_name("other.nc"))


def test_a_small_file_that_unpacks_to_terabytes_is_refused(path):
    with edited_sample(path) as file:
        del file["metapop/flow"]
        file.create_dataset("metapop/flow", (10**12,), float, chunks=(1024,))
    with pytest.raises(mp.DataError, match="unpacks to at least 8,000.0 GB"):
        mp.load_result(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda run: run["model"]["transitions"].append("I -> S: __import__('os').getpid()"),
        lambda run: run["model"]["transitions"].append("I -> S: 0"),
        lambda run: run["graph"]["keys"].pop(),
        lambda run: run["graph"].update(keys=["A", "A"]),
        lambda run: run.update(start="soon"),
        lambda run: run.update(start="9999-12-31"),
        lambda run: run["model"]["params"].update(gamma=10**400),
        lambda run: run.update(elapsed=10**400),
        lambda run: run.pop("interventions"),
    ],
)
def test_a_manifest_that_does_not_fit_is_refused(path, change):
    with edited_sample(path) as file:
        manifest = json.loads(file["metapop/manifest"][()].tobytes())
        change(manifest)
        del file["metapop/manifest"]
        file["metapop/manifest"] = np.frombuffer(json.dumps(manifest).encode(), np.uint8)
    with pytest.raises(mp.DataError, match=r"damaged \("):
        mp.load_result(path)


def test_format_1_stays_readable():
    """Half of I recovers each day, and a tenth of those in A go to B until travel stops."""
    result = mp.load_result(SAMPLE)
    assert (
        repr(result) == "<Result of Fading on 2 regions, 2020-01-01 to 2020-01-04, method 'daily'>"
    )
    infected = np.array([[100, 0], [40, 10], [16, 9], [8, 4.5]])
    assert result["I"].to_numpy() == pytest.approx(infected)
    assert result["incidence(R)"].to_numpy()[1:] == pytest.approx(infected[:-1] / 2)
    assert result["imports"][(2, "B")].tolist() == pytest.approx([0, 10, 14, 14])
    assert result["gamma"].iloc[-1].tolist() == [0.5, 0.5]
    assert record_of(result).interventions == (
        mp.Intervention("2020-01-04", travel=0, name="Closed"),
    )
    G = result.to_graph()
    assert (G.nodes["01"]["name"], G.nodes["01"]["geometry"]) == (
        "武汉",
        shapely.box(10, 50, 11, 51),
    )
    assert G.edges["01", (2, "B")]["flow"].tolist() == [100, 100, 100, 200]
    later = mp.simulate(G, result.model, method="daily")
    assert later["I"].loc["2020-01-05"].tolist() == pytest.approx([8 * 0.3, 4.5 / 2 + 8 * 0.2])


def test_a_run_on_the_real_cities_comes_back_whole(reference_data, path):
    G, model = city_graph(reference_data), mp.models.SI(beta=0.207)
    usual = {"initial": {"Wuhan": {"I": 102}}, "method": "daily"}
    loaded = reloaded(mp.simulate(G, model, days=10, **usual), path)
    rest = mp.simulate(loaded.to_graph(), loaded.model, method="daily")
    assert_frame_equal(rest["I"], mp.simulate(G, model, **usual)["I"].iloc[10:], rtol=1e-12)


def test_a_result_that_is_packed_in_parts_comes_back_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("metapop.engine._results._netcdf_file._BYTES_AT_A_TIME", 1000)
    G, first = mp.region_graph(dict.fromkeys(range(90), 1000)), {i: {"I": i} for i in range(90)}
    result = mp.simulate(G, mp.models.SI(beta=0.05), initial=first, days=100)
    result.save(tmp_path / "run.nc")
    again = mp.load_result(tmp_path / "run.nc")
    assert np.array_equal(record_of(again).history, record_of(result).history)
