import pytest

from metapop import DataError, MetapopWarning, read_flows
from tests.tables.files import days, save, triples, workbook

pytestmark = pytest.mark.usefixtures("both_parsers")

HEAD = "origin,destination,flow\n"


def moving(flows):
    return [triple for triple in triples(flows) if triple[2]]


def test_a_matrix_is_joined_by_label_not_position(tmp_path):
    path = save(tmp_path, ",C,A,B\nA,0,0,10\nB,0,0,0\nC,0,0,0\n")
    assert moving(read_flows(path)) == [("A", "B", 10)]
    assert moving(read_flows(path, rows="destination")) == [("B", "A", 10)]


@pytest.mark.parametrize(
    "text",
    [
        "from\\to,01001,01003\n01001,-,10\n01003,0,\n",
        '"01001" "01003"\n"01001" 0 10\n"01003" 0 0\n',
        "code,name,01001,01003\n01001,Alder,0,10\n01003,Birch,0,0\n",
        "from,01001,01003,Remarks\n01001,0,10,checked\n01003,0,0,\n",
        "# Exported: today\n# Source: nobody\n,01001,01003\n01001,0,10\n01003,0,0\n",
        "To → / From ↓,01001,01003\n01001,0,10\n01003,0,0\n",
    ],
)
def test_matrices_are_recognised_in_their_usual_forms(tmp_path, text):
    assert moving(read_flows(save(tmp_path, text))) == [("01001", "01003", 10)]


def test_a_corner_that_says_to_turns_the_matrix_and_says_so(tmp_path):
    path = save(tmp_path, "To,A,B\nA,0,10\nB,0,0\n")
    with pytest.warns(MetapopWarning, match="rows as destinations.*'To'.*rows="):
        assert moving(read_flows(path)) == [("B", "A", 10)]
    assert moving(read_flows(path, rows="origin")) == [("A", "B", 10)]


def test_a_matrix_loses_its_totals(tmp_path):
    with pytest.warns(MetapopWarning, match="left out the totals"):
        flows = read_flows(save(tmp_path, ",A,B,Total\nA,0,10,10\nB,3,0,3\nTotal,3,10,13\n"))
    assert moving(flows) == [("A", "B", 10), ("B", "A", 3)]


def test_an_empty_cell_is_nobody_but_an_unknown_one_is_an_error(tmp_path):
    with pytest.warns(MetapopWarning, match="1 empty cells"):
        assert moving(read_flows(save(tmp_path, ",A,B\nA,,10\nB,,\n"))) == [("A", "B", 10)]
    with pytest.raises(DataError, match="row 3: 'NA' in column 'A' gives no number"):
        read_flows(save(tmp_path, ",A,B\nA,,10\nB,NA,\n"))


def test_a_matrix_that_lacks_rows_is_pointed_out(tmp_path):
    with pytest.warns(MetapopWarning, match="only a row or only a column for 'C'"):
        read_flows(save(tmp_path, ",A,B,C\nA,0,1,2\nB,3,0,4\n"))


def test_a_matrix_may_have_other_regions_across_than_down(tmp_path):
    assert moving(read_flows(save(tmp_path, ",X,Y\nA,0,7\n"))) == [("A", "Y", 7)]


@pytest.mark.parametrize(
    "text",
    [
        "date,from,A,B\n2020-01-22,A,0,5\n2020-01-22,B,0,0\n2020-01-23,A,0,6\n2020-01-23,B,0,0\n",
        "from,to,2020-01-22,2020-01-23\nA,B,5,6\n",
        "year,month,day,from,to,n\n2020,1,22,A,B,5\n2020,1,23,A,B,6\n",
        "when,from,to,trips,time\n22/1/2020,A,B,5,45\n23/1/2020,A,B,6,50\n",
        "日期,出发城市,到达城市,人数\n20200122,A,B,5\n20200123,A,B,6\n",
        "date,from_name,from_id,to_name,to_id,flow\n43852,a,A,b,B,5\n43853,a,A,b,B,6\n",
    ],
)
def test_dated_layouts_give_the_same_flows(tmp_path, text):
    flows = read_flows(save(tmp_path, text)).query("flow > 0")
    assert triples(flows) == [("A", "B", 5), ("A", "B", 6)]
    assert days(flows) == ["2020-01-22", "2020-01-23"]


