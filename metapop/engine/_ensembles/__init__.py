"""Many runs: on threads, in an executor, or on a Dask cluster."""

from ._ensemble import Ensemble, arrival_table
from ._many_runs import run_ensemble, worker_count
