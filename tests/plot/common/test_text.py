import ast
import warnings
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import matplotlib
import pytest

import metapop as mp
from metapop import plot
from metapop.plot._common._words import _CHINESE, number, percent
from metapop.plot._style import _fonts
from tests.plot import cases
from tests.plot.reading import texts

WUHAN = cases.squares(["420100", "420700"], name=["武汉", "鄂州"], name_en=["Wuhan", "Ezhou"])


@pytest.fixture(autouse=True)
def _a_box_for_a_letter_is_an_error():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing")
        yield


@pytest.fixture
def no_chinese_font(monkeypatch):
    fonts = [font for font in _fonts.installed_fonts() if font[0].startswith("DejaVu")]
    monkeypatch.setattr(_fonts, "installed_fonts", lambda: fonts)


@pytest.mark.parametrize("kind", ["arrival", "choropleth", "flows", "spread", "curves"])
def test_names_are_drawn_letter_for_letter(kind, tmp_path):
    name, other = cases.HOSTILE[1::-1]
    G = cases.chain([name, other, "C"])
    result = cases.simulator(G, days=5).run()
    picture = {
        "arrival": lambda: plot.arrival_map(result, title=name),
        "choropleth": lambda: plot.choropleth(G, "population", label=name),
        "flows": lambda: plot.flow_map(G, title=name),
        "spread": lambda: plot.spread_map(result, dates="2020-01-03", title=name),
        "curves": lambda: plot.curves({name: result}, regions=[name, other], label=name),
    }[kind]()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        picture.figure.savefig(tmp_path / "picture.svg")
    drawn = ElementTree.parse(tmp_path / "picture.svg").iter("{http://www.w3.org/2000/svg}text")
    assert name in [text.text for text in drawn]
    assert sum(name in text for text in texts(picture.figure)) >= 2


def test_a_name_that_starts_with_an_underscore_stays_in_the_legend():
    assert "_old" in texts(plot.curves({"_old": cases.result()}).figure)


def test_names_are_english_unless_chinese_is_asked_for():
    assert "Wuhan" in texts(plot.choropleth(WUHAN, "population").figure)


def test_chinese_is_drawn_where_a_font_has_it():
    if _fonts.families_for("武汉") is None:
        pytest.skip("Matplotlib knows no font with Chinese characters")
    shown = texts(plot.arrival_map(WUHAN, {"武汉": "2020-01-03"}, language="zh").figure)
    assert {"武汉\n1月3日", "疫情到达时间", "无数据"} <= set(shown)


def test_every_phrase_has_its_chinese_with_the_same_gaps():
    trees = (ast.parse(path.read_bytes()) for path in Path(plot.__file__).parent.rglob("*.py"))
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    said = [call.args[0] for call in calls if getattr(call.func, "attr", "") == "say"]
    constants = [n.value for each in said for n in ast.walk(each) if isinstance(n, ast.Constant)]
    phrases = {value for value in constants if isinstance(value, str)}
    assert len(phrases) > 25
    assert all(_CHINESE[phrase].count("{}") == phrase.count("{}") for phrase in phrases)


@pytest.mark.usefixtures("no_chinese_font")
def test_with_no_chinese_font_the_map_is_in_english():
    with pytest.warns(mp.MetapopWarning, match="no font with Chinese"):
        ax = plot.choropleth(WUHAN, "population", language="zh")
    assert "Wuhan" in texts(ax.figure)


@pytest.mark.usefixtures("no_chinese_font")
def test_with_no_chinese_font_and_no_english_name_there_is_pinyin():
    with pytest.warns(mp.MetapopWarning, match="'人口'.*'Renkou'"):
        ax = plot.choropleth(WUHAN.drop(columns="name_en"), "population", title="人口")
    assert {"Wuhan", "Ezhou", "Renkou"} <= set(texts(ax.figure))


def test_a_gbk_shapefile_with_no_cpg_gives_the_right_name(tmp_path):
    shapes = gpd.GeoDataFrame(
        {"name": ["武汉市", "鄂州市"]}, geometry=list(WUHAN.geometry), crs=4326
    )
    shapes.to_file(tmp_path / "cities.shp", encoding="gbk")
    (tmp_path / "cities.cpg").unlink()
    G = mp.region_graph({"武汉市": 1e7, "鄂州市": 1e6}, geometry=tmp_path / "cities.shp")
    assert G.nodes["武汉市"]["geometry"].equals(WUHAN.geometry.iloc[0])
    assert {"武汉市", "Wuhanshi"} & set(texts(plot.choropleth(G, "population").figure))


def test_numbers_keep_the_digits_that_matter():
    values = [0, 0.00001234, 0.5, 12.3456, 999.96, 1234567.8]
    assert [number(v) for v in values] == ["0", "0.00001234", "0.5", "12.35", "1,000", "1,234,568"]
    assert [percent(p) for p in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]
