"""The same made-up figures, saved in many ways, read the same."""

import pandas as pd
import pytest

from metapop import MetapopWarning, baidu
from tests.baidu.files import (
    BEIJING,
    HUANGGANG,
    HUBEI,
    WUHAN,
    XIAOGAN,
    index_of,
    reply,
    shares_of,
    write,
)

pytestmark = pytest.mark.usefixtures("both_parsers")

SHARES = {(22, "out", WUHAN, XIAOGAN): 73.8, (22, "out", WUHAN, HUANGGANG): 20.0}
PAIRS = [("孝感市", 73.8), ("黄冈市", 20)]
LIST = "city,value\n孝感,73.8\n黄冈,20\n"
LISTS = {
    "武汉市_迁出_20200122.csv": LIST,
    "湖北省武汉市迁出目的地2020年1月22日.csv": LIST,
    "420100-Outbound-2020-01-22.csv": "孝感,73.8\n黄冈,20\n",
    "WuhanMoveOut_20200122.csv": "rank,city,share\n1,Xiaogan,73.8%\n2,Huanggang,20%\n",
    "move_out/武汉/20200122.csv": "city,percentage\n孝感,0.738\n黄冈,0.2\n",
    "2020-01-22/wuhan.csv": "目的地,比例\n孝感,73.8\n黄冈,20\n",
    "titled.csv": "武汉市 迁出 2020-01-22\n城市,省份,比例\n孝感,湖北,73.8\n黄冈,湖北,20\n",
    "wuhan_out_20200122.csv": "# Exported: 2025-04-10\n# Source: Baidu, Beijing\n" + LIST,
    "one_end_out.csv": "date,出发地,地区,v\n20200122,武汉,孝感,73.8\n20200122,武汉,黄冈,20\n",
    "wuhan_out_wide.csv": "code,name,20200122\n420900,孝感市,73.8\n421100,黄冈市,20\n",
    "wuhan_out_across.csv": "date,孝感,黄冈\n2020/1/22,73.8,20\n",
    "wuhan_out_serial.csv": "date,city,percent\n43852,孝感,73.8\n43852,黄冈,20\n",
    "out_20200122_rows.csv": ",孝感,黄冈,武汉\n武汉,73.8,20,\n孝感,,,\n",
    "out_20200122_columns.csv": ",武汉,孝感\n孝感,73.8,\n黄冈,20,\n",
    "ends_out.csv": "date,to,from,v\n20200122,孝感,武汉,73.8\n20200122,黄冈,武汉,20\n",
    "long.csv": "d,way,a,b,v\n20200122,迁出,武汉,孝感,73.8\n20200122,迁出,武汉,黄冈,20\n",
    "swapped.csv": "d,way,b,a,v\n20200122,out,孝感,武汉,73.8\n20200122,out,黄冈,武汉,20\n",
    "wuhan_out_20200122.jsonp": reply(PAIRS, "\ncb({});"),
    "wuhan_out_20200122.txt": reply(PAIRS, "({})"),
    "wuhan_out_20200122.json": '[{"city":"孝感","value":73.8},{"city":"黄冈","value":20}]',
    "keyed.json": reply(PAIRS, '{{"move_out": {{"420100": {{"20200122": {}}}}}}}'),
    "url.json": reply(PAIRS, '{{"url": "cityrank?id=420100&type=move_out&date=20200122", "r":{}}}'),
    "20200301.json": reply(PAIRS, '{{"城市": "武汉", "类型": "迁出", "日期": 20200122, "r": {}}}'),
    "20200122/武汉迁出1月22日.csv": LIST,
    "武汉/迁出/20200122_153012.csv": LIST,
    "move_out/Top cities in 20200122 wuhan.csv": LIST,
    "wuhan_move_out_20200122.csv": "city,share in total\n孝感,73.8\n黄冈,20\n",
    "wuhan_out_20200122_halves.csv": "rank,city,share,rank,city,share\n1,孝感,73.8,2,黄冈,20\n",
    "lines.jsonl": reply(PAIRS, '{{"id": 420100, "type": "move_out", "date": 20200122, "r": {}}}'),
}
INDEX = {(22, "out", WUHAN): 11.5, (23, "out", WUHAN): 3.25}
INDEXES = {
    "wuhan_out.jsonp": reply({"20200123": 3.25, "20200122": 11.5}),
    "wuhan_out.json": '{"20200122": 11.5, "20200123": 3.25}',
    "wuhan_out.csv": "20200122,11.5\n20200123,3.25\n",
    "wuhan.csv": "日期,迁出规模指数,城内出行强度\n20200122,11.5,4\n20200123,3.25,2\n",
    "武汉迁出.csv": "日期,今年,去年同期指数\n20200122,11.5,4\n20200123,3.25,2\n",
    "武汉迁入迁出及城内出行强度.csv": "日期,迁出,城内\n20200122,11.5,4\n20200123,3.25,2\n",
    "out_index.csv": "date,武汉\n20200122,11.5\n20200123,3.25\n",
    "迁出规模指数.csv": "城市,20200122,20200123\n武汉,11.5,3.25\n",
    "directions.csv": "city,date,move_out\n武汉,1/22/20,11.5\n武汉,1/23/20,3.25\n",
}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_reads_the_same_in_any_layout(name, tmp_path):
    assert shares_of(baidu.read(write(tmp_path, {name: LISTS[name]}))) == SHARES


