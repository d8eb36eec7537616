"""A cell to a number, a date or a code."""

from ._codes import as_code, code_number, near_name
from ._dates import FIRST_YEAR, IN_YEARS, LAST_YEAR, MONTH_NUMBERS, could_be_date, date_in_name
from ._dates import full_year, is_date, parse_dates, seconds_into_day
from ._numbers import BadValue, are_row_numbers, has_unit, is_missing, is_numeric, parse_number
from ._periods import Periods, parse_periods, period_in
from ._table import Table, Test, Unreadable, place
