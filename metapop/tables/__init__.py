"""Files as people save them, read into tidy tables."""

from ._cases import read_cases
from ._cells import FIRST_YEAR, IN_YEARS, LAST_YEAR, BadValue, Table, as_code, date_in_name
from ._cells import is_date, is_numeric, parse_dates, parse_number, place
from ._flow_rows import FlowRows, shared_codes
from ._flows import load_flows, read_flows
from ._formats import BLOCK, DEFAULTS, MAX_BYTES, MAX_CELLS, Options, apart_from, companions
from ._formats import expand_paths, missing_file, parse_json, read_bytes, read_delimited
from ._formats import read_layers, reading, to_utf8
from ._regions import load_regions, read_regions
from ._shapes import FlowColumns, corner_says, end_column, fitting_sheets, likeliest_key
from ._shapes import name_column, only_sheet, read_days, read_people, read_tables, refuse_cells
from ._shapes import region_column, stated_unit
from ._vocabulary import best_columns, count_known, fold, header_unit, is_no_count, is_total
from ._vocabulary import named_column, period_days, rank, says_daily, stated_days
from ._write import write_csv
