"""The same table, saved in every way that people save it, gives the same flows."""

import datetime
import gzip
import json

import pandas as pd
import pytest

from metapop import DataError, MetapopWarning, read_flows, read_regions
from tests.tables.files import days, save, triples, workbook

pytestmark = pytest.mark.usefixtures("both_parsers")

CLEAN = "origin,destination,flow\n武汉,01001,1200.5\nNA,武汉,30\n01001,NA,4\n"
FLOWS = [("武汉", "01001", 1200.5), ("NA", "武汉", 30), ("01001", "NA", 4)]
RECORDS = [dict(zip(("origin", "destination", "flow"), row, strict=True)) for row in FLOWS]
FRAME = pd.DataFrame(RECORDS)
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "gbk": CLEAN.encode("gbk"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(CLEAN.encode()[:40]) + gzip.compress(CLEAN.encode()[40:]),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "full-width commas": CLEAN.replace(",", "，"),
    "padded": CLEAN.replace(",", " , "),
    "decimal comma": CLEAN.replace(",", ";").replace("1200.5", "1.200,5"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Travel, by route\nSource:,Statistics office\nUpdated,2020-03-01\n\n" + CLEAN,
    "comments": "# made by a script, v2\n" + CLEAN.replace("\nNA", "\n# a remark\nNA"),
    "footnotes": CLEAN + "\nProvisional\nSource: Statistics office, 2020\n注：初步数据\n",
    "empty rows and columns": "\n" + "".join(f",{row},,\n,,,,,\n" for row in CLEAN.split()),
    "joined files": CLEAN.replace("\nNA", "\n\ufefforigin,destination,flow\nNA"),
    "row numbers": FRAME.to_csv(),
    "other order": FRAME[["flow", "destination", "origin"]].to_csv(index=False),
    "upper case": CLEAN.replace("origin,destination,flow", "FROM,To,Number of trips"),
    "source and target": CLEAN.replace("origin,destination,flow", "Source,Target,Weight"),
    "compounds": CLEAN.replace("origin,destination", "origin_code,Destination City"),
    "chinese": CLEAN.replace("origin,destination,flow", "出发地,目的地,人数"),
    "codes kept as text": CLEAN.replace("01001", '"=""01001"""'),
    "code fence": f"```csv\n{CLEAN}```\n",
    "json records": json.dumps(RECORDS),
    "json wrapped": json.dumps({"status": "ok", "result": {"rows": RECORDS}}),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json columns": FRAME.to_json(),
    "json lists": json.dumps(FRAME.to_dict("list")),
    "json split": FRAME.to_json(orient="split"),
    "json index": FRAME.to_json(orient="index"),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_a_table_is_saved_does_not_change_it(tmp_path, way):
    assert triples(read_flows(save(tmp_path, SAVED[way]))) == FLOWS


def test_aligned_columns_may_have_spaces_in_names(tmp_path):
    text = "from       to         flow\nNew York   Boston     10\nBoston     Salt Lake City  7\n"
    assert triples(read_flows(save(tmp_path, text)))[1] == ("Boston", "Salt Lake City", 7)


def test_a_total_row_is_left_out_with_a_warning(tmp_path):
    with pytest.warns(MetapopWarning, match="totals in row 5"):
        assert triples(read_flows(save(tmp_path, CLEAN + "合计,,1234.5\n"))) == FLOWS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São Paulo", "Côte d’Ivoire", "Conceição"]),
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург", "Казань"]),
    ],
)
def test_a_guessed_code_page_is_announced(tmp_path, encoding, names):
    text = "name,population\n" + "".join(f"{name},10\n" for name in names)
    path = save(tmp_path, text, encoding=encoding)
    with pytest.warns(MetapopWarning, match=f"read as {encoding}.*encoding="):
        assert list(read_regions(path).index) == names
    assert list(read_regions(path, encoding=encoding).index) == names


def test_a_code_page_given_for_other_files_does_not_garble_utf8(tmp_path):
    assert triples(read_flows(save(tmp_path, CLEAN), encoding="cp1252")) == FLOWS


def flow_of(folder, *cells, header="flow", separator="\t", **options):
    rows = [("from", "to", header), *(("A", f"B{i}", cell) for i, cell in enumerate(cells))]
    text = "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    return read_flows(save(folder, text), **options)["flow"].tolist()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1 234 567", 1234567),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("１２３４．５", 1234.5),
        ("1.13万", 11300),
        ("2亿", 2e8),
        ("300人", 300),
        ("1.5E+3", 1500),
        ("1.200E+03", 1200),
    ],
)
def test_numbers_are_read_as_people_write_them(tmp_path, cell, value):
    assert flow_of(tmp_path, cell) == [value]


