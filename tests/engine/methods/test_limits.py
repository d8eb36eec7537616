"""Past a limit, the refusal comes before the memory or the time is spent."""

import subprocess
import sys

import pytest

import metapop as mp

CAPPED = """
import resource
import networkx as nx, numpy as np, psutil, pytest
import metapop as mp

G = nx.DiGraph()
G.add_nodes_from(range(20_000), population=100)
model = mp.models.SIR(beta=1, gamma=1)
mp.Simulator(G, model, days=1)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**30,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

with pytest.raises(mp.SimulationError, match="50,001 days x 20,000 regions .* limit is 2,000,0"):
    mp.simulate(G, model, days=50_000)
with pytest.raises(mp.SimulationError, match="1,000,000,000 days. Give from 1 to 100,000"):
    mp.simulate(G, model, days=10**9)
with pytest.raises(mp.SimulationError, match="not enough memory for a result of 4.8 GB"):
    mp.simulate(G, model, days=5000)
with pytest.raises(mp.SimulationError, match="^200 runs would take 1.9 GB, .* keep="):
    mp.Simulator(G, model, days=9, method="stochastic").ensemble(200)
with pytest.raises(mp.SimulationError, match="steps_per_day is 1000000000"):
    mp.simulate(G, model, days=1, method="stochastic", steps_per_day=10**9)
for rate in ("(" * 9000, "S*" * 10**7, "-" * 9000 + "S", "S^" * 4000 + "S"):
    with pytest.raises(mp.ModelError, match="limit of 10,000|more than 50 deep"):
        mp.Model(["S -> I: " + rate])

dense = nx.complete_graph(200, nx.DiGraph)
nx.set_node_attributes(dense, 1000, "population")
nx.set_edge_attributes(dense, np.ones(60_000), "flow")
with pytest.raises(mp.SimulationError, match="the flows would hold 60,000 days"):
    mp.simulate(dense, model)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_sizes_past_the_limits_are_refused_under_a_cap_on_memory_and_time():
    done = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("method", ["ode", "daily", "stochastic"])
@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
@pytest.mark.parametrize(
    ("population", "factor", "weight"), [(100, 1e308, 1), (1e-320, 1, 1), (100, 1, 1e308)]
)
def test_travel_that_overflows_never_reaches_a_kernel(method, coupling, population, factor, weight):
    G = mp.region_graph({"A": population, "B": 100}, [("A", "B", 5)], coupling=coupling)
    model = mp.Model(["S -> I: 0 * S"], travel={"S": weight, "I": 1})
    plan = mp.Intervention(2, travel=factor)
    with pytest.raises(mp.MetapopError, match="region 'A' on day .* too large|travel weight of S"):
        mp.Simulator(G, model, days=3, method=method, interventions=[plan])
