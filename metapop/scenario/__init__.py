"""A TOML file to a graph, simulators, results and fits."""

from ._arrival_tables import say_delays
from ._graph import graph_files, path_from, picked
from ._observed import Cases, observed_cases
from ._outputs import run_scenario, write_outputs
from ._record import checksums, last_record, output_folder, write_record
from ._scenario import Scenario, built_in_model, completed, located
from ._schema import check_keys
