"""Crawlers' own layouts, and the arguments that settle what they leave open."""

import zipfile

import pandas as pd
import pytest

from metapop import DataError, MetapopWarning, baidu
from tests.baidu.files import WUHAN, XIAOGAN, index_of, reply, shares_of, write
from tests.baidu.reading.test_layouts import LIST, PAIRS, SHARES
from tests.cli.commands import succeeds
from tests.tables.advice import followed

pytestmark = pytest.mark.usefixtures("both_parsers")

NAME = "wuhan_out_20200122.csv"


def read(folder, text, name=NAME, **asked):
    return baidu.read(write(folder, {name: text}), **asked)


@pytest.mark.parametrize(
    "text",
    [
        "起点,终点1,占比1,终点2,占比2\n武汉,孝感,73.8,黄冈,20\n",
        "city,day_2020_01_22,day_2020_01_23\n孝感,73.8,暂无\n黄冈,20,暂无\n",
        "From,To_CN,To_EN,Index\nwuhanshi,孝感市,xiaoganshi,73.8\nwuhanshi,黄冈市,unheard-of,20\n",
        "area,city,share,index\n武汉,孝感,73.8,8.487\n武汉,黄冈,20,2.3\n",
        "city,比例,指数乘比例\n孝感,73.8,848.7\n黄冈,20,230\n",
        "year,month,day,city,share\n2020,1,22,孝感,73.8\n2020,1,22,黄冈,20\n",
        "city,share,crawl_created\n孝感,73.8,2021-06-01\n黄冈,20,2021-06-01\n",
    ],
)
def test_more_layouts_of_one_list(tmp_path, text):
    found = read(tmp_path, text)
    assert (shares_of(found), index_of(found)) == (SHARES, {})


def test_the_small_entries_of_numbered_pairs_are_percents_as_the_large_are(tmp_path):
    found = read(tmp_path, "start,end1,ratio1,end2,ratio2\n武汉,黄冈,80,孝感,0.6\n", "20200122.csv")
    assert shares_of(found)[22, "out", WUHAN, XIAOGAN] == 0.6


@pytest.mark.parametrize(
    "text",
    [
        "city,20200122\n迁徙规模指数,11.5\n孝感,0.738\n黄冈,0.2\n",
        "date,index,孝感,黄冈\n20200122,11.5,73.8,20\n",
        "迁出规模指数,城市,比例,城市,比例\n11.5,孝感,73.8,黄冈,20\n",
    ],
)
def test_the_index_may_stand_among_the_places(tmp_path, text):
    found = read(tmp_path, text)
    assert (shares_of(found), index_of(found)) == (SHARES, {(22, "out", WUHAN): 11.5})


def test_a_smaller_place_is_never_read_as_its_province(tmp_path):
    with pytest.raises(DataError, match="'昆山市' is not a province or city"):
        read(tmp_path, "date,province,city,index\n20200122,江苏省,昆山市,0.4\n", "out.csv")
    text = "province,city,value\n湖北省,孝感市,73.8\n湖北省,黄冈市,20\n台湾省,高雄市,1\n"
    with pytest.warns(MetapopWarning, match="left out '高雄市'. It is in Taiwan"):
        assert shares_of(read(tmp_path, text)) == SHARES


def test_a_later_title_does_not_turn_a_city_into_its_province(tmp_path):
    text = "Index of Wuhan\nand travel beyond {}\ndate,index\n20200122,11.5\n"
    assert index_of(read(tmp_path, text.format("Hubei"), "out.csv")) == {(22, "out", WUHAN): 11.5}
    with pytest.raises(DataError, match="does not say which area"):
        read(tmp_path, text.format("Hunan"), "out.csv")


