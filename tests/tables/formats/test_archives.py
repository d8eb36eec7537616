"""Zip, bzip2, xz and Parquet."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile

import geopandas
import pandas as pd
import pytest
import shapely

from metapop import DataError, read_flows, read_regions, region_graph
from metapop.tables._formats import _bytes
from tests.tables.files import days, save, triples, workbook

FLOWS = "from,to,flow\n01,02,{}\n"


def zipped(folder, files):
    with zipfile.ZipFile(folder / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return folder / "data.zip"


def test_the_one_table_among_litter_is_read(tmp_path):
    files = {"d/flows.csv": FLOWS.format(5), "README.txt": "Made up", "__MACOSX/._flows.csv": "\0"}
    assert triples(read_flows(zipped(tmp_path, files))) == [("01", "02", 5)]


def test_a_zip_of_regions_need_not_be_a_shapefile(tmp_path):
    book = workbook(tmp_path, {"S": [["town", "pop"], ["A", 5]]}).read_bytes()
    assert read_regions(zipped(tmp_path, {"towns.xlsx": book}))["population"].to_dict() == {"A": 5}


def test_several_tables_are_days_or_are_chosen_as_sheets(tmp_path):
    path = zipped(tmp_path, {f"2021-05-0{n}.csv": FLOWS.format(n) for n in (3, 4)})
    assert days(read_flows(path)) == ["2021-05-03", "2021-05-04"]
    path = zipped(tmp_path, {"rail.csv": FLOWS.format(1), "road.csv": FLOWS.format(2)})
    with pytest.raises(DataError, match="data.zip has several .* sheet='rail.csv'"):
        read_flows(path)
    assert triples(read_flows(path, sheet="road.csv")) == [("01", "02", 2)]


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_other_packings_are_read_within_the_limit(tmp_path, monkeypatch, pack):
    path = save(tmp_path, pack((FLOWS.format(5) + "\n" * 5000).encode()))
    assert triples(read_flows(path)) == [("01", "02", 5)]
    monkeypatch.setattr(_bytes, "MAX_BYTES", 4000)
    with pytest.raises(DataError, match="when unpacked"):
        read_flows(path)


def test_the_limit_is_on_all_of_a_zip_s_tables_together(tmp_path, monkeypatch):
    monkeypatch.setattr(_bytes, "MAX_BYTES", 4000)
    with pytest.raises(DataError, match="when unpacked"):
        read_flows(zipped(tmp_path, {f"2021-05-0{n}.csv": FLOWS + "\n" * 2500 for n in (3, 4)}))


def test_parquet_gives_what_csv_does_or_names_its_extra(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(
        {"date": pd.to_datetime(["2021-05-03"]), "from": "01", "to": "02", "n": 0.125 * 99}
    )
    frame.to_parquet(tmp_path / "flows.parquet")
    expected = read_flows(save(tmp_path, frame.to_csv(index=False)))
    pd.testing.assert_frame_equal(read_flows(tmp_path / "flows.parquet"), expected)
    cut = (tmp_path / "flows.parquet").read_bytes()[:-20]
    with pytest.raises(DataError, match="cannot be read as Parquet"):
        read_flows(save(tmp_path, cut))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(DataError, match=r"needs pyarrow.*metapop-graph\[parquet\]"):
        read_flows(tmp_path / "flows.parquet")


@pytest.fixture
def shapefile(tmp_path):
    """Return the files of a shapefile with no .cpg, under a name in an archive."""
    columns = {"code": ["01", "02"], "name": ["武汉市", "孝感市"], "population": [500, 600]}
    shapes = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 3, 1)]
    layer = geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)
    layer.to_file(tmp_path / "a.shp", encoding="gbk")
    parts = {end: (tmp_path / f"a.{end}").read_bytes() for end in ("shp", "shx", "dbf", "prj")}
    return lambda name: {f"{name}.{end}": content for end, content in parts.items()}


@pytest.mark.parametrize("name", ["a", "shp/a", "数据/2020 v1.1/a"])
def test_a_shapefile_is_read_in_any_folder_of_a_zip(name, shapefile, tmp_path):
    regions = read_regions(zipped(tmp_path, shapefile(name) | {"__MACOSX/._a.shp": "x"}))
    assert regions["name"].to_dict() == {"01": "武汉市", "02": "孝感市"}
    assert shapely.area(regions.geometry).tolist() == [1, 2]


def test_namesakes_in_two_folders_go_by_their_paths(shapefile, tmp_path):
    path = zipped(tmp_path, shapefile("old/a") | shapefile("new/a"))
    with pytest.raises(DataError, match="'new/a.shp', 'old/a.shp'. Name one"):
        read_regions(path)
    assert len(read_regions(path, sheet="new/a.shp")) == 2


def test_a_zip_with_no_boundaries_says_what_it_holds(tmp_path):
    with pytest.raises(DataError, match="holds no shapefile.*only d/a.csv"):
        region_graph({"01": 5}, geometry=zipped(tmp_path, {"d/a.csv": FLOWS}))


def test_packed_files_are_read_inside_a_zip(tmp_path):
    path = zipped(tmp_path, {"d/a.csv.gz": gzip.compress(FLOWS.format(5).encode())})
    assert triples(read_flows(path)) == [("01", "02", 5)]
    book = workbook(tmp_path, {"flows": [["from", "to", "flow"], ["A", "B", 7]]})
    with zipfile.ZipFile(path, "w", zipfile.ZIP_STORED) as archive, zipfile.ZipFile(book) as parts:
        with zipfile.ZipFile(inner := io.BytesIO(), "w") as as_excel_orders_it:
            for name in sorted(parts.namelist()):
                as_excel_orders_it.writestr(name, parts.read(name))
        archive.writestr("d/a.xlsx", inner.getvalue())
    assert triples(read_flows(path)) == [("A", "B", 7)]


def test_an_archive_that_is_not_read_is_not_called_damaged(tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        archive.add(save(tmp_path, FLOWS.format(5)), "d/a.csv")
    with pytest.raises(DataError, match="is a tar archive.*Unpack it"):
        read_flows(tmp_path / "a.tar.gz")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", FLOWS.format(5))
    with pytest.raises(DataError, match="other than Deflate.*Unpack it first.$"):
        read_flows(tmp_path / "a.zip")
