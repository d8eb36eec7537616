import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop import DataError
from metapop.tables._formats._any_file import read_sheets
from metapop.tables._write import write_csv

pytestmark = pytest.mark.usefixtures("both_parsers")


@given(st.lists(st.text("=+-@'\",;\t a1武", min_size=1).map(str.strip), min_size=1))
def test_text_never_runs_as_a_formula_and_reads_back_unchanged(tmp_path, names):
    names = ["=1+1", "'=1+1", "'01", '="01"', "@x", "-5", *names]
    path = write_csv(pd.DataFrame({"name": names, "population": 1}), tmp_path / "out.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [row[0] for row in csv.reader(file)][1:]
    assert all(cell[1:].isdigit() for cell in cells if cell.startswith(("=", "+", "-", "@")))
    assert not any(cell.startswith(("=", "@")) for cell in cells)
    [sheet] = read_sheets(path)
    assert sheet.texts[sheet.cells[1:, 0]].tolist() == names


def test_pandas_reads_plain_names_and_values(tmp_path):
    frame = pd.DataFrame(
        {
            "name": ["武汉", None],
            "arrival": pd.to_datetime(["2020-01-22", None]),
            "change": [-0.25, np.nan],
            "runs": [-2, 3],
        }
    )
    path = write_csv(frame, tmp_path / "out.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")  # which Excel needs
    back = pd.read_csv(path)
    assert back.iloc[0].to_dict() == {
        "name": "武汉",
        "arrival": "2020-01-22",
        "change": -0.25,
        "runs": -2,
    }
    assert back.iloc[1].isna().tolist() == [True, True, True, False]


def test_an_input_is_never_overwritten(tmp_path):
    path = write_csv(pd.DataFrame({"a": [1]}), tmp_path / "in.csv")
    with pytest.raises(DataError, match="is an input"):
        write_csv(pd.DataFrame({"a": [2]}), path, inputs=[path])
    assert path.read_bytes() == b"a\n1\n"