@pytest.mark.parametrize("name", INDEXES)
def test_an_index_reads_the_same_in_any_layout(name, tmp_path):
    assert index_of(baidu.read(write(tmp_path, {name: INDEXES[name]}))) == INDEX


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_reply_reads_in_any_encoding(encoding, tmp_path):
    text = reply(PAIRS).encode().decode("unicode_escape")
    (tmp_path / "wuhan_out_20200122.json").write_text(text, encoding=encoding)
    assert shares_of(baidu.read(tmp_path)) == SHARES


def test_sheets_name_their_days_and_notes_are_passed_over(tmp_path):
    with pd.ExcelWriter(tmp_path / "武汉迁出.xlsx") as book:
        pd.DataFrame({"about": ["made up"], "by": ["a test"]}).to_excel(book, index=False)
        pd.DataFrame(PAIRS, columns=["城市", "比例"]).to_excel(book, sheet_name="20200122")
    with pytest.warns(MetapopWarning, match="sheet 'Sheet1' holds no index or shares"):
        assert shares_of(baidu.read(tmp_path / "*.xlsx")) == SHARES


def test_an_index_beside_a_list_belongs_to_the_area(tmp_path):
    text = "city,percent,index\n孝感,73.8,11.5\n黄冈,20,11.5\n"
    found = baidu.read(write(tmp_path, {"wuhan_out_20200122.csv": text}))
    assert (shares_of(found), index_of(found)) == (SHARES, {(22, "out", WUHAN): 11.5})


def test_arguments_say_what_the_file_does_not(tmp_path):
    paths = write(tmp_path, {"a.csv": LIST, "b.csv": "city,1月22日\n孝感,73.8\n黄冈,20\n"})
    stated = {"area": "Wuhan", "direction": "move_out"}
    assert shares_of(baidu.read(paths[0], date=20200122, **stated)) == SHARES
    assert shares_of(baidu.read(paths[1], year=2020, **stated)) == SHARES


def test_an_argument_fills_in_among_named_files_and_overrules_a_lone_one(tmp_path):
    paths = write(tmp_path, {"wuhan_out_20200122.csv": LIST, "wuhan_20200121.csv": LIST})
    found = baidu.read(paths, direction="in")
    assert {key[:2] for key in shares_of(found)} == {(22, "out"), (21, "in")}
    with pytest.warns(MetapopWarning, match="says move-out, but it is read as move-in"):
        assert set(baidu.read(paths[0], direction="in").shares["direction"]) == {"in"}


@pytest.mark.parametrize(
    ("others", "code"),
    [("湖南", "220000"), ("吉林市", "220000"), ("吉林省", "220200")],
)
def test_jilin_is_what_its_neighbours_leave_it(others, code, tmp_path):
    text = f"date,{others},吉林\n20200122,1,2\n"
    assert index_of(baidu.read(write(tmp_path, {"out_index.csv": text})))[22, "out", code] == 2


def test_a_column_of_provinces_tells_namesakes_apart(tmp_path):
    text = "city,province,percent\nSuzhou,Anhui,60\nSuzhou,Jiangsu,30\n"
    found = baidu.read(write(tmp_path, {"wuhan_out_20200122.csv": text}))
    assert found.shares.set_index("other_adcode")["percent"].to_dict() == {
        "341300": 60,
        "320500": 30,
    }


def test_beijing_is_in_both_kinds_of_list(tmp_path):
    text = "place,percent\n孝感,80\n北京,15\n北京,15.1\n湖北,84\n"
    shares = baidu.read(write(tmp_path, {"wuhan_out_20200122.csv": text})).shares
    assert shares.set_index(["level", "other_adcode"])["percent"].to_dict() == {
        ("city", BEIJING): 15,
        ("city", XIAOGAN): 80,
        ("province", BEIJING): 15.1,
        ("province", HUBEI): 84,
    }


