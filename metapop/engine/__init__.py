"""Run a model on a graph: arrays, solvers and results."""

from ._ensembles import Ensemble, arrival_table, core_count
from ._inputs import (
    MAX_DAYS,
    ONE_DAY,
    Calendar,
    Intervention,
    Overrides,
    Schedule,
    Setup,
    TableReader,
    Target,
    check_given,
    dates_from,
    distinct_positions,
    frame_rows,
    graph_state,
    graph_tables,
    listed_positions,
    make_calendar,
    make_label,
    on_step,
    travel_factors,
    with_values,
)
from ._packing import make_plan
from ._results import (
    IN_FORCE,
    InForce,
    Quantities,
    Result,
    checked_quantity,
    days_at,
    load_result,
    region_labels,
)
from ._simulator import Simulator, checked_seed, simulate
