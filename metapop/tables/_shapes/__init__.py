"""A grid to a long table, a wide one or a matrix, and the role of each column."""

from ._across import header_days
from ._case_layout import case_layout
from ._columns import heads_places, holds_groups, holds_labels, holds_words, holds_years
from ._columns import names_measures, other_columns, refuse_cells, says, without_total_columns
from ._columns import is_row_counter
from ._day_columns import date_parts
from ._day_values import days_covered, is_day, period_header, read_days
from ._ends import end_of
from ._flow_layout import flow_layout
from ._in_sheet import read_tables
from ._keys import name_column
from ._layout import Layout
from ._list_layout import Lists, Vocabulary, list_layouts
from ._matrix import with_labels
from ._region_layout import region_layout
