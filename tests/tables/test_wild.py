"""Files as statistics offices and researchers published them."""

import json

import pytest

from metapop import MetapopWarning, read_cases, read_flows, read_regions

pytestmark = pytest.mark.usefixtures("both_parsers")


@pytest.fixture
def wild(reference_data):
    expected = json.loads((reference_data / "wild" / "expected.json").read_text(encoding="utf-8"))

    def find(name):
        spots = [(s["row"], s["column"], s["value"]) for s in expected[name]["spot_values"]]
        return reference_data / "wild" / name, expected[name]["rows"], spots

    return find


def test_populations_in_gbk_and_ten_thousands(wild):
    path, rows, spots = wild("china_population_gbk.csv")
    for region, year, value in spots:
        regions = read_regions(path, population=year)
        assert (len(regions), regions.loc[region, "population"]) == (rows, value * 10_000)


def test_populations_under_titles_with_levels_mixed(wild):
    path, rows, spots = wild("uk_population_thousands.csv")
    with pytest.warns(MetapopWarning, match="is the sum of"):
        regions = read_regions(path).rename(columns={"population": "All ages"})
    assert len(regions) == rows
    assert [regions.loc[row, column] for row, column, _ in spots] == [spot[2] for spot in spots]


def test_cases_on_one_sheet_of_seven(wild):
    path, rows, spots = wild("england_cases_dashboard.xlsx")
    cases = read_cases(path, sheet="UTLAs", region="Area Name")
    assert cases.shape[1] == rows == read_cases(path, sheet="UTLAs").shape[1]
    assert [cases.loc[day, name] for name, day, _ in spots] == [spot[2] for spot in spots]


def test_populations_and_cases_side_by_side(wild):
    path, rows, ((code, _, people), *spots) = wild("chile_cases_wide.csv")
    assert read_regions(path).loc[code, "population"] == people
    cases = read_cases(path)
    assert (cases.shape[1], cases.isna().sum().sum()) == (rows, 3)
    assert [cases.loc[day, code] for code, day, _ in spots] == [spot[2] for spot in spots]


def test_cases_with_a_column_per_region(wild):
    path, rows, spots = wild("china_cases_by_column.csv")
    cases = read_cases(path)
    assert len(cases) == rows
    assert [cases.loc[day, name] for day, name, _ in spots] == [spot[2] for spot in spots]


def test_a_matrix_whose_rows_are_destinations(wild):
    path, rows, spots = wild("england_commuting_matrix.csv")
    with pytest.warns(MetapopWarning, match="rows as destinations"):
        flow = read_flows(path).set_index(["destination", "origin"])["flow"]
    assert len(flow) == rows**2
    assert [flow[row, column] for row, column, _ in spots] == [spot[2] for spot in spots]


def test_a_matrix_with_spaces_and_a_short_header(wild):
    path, rows, spots = wild("world_migration_matrix.csv")
    flow = read_flows(path).set_index(["origin", "destination"])["flow"]
    assert len(flow) == rows**2
    assert [flow[row, column] for row, column, _ in spots] == [spot[2] for spot in spots]
