import numpy as np
import pandas as pd
import pytest

from metapop import DataError, MetapopWarning, read_cases
from tests.tables.files import save

pytestmark = pytest.mark.usefixtures("both_parsers")


@pytest.mark.parametrize(
    "text",
    [
        "date,region,cases\n2020-01-23,01,4\n2020-01-22,01,1\n2020-01-23,NA,2\n",
        "日期,代码,确诊,死亡\n20200122,01,1,0\n20200123,01,4,1\n20200123,NA,2,0\n",
        "code,name,population,1/22/20,1/23/20,rate\n01,a,50,1.0,4.0,8\nNA,b,60,,2,3\n",
        "code,43852,43853\n01,1,4\nNA,-,2\n",
        "code,X2020.01.22,X2020.01.23\n01,1,4\nNA,NA,2\n",
        '"","01","NA"\n"2020-01-22",1,NA\n"2020-01-23",4,2\n',
        "Date,01,NA\n22.01.2020,1,\n23.01.2020,4,2\n",
    ],
)
def test_every_layout_gives_dates_by_regions_and_missing_is_not_zero(tmp_path, text):
    cases = read_cases(save(tmp_path, text))
    assert list(cases.index) == list(pd.date_range("2020-01-22", periods=2))
    assert list(cases.columns) == ["01", "NA"]
    np.testing.assert_array_equal(cases, [[1, np.nan], [4, 2]])


def test_the_columns_can_be_chosen(tmp_path):
    path = save(tmp_path, "day,code,name,sick,dead\n1,7,A,5,1\n2,7,A,6,2\n")
    with pytest.raises(DataError, match="among 'sick', 'dead'. Name it with value="):
        read_cases(path)
    assert read_cases(path, region="name", value="dead")["A"].to_dict() == {1: 1, 2: 2}


def test_totals_and_notes_are_not_regions(tmp_path):
    path = save(tmp_path, "date,A,B,Total,Remark\n2020-01-22,1,2,3,late\n2020-01-23,2,2,4,\n")
    with pytest.warns(MetapopWarning, match="left out"):
        assert list(read_cases(path).columns) == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("date,region,cases\n2020-01-22,A,1\n2020-01-22,A,2\n", "row 3: the count for 'A' on 2020"),
        ("region,2020-01-22,2020-01-32,2020-01-24\nA,1,2,3\n", "row 1: the header '2020-01-32'"),
        ("date,A\n2020-01-22,1\n2020-01-23,few\n", "row 3: 'few' in column 'A'"),
        ("region,cases\nA,1\n", "holds the dates"),
    ],
)
def test_bad_cases_are_refused(tmp_path, text, problem):
    with pytest.raises(DataError, match=problem):
        read_cases(save(tmp_path, text))
