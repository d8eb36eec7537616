"""Files that other people saved, read in place from the reference data."""

import json
import warnings

import pandas as pd
import pytest

from metapop import DataError, MetapopWarning, baidu

pytestmark = pytest.mark.usefixtures("both_parsers")

# What neither a file's content nor its name says, by folder.
STATED = {
    "02": {"direction": "in"},
    "09": {"area": "Wuhan", "direction": "out"},
    "11": {"direction": "in"},
    "12": {"direction": "out"},
}
WARNED = {
    "02": "national list instead.*Liangshan",
    "04": "温州市 with 330500",
    "06": "headers suggest move-in",
    "08": "national list instead.*2020-04-19.*2020-04-24.*2020-04-25",
    "10": "三亚 with 460300",
}
# Lists of 31 provinces that are the whole country's, and so are left out.
NATIONAL = {"02": 2, "08": 3}


def read_noting(path, **stated):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MetapopWarning)
        return baidu.read(path, **stated), [str(warning.message) for warning in caught]


def value_of(migration, kind, spot):
    origin, destination = str(spot["origin_adcode"]), str(spot["destination_adcode"])
    if kind == "flows":
        table, match = migration.flows(k=10_000), {"origin": origin, "destination": destination}
    elif kind == "index":
        table, match = migration.index, {"direction": spot["direction"], "adcode": origin}
    else:
        area, other = (origin, destination) if spot["direction"] == "out" else (destination, origin)
        table = migration.shares
        match = {"direction": spot["direction"], "adcode": area, "other_adcode": other}
    match["date"] = pd.Timestamp(spot["date"])
    column = {"flows": "flow", "index": "index", "shares": "percent"}[kind]
    return table.loc[(table[list(match)] == pd.Series(match)).all(axis=1), column].item()


@pytest.mark.parametrize("number", range(12))
def test_a_real_layout_gives_its_values(reference_data, number):
    wild = reference_data / "baidu" / "wild"
    case = json.loads((wild / "expected.json").read_text(encoding="utf-8"))[number]
    folder, kind = case["paths"][0][:2], case["kind"]
    migration, notes = read_noting(wild / case["paths"][0], **STATED.get(folder, {}))

    scale = 100 if case["unit"] == "fraction" else 1
    for spot in case["expect"]:
        assert value_of(migration, kind, spot) == pytest.approx(spot["value"] * scale, rel=1e-12)
    assert pd.Series(notes, dtype=str).str.contains(WARNED.get(folder, "")).tolist() == (
        [True] if folder in WARNED else []
    )
    table = migration.flows() if kind == "flows" else getattr(migration, kind)
    assert len(table) == case["rows"] - 31 * NATIONAL.get(folder, 0)
    if "index" in case:
        index, notes = read_noting(wild / case["index"]["path"], **STATED.get(folder, {}))
        assert (len(index.index), notes) == (case["index"]["rows"], [])
        for spot in case["index"]["expect"]:
            assert value_of(index, "index", spot) == spot["value"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("20210629-province.json", "only an empty list marked as a success"),
        ("20200615-city.json", r"only error 501 \(date is not valid\)"),
    ],
)
def test_real_files_of_failed_replies_say_so(reference_data, name, cause):
    with pytest.raises(DataError, match=cause):
        baidu.read(reference_data / "baidu/wild/02_raw_rank_bundle" / name, direction="in")