def test_index_times_share_needs_no_index(tmp_path):
    text = "origin,destination,value\n武汉,孝感,1.51234\n武汉,黄冈,0.9\n"
    found = baidu.read(write(tmp_path, {"out_20200122.csv": text}), unit="product")
    assert found.flows(k=1)["flow"].tolist() == pytest.approx([15_123.4, 9_000])


def test_a_title_that_overrules_the_name_is_told(tmp_path):
    paths = write(tmp_path, {"wuhan_out_20200121.csv": "2020年1月22日迁出\n" + LIST})
    with pytest.warns(MetapopWarning, match="as 2020-01-22, as its title says.*2020-01-21"):
        assert shares_of(baidu.read(paths)) == SHARES


def test_a_province_read_as_its_namesake_among_few_cities_is_told(tmp_path):
    paths = write(tmp_path, {"out_index.csv": "date,武汉,海南\n20200122,1,2\n"})
    with pytest.warns(MetapopWarning, match="'海南' is read as.*632500.*write 460000"):
        baidu.read(paths)
    assert index_of(baidu.read(paths, level="city"))[22, "out", "632500"] == 2


def test_one_day_of_an_index_may_list_only_directions(tmp_path):
    paths = write(tmp_path, {"wuhan_20200122.csv": "type,index\nout,11.5\nin,2\n"})
    assert index_of(baidu.read(paths)) == {(22, "out", WUHAN): 11.5, (22, "in", WUHAN): 2}


def test_headers_that_say_out_and_in_are_origin_and_destination(tmp_path):
    text = "way,city_in,city_out,percent\nout,孝感,武汉,60\nin,武汉,黄冈,70\n"
    assert shares_of(baidu.read(write(tmp_path, {"20200122.csv": text}))) == {
        (22, "out", WUHAN, XIAOGAN): 60,
        (22, "in", WUHAN, HUANGGANG): 70,
    }


@pytest.mark.parametrize(
    "text",
    [
        "迁入来源地,迁入比例,迁出目的地,迁出比例\n黄冈,60,孝感,73.8\n,,黄冈,20\n",
        "来源地,迁入,,目的地,迁出\n黄冈,60,,孝感,73.8\n,,,黄冈,20\n",
        "date,area,from,share,to,share\n20200122,武汉,黄冈,60,孝感,73.8\n20200122,武汉,,,黄冈,20\n",
        "way,city,share,way,city,share\nin,黄冈,60,out,孝感,73.8\n,,,out,黄冈,20\n",
    ],
)
def test_lists_side_by_side_are_not_trips_from_one_to_the_other(text, tmp_path):
    found = baidu.read(write(tmp_path, {"wuhan_20200122.csv": text}))
    assert shares_of(found) == SHARES | {(22, "in", WUHAN, HUANGGANG): 60}


def test_an_index_between_the_area_and_its_list_does_not_part_them(tmp_path):
    text = "area,迁出指数,目的地,迁出比例\n武汉,11.5,孝感,73.8\n武汉,11.5,黄冈,20\n"
    found = baidu.read(write(tmp_path, {"20200122.csv": text}))
    assert (shares_of(found), index_of(found)) == (SHARES, {(22, "out", WUHAN): 11.5})


def test_a_folder_tells_which_suzhou_but_does_not_own_its_list(tmp_path):
    names = ["Jiangsu/suzhou_out_20200122.csv", "Anhui/suzhou_out_20200122.csv"]
    found = baidu.read(write(tmp_path, dict.fromkeys(names, LIST)))
    assert set(found.shares["adcode"]) == {"320500", "341300"}


def test_rows_of_travel_within_a_city_are_left_out(tmp_path):
    text = "日期,类型,指数\n20200122,迁出,11.5\n20200122,城内出行强度,4\n20200123,迁出,3.25\n"
    with pytest.warns(MetapopWarning, match="left out travel within a city, in row 3"):
        assert index_of(baidu.read(write(tmp_path, {"wuhan.csv": text}))) == INDEX


@pytest.mark.parametrize("ending", [".js", "", "&callback=jsonp_1581412681419_9173670"])
def test_a_folder_s_replies_are_known_by_content(ending, tmp_path):
    name = f"cityrank.jsonp@dt=city&id=420100&type=move_out&date=20200122{ending}"
    write(tmp_path, {name: reply(PAIRS), "crawl.js": "fetch(url)"})
    with pytest.warns(MetapopWarning, match="not named like tables: crawl.js.$"):
        assert shares_of(baidu.read(tmp_path)) == SHARES