@pytest.mark.parametrize("cell", ["lots", "1_000", "12²", "1,23,4", "inf", "1e999", "<5", "0x10"])
def test_what_is_not_a_number_is_refused_with_its_row(tmp_path, cell):
    with pytest.raises(DataError, match=rf"table.csv, row 3: '{cell}' in column 'flow'"):
        flow_of(tmp_path, "7", cell)


def test_one_plain_number_settles_the_decimal_mark_for_the_rest(tmp_path):
    assert flow_of(tmp_path, "1.234", "2,5", separator=";") == [1234, 2.5]
    assert flow_of(tmp_path, "1.234", "2.5", separator=";") == [1.234, 2.5]
    assert flow_of(tmp_path, "1,234", "20", separator=",") == [1234, 20]


def test_an_unsettled_decimal_mark_is_asked_for(tmp_path):
    with pytest.raises(DataError, match=r"row 2: '1.234' .* could be 1.234 or 1234.*decimal="):
        flow_of(tmp_path, "1.234", "20", separator=";")
    assert flow_of(tmp_path, "1.234", separator=";", decimal=",") == [1234]


def test_mixed_decimal_marks_are_refused(tmp_path):
    with pytest.raises(DataError, match="row 3: '2,5' .* does not fit the decimal mark"):
        flow_of(tmp_path, "1.5", "2,5")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("人数（万人）", 1e4),
        ("客流量/万人次", 1e4),
        ("Trips (thousands)", 1e3),
        ("flow ('000)", 1e3),
        ("trips_millions", 1e6),
        ("flow (k)", 1e3),
        ("flow (in Tsd.)", 1e3),
        ("flow (towns over 10,000)", 1),
        ("人数(万州)", 1),
    ],
)
def test_a_unit_in_the_header_is_applied(tmp_path, header, unit):
    assert flow_of(tmp_path, "2", header=header) == [2 * unit]


def test_a_unit_in_both_header_and_cell_is_applied_once(tmp_path):
    assert flow_of(tmp_path, "2万", "3", header="人数(万)") == [20_000, 30_000]


def test_percentages_are_not_taken_for_people(tmp_path):
    with pytest.raises(DataError, match="'13.8%' .* is a share, not people.*scale="):
        flow_of(tmp_path, "13.8%")
    assert flow_of(tmp_path, "12.5%", scale=1000) == [125]


def dates_of(folder, *cells, **options):
    text = "date;from;to;flow\n" + "".join(f"{cell};A;B{i};1\n" for i, cell in enumerate(cells))
    return days(read_flows(save(folder, text), **options))


@pytest.mark.parametrize(
    "cell",
    [
        *["2020-01-22", "20200122", "20200122.0", "2020/1/22", "22.01.2020", "1/22/20", "43852"],
        *[
            "2020年1月22日",
            "２０２０－０１－２２",
            "22 Jan 2020",
            "January 22nd, 2020",
            "22-Jan-20",
        ],
        *["2020-01-22T23:30:00+08:00", "1/22/2020 12:00 AM", "Wed, 22 Jan 2020", "1579651200000"],
    ],
)
def test_dates_are_read_as_people_write_them(tmp_path, cell):
    assert dates_of(tmp_path, cell) == ["2020-01-22"]


def test_one_plain_date_settles_the_order_for_the_rest(tmp_path):
    assert dates_of(tmp_path, "01/02/2020", "13/02/2020")[0] == "2020-02-01"
    assert dates_of(tmp_path, "01/02/2020", "01/13/2020")[0] == "2020-01-02"


def test_an_unsettled_order_of_day_and_month_is_asked_for(tmp_path):
    with pytest.raises(DataError, match="row 3: '01/02/2020' .* or 2020-01-02.*dayfirst=True"):
        dates_of(tmp_path, "01/01/2020", "01/02/2020")
    assert dates_of(tmp_path, "01/02/2020", dayfirst=False) == ["2020-01-02"]


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        (["2020-02-30"], "is not a date"),
        (["1665-04-01"], "in the years 1700 to 2200"),
        (["1月22日"], "has no year"),
        (["13/01/2020", "01/13/2020"], "row 3: .* with the day first"),
        (["20/01/22", "20/01/23"], "four digits"),
        (["2020-01-22", ""], "row 3: the cell in column 'date'"),
    ],
)
def test_bad_dates_are_refused(tmp_path, cells, problem):
    with pytest.raises(DataError, match=problem):
        dates_of(tmp_path, *cells)


