"""Files as people save them, read into tidy tables."""

from ._cases import FIRST_DAY, read_cases
from ._cells import FIRST_YEAR, LAST_YEAR, BadValue, Table, Unreadable, as_code, date_in_name
from ._cells import code_number, near_name, parse_dates, parse_number, place
from ._flow_rows import POPULATION, FlowRows, shared_codes
from ._flows import load_flows, read_flows
from ._formats import BLOCK, DEFAULTS, MAX_BYTES, MAX_CELLS, Options, apart_from, cell_text
from ._formats import companions, contents, expand_paths, frame_sheet, missing_file, parse_json
from ._formats import read_bytes, read_delimited, read_layers, reading, sheets_in, to_utf8
from ._formats import warn_of_unused
from ._regions import load_regions, name_of, populations_in, read_regions, standard_columns
from ._rows import advised, chosen_rows, fitting_layouts, one_row_each, read_people, readable
from ._rows import shown, sources, stated_unit, total_among, warn_of_other_year
from ._shapes import Layout, Lists, Vocabulary, list_layouts, read_days, read_tables
from ._shapes import refuse_cells, region_layout, with_labels
from ._vocabulary import best_columns, end_in, fold, hints, is_total, is_usual, named_column, rank
from ._write import write_csv