def test_day_numbers_stay_numbers(tmp_path):
    flows = read_flows(save(tmp_path, "day,from,to,flow\n1,A,B,5\n2,A,B,6\n"))
    assert flows["day"].tolist() == [1, 2]


def test_files_of_one_day_are_dated_by_their_names(tmp_path):
    save(tmp_path, HEAD + "A,B,5\n", "flows_20200122.csv")
    save(tmp_path, ",A,B\nA,0,6\nB,0,0\n", "more/2020-01-23/matrix.csv")
    save(tmp_path, "Not a table", "README.txt")
    save(tmp_path, b"\0", "._flows_20200122.csv")
    for paths in (tmp_path, tmp_path / "**" / "*.csv", [tmp_path / "flows*", tmp_path]):
        assert days(read_flows(paths).query("flow > 0")) == ["2020-01-22", "2020-01-23"]


def test_sheets_of_one_day_are_dated_by_their_names(tmp_path):
    sheets = {f"2020-01-{day}": [HEAD.strip().split(","), ["A", "B", day]] for day in (22, 23)}
    assert days(read_flows(workbook(tmp_path, sheets))) == list(sheets)


def test_dated_and_undated_files_do_not_mix(tmp_path):
    paths = [save(tmp_path, HEAD + "A,B,5\n", name) for name in ("20200122.csv", "rest.csv")]
    with pytest.raises(DataError, match="has a date but .*rest.csv, row 2 has no date"):
        read_flows(paths)


def test_weekly_totals_start_on_their_date(tmp_path):
    path = save(tmp_path, "week," + HEAD + "2020-01-06,A,B,70\n2020-01-13,A,B,140\n")
    flows = read_flows(path, per_days=7, scale=2)
    assert days(flows) == [f"2020-01-{day:02}" for day in range(6, 20)]
    assert flows["flow"].tolist() == [20] * 7 + [40] * 7
    with pytest.raises(DataError, match="row 3: 2020-01-13 falls within the 8 days"):
        read_flows(path, per_days=8)


def test_identical_rows_count_once_and_differing_ones_name_both_rows(tmp_path):
    with pytest.warns(MetapopWarning, match="row 4: .* repeats .*row 2, and counts once"):
        assert len(read_flows(save(tmp_path, HEAD + "A,B,5\nB,A,1\nA,B,5.0\n"))) == 2
    first, second = (save(tmp_path, HEAD + f"A,B,{n}\n", f"{n}.csv") for n in (5, 6))
    with pytest.raises(DataError, match="6.csv, row 2: the flow 'A' -> 'B' is 6, .* 5 in .*5.csv"):
        read_flows([first, second])


def test_unknown_headers_are_asked_for_and_can_be_named(tmp_path):
    path = save(tmp_path, "here,there,cars,buses\nA,B,5,1\n")
    with pytest.raises(DataError, match="holds the origins, among 'here'.*origin="):
        read_flows(path)
    with pytest.raises(DataError, match="among 'cars', 'buses'. Name it with flow="):
        read_flows(path, origin="here", destination="there")
    with pytest.raises(DataError, match="no column 'busses'. Did you mean 'buses'"):
        read_flows(path, origin="here", destination="there", flow="busses")
    flows = read_flows(path, origin="There", destination="here", flow="buses")
    assert triples(flows) == [("B", "A", 1)]


def test_guesses_about_columns_are_announced(tmp_path):
    with pytest.warns(MetapopWarning, match="took column 'km' as the flow"):
        read_flows(save(tmp_path, "from,to,km\nA,B,5\n"))
    with pytest.warns(MetapopWarning, match="no header"):
        assert triples(read_flows(save(tmp_path, "A,B,5\nB,A,6\n"))) == [
            ("A", "B", 5),
            ("B", "A", 6),
        ]


@pytest.mark.parametrize(
    "option", [{"per_days": 0}, {"scale": -1}, {"scale": "2"}, {"rows": "up"}], ids=str
)
def test_impossible_arguments_are_refused(tmp_path, option):
    with pytest.raises(DataError, match=f"{next(iter(option))} is"):
        read_flows(save(tmp_path, HEAD + "A,B,5\n"), **option)


@pytest.mark.parametrize(
    ("paths", "problem"),
    [(5, "expected the path"), ([], "no files"), ("*.nothing", "no file matches")],
)
def test_what_names_no_file_is_refused(paths, problem):
    with pytest.raises(DataError, match=problem):
        read_flows(paths)