def test_a_workbook_keeps_its_types_and_its_row_numbers(tmp_path):
    day = datetime.datetime(2020, 1, 22)
    rows = [[], [None, "Travel"], [], [None, "Date", "From", "To", "Flow"]]
    rows += [[None, day, 420100.0, "01001", 1.234], [None, day, "NA", 420100, "2,500.5"]]
    flows = read_flows(workbook(tmp_path, {"Data": rows}))
    assert triples(flows) == [("420100", "01001", 1.234), ("NA", "420100", 2500.5)]
    assert days(flows) == ["2020-01-22"] * 2
    with pytest.raises(DataError, match="book.xlsx, sheet 'Data', row 7: 'many'"):
        read_flows(workbook(tmp_path, {"Data": [*rows, [None, day, "A", "B", "many"]]}))


def test_a_failed_formula_is_not_an_empty_cell(tmp_path):
    path = workbook(tmp_path, {"M": [[None, "A", "B"], ["A", 0, "#REF!"], ["B", 1, 0]]})
    with pytest.raises(DataError, match="row 2: '#REF!' in column 'B' is not a number"):
        read_flows(path)


def test_the_sheet_is_asked_for_only_when_several_fit(tmp_path):
    def table(people):
        return [["region", "population"], ["A", people], ["B", 1]]

    notes = [["About", "These figures"], ["Contact", "The office"]]
    assert read_regions(workbook(tmp_path, {"Notes": notes, "2020": table(5)})).iloc[0, 0] == 5
    path = workbook(tmp_path, {"2019": table(4), "2020": table(5)})
    with pytest.raises(DataError, match="several sheets .*'2019', '2020'.*sheet="):
        read_regions(path)
    assert read_regions(path, sheet="2019").iloc[0, 0] == 4
    with pytest.raises(DataError, match="no sheet '2021'"):
        read_regions(path, sheet="2021")


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\n", "is empty"),
        ("origin,destination,flow\n", "no rows of data"),
        (bytes(range(256)) * 4, "binary"),
        (CLEAN.encode() + b"\0" * 500, "binary or damaged"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (CLEAN[:-4], "row 4: the file ends in the middle"),
        ((CLEAN + "武汉").encode()[:-1], "row 5: the text is not valid utf-8"),
        (CLEAN + '"A,B,5\n', "row 5: a cell has no end"),
        ('from,to,flow\n"A,B,1\nC,D,2\n"E",F,3\n', "row 2: a quotation mark is not closed"),
        (CLEAN + "A,B,1,234\n", "row 5: .* more cells than the header"),
        (CLEAN + "A,,5\n", "row 5: the cell in column 'destination' is empty"),
        (CLEAN + "A,B,\n", "row 5: the cell in column 'flow' gives no number"),
        (CLEAN + "A,B,-5\n", "row 5: '-5' in column 'flow' is negative"),
        (json.dumps(RECORDS)[:-9], "not valid JSON"),
        ('{"A": {"B": 1, "B": 2}}', "'B' two different values"),
        ("[" * 100_000, "JSON|nested"),
        (b"PK\x03\x04" + b"x" * 50, "cannot be opened as an Excel workbook"),
        (b"\xd0\xcf\x11\xe0" + b"x" * 600, "cannot be opened as an Excel workbook"),
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_bad_file_is_refused_by_name(tmp_path, content, problem):
    with pytest.raises(DataError, match=rf"table\.csv.*({problem})"):
        read_flows(save(tmp_path, content))


@pytest.mark.parametrize(
    "option",
    [{"encoding": "klingon"}, {"encoding": "zip"}, {"decimal": ";"}, {"sheet": 1}, {"dayfirst": 2}],
)
def test_a_bad_option_is_refused(tmp_path, option):
    with pytest.raises(DataError, match=next(iter(option))):
        read_flows(save(tmp_path, CLEAN), **option)


def test_a_missing_file_gets_its_near_miss(tmp_path):
    save(tmp_path, CLEAN)
    with pytest.raises(DataError, match="does not exist. Did you mean 'table.csv'"):
        read_regions(tmp_path / "tabel.csv")
