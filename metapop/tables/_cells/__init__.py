"""A cell to a number, a date or a code."""

from ._dates import FIRST_YEAR, IN_YEARS, LAST_YEAR, date_in_name, is_date, parse_dates
from ._numbers import BadValue, has_unit, is_missing, is_numeric, parse_number
from ._table import Table, as_code, place
