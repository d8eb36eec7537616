"""Another release of cnmaps-data works, or is named, and never meets old cached shapes."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import cnmaps_data.provider
import pytest
import shapely

from metapop import DataError
from metapop.china import _boundaries, _source, are_adcodes, maritime_line

ADVICE = r"cnmaps-data 9\.0 .*pip install .*cnmaps-data==1\.1\.2"


@pytest.fixture
def index(tmp_path, monkeypatch):
    """The index of a later release, which has no boundaries."""
    copy = Path(shutil.copy(cnmaps_data.provider.get_provider().get_index_db(), tmp_path))
    monkeypatch.setattr(cnmaps_data, "__version__", "9.0")
    monkeypatch.setattr(_source, "_places", lambda: (copy, tmp_path / "administrative"))
    return copy


@pytest.mark.parametrize(
    "change",
    [
        "ALTER TABLE ADMINISTRATIVE RENAME TO regions",
        "ALTER TABLE ADMINISTRATIVE RENAME COLUMN path TO file",
        "UPDATE ADMINISTRATIVE SET level = 'city' WHERE level = '市'",
        "UPDATE ADMINISTRATIVE SET path = id || '.geojson'",
        "UPDATE ADMINISTRATIVE SET city = '' WHERE city IS NULL",
        "UPDATE ADMINISTRATIVE SET path = 'sea/420100.geojson' WHERE city = '孝感市'",
        "DELETE FROM ADMINISTRATIVE WHERE province = '海南省'",
    ],
)
def test_an_index_that_has_changed_is_named(index, change):
    assert len(_source.entries()) == 34 + 370
    with closing(sqlite3.connect(index)) as database, database:
        database.execute(change)
    with pytest.raises(DataError, match=ADVICE):
        _source.entries()


def test_so_are_folders_that_have_moved(index):
    with pytest.raises(DataError, match=f"100000.geojson.*{ADVICE}"):
        maritime_line()


def test_so_is_a_module_that_has_gone_but_other_countries_need_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "cnmaps_data.provider", None)
    monkeypatch.setattr("metapop.china._regions.divisions", _source.entries)
    with pytest.raises(DataError, match="the index of the package cnmaps-data"):
        are_adcodes(["420100"])
    assert not are_adcodes(["Delhi"])


def test_a_boundary_may_become_a_list_of_features_but_must_stay_in_degrees(index, tmp_path):
    city, path = shapely.box(114, 30, 115, 31), tmp_path / "420100.geojson"
    feature = {"type": "Feature", "properties": {}, "geometry": city.__geo_interface__}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    assert _source.read_shape(path).normalize() == city.normalize()
    path.write_text(shapely.to_geojson(shapely.box(5e5, 3e6, 6e5, 4e6)))
    with pytest.raises(DataError, match=ADVICE):
        _source.read_shape(path)


@pytest.mark.parametrize("changed", ["the data", "GEOS", "our code"])
def test_cached_shapes_do_not_outlive_an_upgrade(changed, tmp_path, monkeypatch):
    def load(shape):
        shapes = dict.fromkeys(_boundaries.codes_at("city"), shape)
        monkeypatch.setattr(_boundaries, "_simplify", lambda: shapes)
        return _boundaries._city_shapes.__wrapped__()["420100"]

    code = shutil.copytree(Path(_boundaries.__file__).parent, tmp_path / "code") / "_boundaries.py"
    monkeypatch.setattr(_boundaries, "__file__", str(code))
    monkeypatch.setenv("METAPOP_CACHE", str(tmp_path / "cache"))
    old, new = shapely.Point(0, 0), shapely.Point(1, 1)
    assert load(old) == load(new) == old
    if changed == "the data":
        monkeypatch.setattr(cnmaps_data, "__version__", "9.0")
    elif changed == "GEOS":
        monkeypatch.setattr(shapely, "geos_version", (9, 0, 0))
    else:
        code.write_bytes(code.read_bytes() + b"\n")
    assert load(new) == new
