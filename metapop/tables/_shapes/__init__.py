"""A grid to a long table, a wide one or a matrix, and the role of each column."""

from ._columns import WrongLayout, ask_for, fitting_sheets, given_column, holds_words
from ._columns import is_row_counter, likeliest_key, name_column, only_sheet, other_columns
from ._columns import percentages, read_head_counts, read_people, refuse_cells, region_column
from ._columns import remarks, stated_unit, value_column, warn_if_guessed, without_total_columns
from ._day_columns import date_parts, day_column, read_days
from ._flow_columns import ENDS, FlowColumns, FlowLayout, corner_says, end_column, find_layout
from ._flow_columns import lacks_header
from ._periods import check_periods
from ._table_in_sheet import read_tables
