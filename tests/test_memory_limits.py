"""With little memory to spare, a call works in blocks, or says that memory is short."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource, sys
import networkx as nx, numpy as np, pandas as pd, psutil, pytest
import metapop as mp

def chain(regions, flow):
    G = nx.path_graph(regions)
    nx.set_node_attributes(G, 1e4, "population")
    nx.set_edge_attributes(G, {edge: flow for edge in G.edges}, "flow")
    return G

def refused(error, words, call, *arguments, **options):
    with pytest.raises(error, match=f"{words}.*ulimit -v"):
        call(*arguments, **options)

steady, weekly, daily = (chain(2500, flow) for flow in (10.0, np.ones(7), np.ones(1000)))
longest, SI = chain(2500, np.ones(20_000)), mp.models.SI(beta=0.1)
mp.write_graph(chain(400, np.ones(1000)), "graph")
mp.simulate(steady, SI, days=500, method="daily").save("run.nc")
mp.locate_source, mp.arrival_forecast, mp.extend_flows, mp.load_result, mp.read_graph
mp.aggregate, mp.gravity_flows, mp.to_plain_graph(nx.create_empty_copy(steady))

def spare(megabytes):
    limit = psutil.Process().memory_info().vms + megabytes * 10**6
    resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))

spare(50)
best = mp.locate_source(steady, {region: abs(region - 700) for region in steady}).iloc[0]
assert best.name == 700 and best["correlation"] == pytest.approx(1)
spare(30)
# One traveller in 1,000 days, from one infected person.
assert mp.arrival_forecast(steady, 0, pd.Series(np.ones(5000))).loc[1, "expected"] == 1000
refused(mp.GraphError, "4,998,000 flows would take", mp.write_graph, daily, "other")
refused(mp.DataError, "flows.csv would take", mp.read_graph, "graph")
refused(mp.GraphError, "until day 5000 would take 200 MB", mp.extend_flows, weekly, 5000)
refused(mp.DataError, "run.nc unpacks to at least", mp.load_result, "run.nc")
refused(mp.GraphError, "not enough memory for effective", mp.effective_distance, longest, 0)
refused(mp.GraphError, "merging the flows", mp.aggregate, longest, {i: i // 2 for i in longest})
refused(mp.GraphError, "flows between 2,500 regions", mp.gravity_flows, steady, share=0.1)
assert mp.to_plain_graph(longest).edges[0, 1]["flow"] == 1
with pytest.raises(mp.GraphError, match="flows.csv would pass the limit of 1,024 MiB"):
    mp.write_graph(longest, "other")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_under_a_limit_large_calls_work_in_blocks_or_name_the_limit(tmp_path):
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert not (tmp_path / "other").exists()
