import pandas as pd
import pytest
import shapely

import metapop as mp
from metapop import DataError, MetapopWarning, china
from metapop.china import _boundaries
from metapop.china import _regions as _backdrop
from metapop.china._divisions import cities_of, codes_at, divisions
from metapop.china._regions import shapes

pytestmark = pytest.mark.usefixtures("both_parsers")

HUBEI = 57_752_557


def test_provinces_come_offline_with_the_census_total():
    table = china.regions()
    assert list(table) == ["name", "name_en", "province", "population", "aliases", "geometry"]
    # The census counts two million in the armed forces apart from the provinces.
    assert table.loc[:"650000", "population"].sum() == 1_411_778_724 - 2_000_000
    assert table.crs.is_geographic


def test_a_city_apart_is_counted_once():
    whole = china.regions(within="Hubei")
    parts = china.regions(within="Hubei", apart=["Wuhan"], population={"武汉": 14_186_500})
    assert parts["population"].to_dict() == {"420000": HUBEI - 14_186_500, "420100": 14_186_500}
    rest, wuhan = parts.geometry
    assert rest.intersection(wuhan).area == 0
    assert rest.union(wuhan).equals(whole.geometry.iloc[0])


def test_a_province_with_all_its_cities_apart_is_gone():
    cities = cities_of("640000")
    table = china.regions(within="Ningxia", apart=cities, population=dict.fromkeys(cities, 1))
    assert list(table.index) == cities


def test_a_graph_of_regions_answers_to_any_name():
    G = mp.region_graph(china.regions(apart="Wuhan", population={"Wuhan": 1e7}))
    index = mp.graph.RegionIndex.of(G)
    names = ["Wuhan", "武汉", "武汉市", "420100", 420100]
    assert {index.keys[index.position(name)] for name in names} == {"420100"}


def test_simplified_cities_still_meet_and_keep_their_size():
    table = shapes(codes_at("city"))
    assert table.is_valid.all()
    assert shapely.coverage_is_valid(table.geometry.to_numpy())
    assert not any(part.interiors for part in shapely.union_all(table.geometry.to_numpy()).geoms)
    source = _boundaries.read_shape(divisions()["420100"].boundary_file)
    assert table.geometry["420100"].area == pytest.approx(source.area, rel=0.002)


def test_the_backdrop_is_the_whole_country():
    provinces = _backdrop.provinces()
    assert {"710000", "810000", "820000"} <= set(provinces.index)
    sea = shapely.box(*_backdrop.SOUTH_CHINA_SEA)
    assert provinces.total_bounds[1] < 4
    assert sea.covers(shapely.box(*provinces.geometry["460000"].bounds))
    assert _backdrop.maritime_line().intersects(sea).all()
    assert _backdrop.are_adcodes(["420100", 110000])
    assert not _backdrop.are_adcodes(["420100", "E0001"])


@pytest.mark.parametrize("state", ["cut", "flipped", "unwritable"])
def test_a_bad_cache_is_rebuilt_or_done_without(state, tmp_path, monkeypatch):
    right, builds = _boundaries._city_shapes(), []
    monkeypatch.setattr(_boundaries, "_simplify", lambda: builds.append(1) or right)
    monkeypatch.setenv("METAPOP_CACHE", str(tmp_path / "cache"))
    load = _boundaries._city_shapes.__wrapped__
    if state == "unwritable":
        (tmp_path / "cache").write_text("a file is in the way")
    load()
    for path in tmp_path.glob("cache/*"):
        data = path.read_bytes()
        path.write_bytes(data[:5000] + (b"" if state == "cut" else b"12345678" + data[5008:]))
    assert load() == load() == right
    assert len(builds) == (3 if state == "unwritable" else 2)


@pytest.mark.parametrize(
    "text",
    [
        "adcode,population\n420100,12000000\n420102,5\n710000,\n",
        "城市,常住人口(万人)\n武汉市,1200\n",
        "city,province,population\nWuhan,Hubei,12000000\n",
        "name,2020\nWuhan,12000000\n",
    ],
)
def test_populations_come_from_a_file(text, tmp_path):
    (tmp_path / "people.csv").write_text(text, encoding="utf-8")
    table = china.regions(apart="Wuhan", population=tmp_path / "people.csv")
    assert table.loc["420100", "population"] == 12_000_000


def test_populations_come_from_pandas():
    series = pd.Series({420100: 7.0, 420000: 10.0})
    for given in (series, series.rename_axis("adcode").reset_index(name="population")):
        table = china.regions(within="Hubei", apart="Wuhan", population=given)
        assert table["population"].tolist() == [3, 7]


def test_an_unknown_row_of_populations_is_named(tmp_path):
    (tmp_path / "p.csv").write_text("name,population\nWuhan,5\nXiaogann,6\n")
    with pytest.warns(MetapopWarning, match="p.csv, row 3: 'Xiaogann'.*'Xiaogan'"):
        china.regions(apart="Wuhan", population=tmp_path / "p.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": "county"}, "unknown level"),
        ({"apart": "Hubei"}, "not a city"),
        ({"within": "Wuhan"}, "not a province"),
        ({"within": []}, "within is empty"),
        ({"within": "Hunan", "apart": "Wuhan"}, "outside within='Hunan'"),
        ({"population": {"Wuhn": 1}}, "Did you mean 'Wuhan'"),
        ({"population": {"Wuhan": -1}}, "has -1 people"),
        ({"population": {"Wuhan": float("nan")}}, "has nan people"),
        ({"population": {"Wuhan": "many"}}, "has 'many' people"),
        ({"population": {"Wuhan": 1, "武汉": 2}}, "two populations"),
        ({"population": 5}, "Give a mapping"),
        ({"apart": "Wuhan", "population": {"Wuhan": 6e7}}, "fewer than its cities"),
    ],
)
def test_bad_arguments_are_explained(options, message):
    with pytest.raises(DataError, match=message):
        china.regions(**options)


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ({"population": {"Wuhan": 5}}, "Wuhan"),
        ({"population": {"Wuhan": 5, "Hunan": 7}}, "Wuhan"),
        ({"population": pd.Series({"Wuhan": 5})}, "Wuhan"),
        ({"population": {"Hunan": 7}, "within": "Hubei"}, "Hunan"),
    ],
)
def test_populations_that_change_no_region_are_named(options, unused):
    with pytest.warns(MetapopWarning, match=f"figures for {unused} [^,]*, \\d+\\), which are not"):
        assert china.regions(**options).loc["420000", "population"] == HUBEI


def test_populations_may_cover_more_than_is_asked_for():
    for given in {"Hubei": 5, "Hunan": 7}, pd.Series({"Hubei": 5, "Wuhan": 2}):
        assert china.regions(within="Hubei", population=given)["population"].tolist() == [5]
