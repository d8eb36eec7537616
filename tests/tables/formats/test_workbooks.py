"""What is assumed of calamine, which reads Excel files."""

import datetime
import struct
import sys
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from metapop import DataError, read_flows
from tests.tables.files import days, save, triples, workbook

XLS = Path(__file__).parents[2] / "samples" / "flows.xls"
HEAD = ["date", "from", "to", "flow"]


def test_an_xls_file_keeps_its_types():
    flows = read_flows(XLS)
    assert triples(flows) == [("武汉", "01001", 1.234), ("NA", "420100", 30)]
    assert days(flows) == ["2020-01-22"] * 2
    with pytest.raises(DataError, match="no sheet 'Date'. Did you mean 'Data'"):
        read_flows(XLS, sheet="Date")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_an_xls_file_that_would_end_the_process_is_refused(tmp_path):
    content = bytearray(XLS.read_bytes())
    last_text_cell = content.rindex(b"\xfd\x00\x0a\x00")
    struct.pack_into("<HH", content, last_text_cell + 4, 65_535, 65_535)  # its row and column
    with pytest.raises(DataError, match="bad.xls"):
        read_flows(save(tmp_path, bytes(content), "bad.xls"))


def test_dates_counted_from_1904_are_the_same_days(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(HEAD)
    book.active.append([datetime.date(2020, 1, 22), "A", "B", 5])
    book.save(tmp_path / "mac.xlsx")
    assert days(read_flows(tmp_path / "mac.xlsx")) == ["2020-01-22"]


def test_a_formula_that_was_never_worked_out_is_not_zero(tmp_path):
    path = workbook(tmp_path, {"Data": [HEAD[1:], ["A", "B", 1], ["B", "A", "=1+1"]]})
    with pytest.raises(DataError, match="row 3: the cell in column 'flow' gives no number"):
        read_flows(path)


def test_a_hidden_sheet_is_read_only_when_named(tmp_path):
    sheets = {name: [HEAD[1:], ["A", "B", flow]] for name, flow in (("New", 2), ("Old", 1))}
    book = openpyxl.load_workbook(path := workbook(tmp_path, sheets))
    book["Old"].sheet_state = "hidden"
    book.save(path)
    assert [read_flows(path, sheet=name)["flow"][0] for name in (None, "old")] == [2, 1]