def test_a_day_that_no_month_has_is_left_out_if_it_is_all_zeros(tmp_path):
    with pytest.warns(MetapopWarning, match="20200132"):
        assert (
            shares_of(read(tmp_path, "city,20200122,20200132\n孝感,73.8,0\n黄冈,20,0\n")) == SHARES
        )


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("city,a,b\n孝感,73.8,1\n黄冈,20,2\n", {"columns": {"share": "a"}}),
        (LIST + "某地,1\n", {"unreadable": "skip"}),
        (LIST + "鄂州,<1\n", {"unreadable": "skip"}),
        ("city,mode,share\n孝感,rail,70\n孝感,road,3.8\n黄冈,road,20\n", {"combine": "sum"}),
    ],
)
def test_advice_works(tmp_path, text, advice):
    offered, found = followed(baidu.read, write(tmp_path, {NAME: text}))
    assert (offered, shares_of(found)) == (advice, pytest.approx(SHARES))


def test_columns_name_each_role(tmp_path):
    text = "a,b,c,d,e,f,g\n20190202,20200122,孝感,武汉,3,73.8,11.5\n"
    text += "20190202,20200122,黄冈,武汉,4,20,11.5\n"
    roles = {"date": "b", "other": "c", "area": "d", "share": "f", "index": "g"}
    found = read(tmp_path, text, "out.csv", columns=roles)
    assert (shares_of(found), index_of(found)) == (SHARES, {(22, "out", WUHAN): 11.5})
    with pytest.raises(DataError, match="unknown role 'shares' in columns. Did you mean 'share'"):
        read(tmp_path, text, columns={"shares": "f"})


def test_where_labels_and_no_date(tmp_path):
    text = "ok,seen,city,share\n1,20210601,孝感,73.8\n1,20210601,黄冈,20\n0,20210601,鄂州,5\n"
    assert (
        shares_of(read(tmp_path, text, where={"ok": 1}, date=False, columns={"share": "share"}))
        == SHARES
    )
    with pytest.warns(MetapopWarning, match="only zeros"):
        found = read(tmp_path, "0,73.8,20\n0,0,0\n0,0,0\n", labels=["武汉", "孝感", "黄冈"])
    assert {key: value for key, value in shares_of(found).items() if value} == SHARES


def test_a_dataframe_and_a_zip_give_what_files_do(tmp_path):
    frame = pd.DataFrame(PAIRS, columns=["city", "percent"])
    assert shares_of(baidu.read(frame, area="Wuhan", direction="out", date="2020-01-22")) == SHARES
    with zipfile.ZipFile(tmp_path / "crawl.zip", "w") as archive:
        archive.writestr("move_out/武汉/20200122.json", reply(PAIRS))
        archive.writestr("move_out/武汉/index.csv", "date,index\n20200122,11.5\n")
    found = baidu.read(tmp_path / "crawl.zip")
    assert (shares_of(found), index_of(found)) == (SHARES, {(22, "out", WUHAN): 11.5})


def test_the_command_takes_the_flags_and_tells_the_roles(scratch):
    text = "kind,to,a,b,size\nx,孝感,1,73.8,1.5\nx,黄冈,2,20,1.5\ny,鄂州,3,4,1.5\n"
    write(
        scratch,
        {NAME: text, "p.csv": "city,population\n武汉,9000000\n孝感,5000000\n黄冈,6000000\n"},
    )
    flags = "--population p.csv --out g --column share=b --column index=size --where kind=x"
    out = succeeds("ingest", "baidu", NAME, *flags.split()).out
    assert "places in 'to', shares in 'b', percent" in out and "index in 'size'" in out
    assert f"{1.5 * 0.938 / baidu.K * 1e4:,.0f} a day" in out


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        (reply([("孝感市", 60)]), {"where": {"city_name": "黄冈市"}}),
        (reply([("孝感市", 60)]), {"unit": "fraction"}),
        ("city,percent\n孝感市,60\n", {"unit": "fraction"}),
        ("city,percent\n孝感市,60\n", {"year": 2022}),
        ("city,percent\n孝感市,60\n", {"sheet": "out"}),
    ],
)
def test_an_argument_that_does_not_apply_is_named(text, asked, tmp_path):
    with pytest.warns(MetapopWarning, match=f"{next(iter(asked))}= was not used"):
        assert shares_of(read(tmp_path, text, **asked)) == {(22, "out", WUHAN, XIAOGAN): 60}
