"""A large text file goes through another parser, and must give the same cells."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop import DataError, MetapopWarning, read_cases, read_flows
from metapop.tables._formats import _delimited
from metapop.tables._formats._any_file import read_sheets
from tests.tables.files import save, triples

CELLS = st.sampled_from(
    [
        "",
        "NA",
        "01",
        " x ",
        '"a,b"',
        '"two\nlines"',
        '"say ""x"""',
        "1.50",
        "武",
        "0.30000000000000004",
        "1.2345678901234e-07",
        "1.23456789012345 ",
    ]
)


@given(st.lists(st.lists(CELLS, max_size=5), max_size=8))
def test_the_fast_path_gives_the_same_cells_as_the_slow_one(tmp_path, rows):
    path = save(tmp_path, "from,to,flow\n" + "".join(",".join(row) + "\n" for row in rows))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_delimited, "FAST_FROM_BYTES", float("inf"))
        [slow] = read_sheets(path)
        patch.setattr(_delimited, "FAST_FROM_BYTES", 0)
        [fast] = read_sheets(path)
    assert fast.texts[fast.cells].tolist() == slow.texts[slow.cells].tolist()


@pytest.mark.parametrize(
    ("row", "problem"), [("A,B,x", "'x'"), ("A,B,1,234", "more cells"), ("A,B,1,,,5", "more cells")]
)
def test_a_large_file_is_exact_and_still_names_a_bad_row(tmp_path, row, problem):
    flow = np.random.default_rng(1).random(30_000) * 1000
    text = "Title\n\nfrom,to,flow\n" + "".join(f"{i:05},X,{x}\n" for i, x in enumerate(flow))
    assert len(text) > _delimited.FAST_FROM_BYTES
    assert read_flows(save(tmp_path, text))["flow"].tolist() == flow.tolist()
    with pytest.raises(DataError, match=f"row 30004: .*{problem}"):
        read_flows(save(tmp_path, text + row + "\n"))


@pytest.mark.parametrize(
    "texts",
    [
        ["01", "1", "001"],
        ["1.50", "1.5", "1e3"],
        ["True", "false", "TRUE"],
        ["1", "", "2"],
        ["inf", "nan", "-0"],
        ["9" * 25, "1", "2"],
        ["2020-01-22", "2020-1-23", "20200124"],
    ],
)
@pytest.mark.parametrize("rows_before", [0, 25_000])
def test_a_column_with_no_word_in_it_keeps_its_text(tmp_path, monkeypatch, texts, rows_before):
    monkeypatch.setattr(_delimited, "FAST_FROM_BYTES", 0)
    rows = [["a", ""]] * rows_before + [["a", text] for text in texts * 20]
    [sheet] = read_sheets(save(tmp_path, "".join(",".join(row) + "\n" for row in rows)))
    assert sheet.texts[sheet.cells].tolist() == rows


def test_cases_under_numeric_codes(tmp_path):
    counts = np.random.default_rng(0).integers(0, 300, (4000, 60))
    codes = [f"{1001 + i:05}" for i in range(60)]
    text = pd.DataFrame(
        counts, pd.date_range("2010-01-01", periods=4000, name="date"), codes
    ).to_csv()
    assert len(text) > _delimited.FAST_FROM_BYTES
    cases = read_cases(save(tmp_path, text))
    assert (list(cases), cases.to_numpy().tolist()) == (codes, counts.tolist())


def test_an_edge_list_with_no_header(tmp_path):
    flows = [(f"{i // 300:03}", f"{i % 300:04}", i % 97) for i in range(90_000)]
    text = "".join(f"{origin},{destination},{flow}\n" for origin, destination, flow in flows)
    assert len(text) > _delimited.FAST_FROM_BYTES
    with pytest.warns(MetapopWarning, match="has no header"):
        assert triples(read_flows(save(tmp_path, text))) == flows
