import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.stats import spearmanr

import metapop as mp
from metapop import plot
from metapop.plot._atlas._sheets import _CHINA
from metapop.plot._style._save import save_figure
from tests.plot.reading import atlas_of, keys, texts
from tests.real_graphs import city_graph

# Inland points of Taiwan, Hong Kong and Macao.
APART = gpd.GeoSeries(shapely.points([(121, 23.7), (114.13, 22.41), (113.565, 22.14)]), crs=4326)


@pytest.fixture(scope="module")
def mainland():
    return mp.china.regions().drop(["710000", "810000", "820000"])


@pytest.mark.parametrize("inset", [True, False])
def test_a_national_map_has_all_of_china_whatever_the_data_covers(mainland, inset):
    ax = plot.choropleth(mainland, "population", inset=inset, labels=False)
    (hatched,) = [patch for patch in ax.patches if patch.get_hatch()]
    land = shapely.MultiPolygon(map(shapely.Polygon, hatched.get_path().to_polygons()))
    assert (APART.to_crs(_CHINA).distance(land) < 2000).all()
    assert "No data" in keys(ax)
    assert ("South China Sea" in texts(ax.figure)) == inset
    (spratly,) = gpd.GeoSeries([shapely.Point(114, 10)], crs=4326).to_crs(_CHINA)
    assert (ax.get_ylim()[0] < spratly.y) != inset


def test_a_map_of_one_province_shows_that_province_alone(mainland):
    atlas = atlas_of(mainland.loc[["420000"]])
    assert not atlas.insets
    assert atlas.shapes[0].area == pytest.approx(185_900e6, rel=0.01)  # Hubei's stated area


def test_real_flows_rank_the_cities_like_their_cases(reference_data, tmp_path):
    G = city_graph(reference_data)
    result = mp.simulate(
        G, mp.models.SI(beta=0.2070), initial={"Wuhan": {"I": 102}}, method="daily"
    )
    ax = plot.arrival_map(result)
    assert len(G) == 368
    assert atlas_of(G).drawn.all()
    assert list(keys(ax)) == ["Source: Wuhan", "Not reached by 23 Jan 2020", "No data"]
    assert save_figure(ax, tmp_path / "cities.png").stat().st_size > 100_000

    cases = pd.read_csv(reference_data / "china" / "cases_cities.csv", dtype={"adcode": str})
    cases["adcode"] = cases["adcode"].replace({f"{p}0100": f"{p}0000" for p in (11, 12, 31)})
    confirmed = cases[cases["date"] <= "2020-02-10"].groupby("adcode")["confirmed"].last()
    infected = result["I"].loc["2020-01-23"].drop("420100")
    confirmed = confirmed.reindex(infected.index, fill_value=0)
    # The floors are what plain pandas gives from the move-out lists alone.
    assert spearmanr(infected[confirmed > 0], confirmed[confirmed > 0]).statistic > 0.816
    assert spearmanr(infected, confirmed).statistic > 0.856


def test_the_report_of_368_cities_and_120_days_is_under_5_mb(tmp_path):
    codes = mp.china._divisions.codes_at("city")
    cities = mp.china.regions("city", population=dict.fromkeys(codes, 3e6)).iloc[:368]
    flows = mp.gravity_flows(cities, share=0.01)
    sim = mp.Simulator(
        mp.region_graph(cities, flows.nlargest(6000, "flow"), coupling="rates"),
        mp.models.SEIR(beta=0.6, sigma=0.3, gamma=0.2),
        initial={"Wuhan": {"I": 100}},
        start="2020-01-01",
        days=120,
    )
    three = {f"beta {beta}": sim.run(params={"beta": beta}) for beta in np.array([0.6, 0.5, 0.4])}
    for runs in three["beta 0.6"], three:
        page = plot.report(runs, tmp_path / "report.html")
        assert page.stat().st_size < 5e6
        assert "to limit the file" not in page.read_text(encoding="utf-8")
