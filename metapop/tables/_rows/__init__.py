"""The rows of a recognised table: chosen, counted in people, and made one for each key."""

from ._combine import one_row_each
from ._meaning import check_periods, commuting_headers, share_total
from ._people import added_up, percentages, read_head_counts, read_people, remarks, stated_unit
from ._refusals import advised, shown
from ._repeats import first_of_each, merged, warn_of_total_table
from ._selection import HIDDEN, NOBODY, chosen_rows, readable
from ._sheets import day_in_names, fitting_layouts, sources, warn_of_idle_arguments
from ._sheets import warn_of_other_year
from ._totals import total_among
