"""A column or an argument is used, or else named."""

import io

import openpyxl
import pandas as pd
import pytest

from metapop import DataError, MetapopWarning, read_cases, read_flows, read_regions
from tests.tables.files import save, triples, workbook

FLOWS = "origin,destination,flow\nA,B,10\n"


def test_equal_flows_of_two_ages_are_no_repeat(tmp_path):
    path = save(tmp_path, "origin,destination,age,flow\nA,B,young,10\nA,B,old,10\n")
    with pytest.raises(DataError, match="differ in 'age'.*combine='sum'"):
        read_flows(path)
    assert triples(read_flows(path, combine="sum")) == [("A", "B", 20)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("kind", ["bus", "rail"]),
        ("wave", [1, 2]),
        ("date", ["2024-03-01 08:00", "2024-03-01 09:00"]),
    ],
)
def test_equal_flows_that_differ_in_any_column_are_told_by_it(header, cells):
    table = pd.DataFrame({"origin": "A", "destination": "B", header: cells, "flow": 10})
    with pytest.warns(MetapopWarning, match=f"differ in {header!r}.*combine='sum'"):
        assert triples(read_flows(table)) == [("A", "B", 10)]


def test_ages_are_not_taken_for_regions(tmp_path):
    path = save(tmp_path, "date,region,age,cases\n2024-03-01,A,young,3\n2024-03-01,A,old,5\n")
    with pytest.raises(DataError, match="differ in 'age'"):
        read_cases(path)
    assert read_cases(path, combine="sum").iloc[0].to_dict() == {"A": 8}


@pytest.mark.parametrize(
    ("read", "argument", "columns"),
    [
        (read_cases, "region", {"date": "2024-03-01", "cases": [3, 5]}),
        (read_cases, "region", {"2024-03-01": [3, 5], "2024-03-02": [3, 5]}),
        (read_regions, "key", {"population": [3, 5]}),
    ],
)
def test_an_unknown_column_that_wins_over_the_regions_is_told(read, argument, columns):
    table = pd.DataFrame({"region": "A", "strain": ["alpha", "delta"], **columns})
    with pytest.warns(MetapopWarning, match=f"'strain'.*{argument}='region', combine='sum'"):
        read(table)
    assert read(table, **{argument: "region"}, combine="sum").iloc[0, 0] == 8


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        (FLOWS, {"rows": "destination"}),
        (FLOWS, {"labels": ["A", "B"], "origin": "origin"}),
        (FLOWS, {"sheet": "2020"}),
        (FLOWS, {"year": 2020}),
        ("date,origin,destination,flow\n2023-05-01,A,B,10\n", {"year": 2020}),
        ('[{"origin": "A", "destination": "B", "flow": 10}]', {"sheet": "2020"}),
        (None, {"header_row": 3}),
        (None, {"sheet": "2020"}),
    ],
)
def test_an_argument_that_does_not_apply_is_named(text, asked, tmp_path):
    source = save(tmp_path, text) if text else pd.read_csv(save(tmp_path, FLOWS))
    with pytest.warns(MetapopWarning, match=f"{next(iter(asked))}= was not used"):
        assert triples(read_flows(source, **asked)) == [("A", "B", 10)]


def test_rows_that_were_not_counted_are_told(tmp_path):
    with pytest.warns(MetapopWarning, match="in spite of combine='count'"):
        read_flows(save(tmp_path, FLOWS), combine="count", flow="flow")


def test_no_column_of_regions_is_lost_to_a_namesake(tmp_path):
    path = save(tmp_path, "code,residents,population,geometry\nA,3000,5000,POINT (1 2)\n")
    kept = {"population": 3000, "population.1": 5000, "geometry": "POINT (1 2)"}
    assert read_regions(path, population="residents").loc["A"].to_dict() == kept


def test_a_day_that_overrules_a_column_of_days_is_told():
    table = pd.DataFrame({"date": ["2021-01-01", "2021-01-02"], "region": ["A", "B"], "cases": 1})
    with pytest.warns(MetapopWarning, match="column 'date' has several dates"):
        assert list(read_cases(table, date="2020-05-05").index) == [pd.Timestamp("2020-05-05")]


def test_a_decimal_comma_leaves_the_numbers_of_a_workbook_alone(tmp_path):
    path = workbook(tmp_path, {"flows": [["from", "to", "flow"], ["A", "B", 1.125], ["B", "A", 2]]})
    assert read_flows(path, decimal=",")["flow"].tolist() == [1.125, 2]


def test_a_hidden_table_is_not_called_empty(tmp_path):
    path = workbook(
        tmp_path, {"cover": [["Flows"]], "data": [["from", "to", "flow"], ["A", "B", 2]]}
    )
    book = openpyxl.load_workbook(path)
    book["data"].sheet_state = "hidden"
    book.save(path)
    with pytest.raises(DataError, match="hidden sheets: 'data'. Name one with sheet='data'"):
        read_flows(path)


@pytest.mark.parametrize("source", [io.StringIO(FLOWS), pd.Series([1, 2])])
def test_what_is_no_path_is_not_called_a_missing_file(source):
    with pytest.raises(DataError, match=f"a {type(source).__name__} is not read"):
        read_cases(source)
