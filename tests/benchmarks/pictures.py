"""Time the pictures of China's 368 cities. Needs METAPOP_TEST_DATA."""

import os
import sys
import tempfile
import time
from pathlib import Path

import matplotlib

import metapop as mp
from tests.real_graphs import city_graph

REPEATS = 3


def measure(name, write):
    """Print the best of a few times, after one that warms the caches."""
    times = []
    for _ in range(REPEATS + 1):
        wall, cpu = time.perf_counter(), time.process_time()
        path = write()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = map(min, zip(*times[1:], strict=True))
    print(f"{name:<24}{wall:6.2f} s, CPU {cpu:5.2f} s, {path.stat().st_size / 1e6:.2f} MB")


def main():
    if "METAPOP_TEST_DATA" not in os.environ:
        sys.exit("Set METAPOP_TEST_DATA to the folder of reference data.")
    matplotlib.use("Agg")
    from metapop.plot._style._save import save_figure

    G = city_graph(Path(os.environ["METAPOP_TEST_DATA"]))
    for _, _, edge in G.edges(data=True):  # constant flows, so that the run can outlast the data
        edge["flow"] = edge["flow"].mean()
    for _, node in G.nodes(data=True):
        node.update(outflow=0, inflow=0)
    model = mp.models.SEIR(beta=0.5, sigma=0.25, gamma=0.2)
    result = mp.simulate(G, model, initial={"Wuhan": {"I": 102}}, start="2019-12-31", days=120)
    frames = result["I"].index[2::2]
    print(f"{len(G)} cities, 120 days")
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        measure("arrival map, PNG", lambda: save_figure(mp.plot.arrival_map(result), out / "a.png"))
        measure(
            f"{len(frames)} frames, GIF",
            lambda: mp.plot.animate(result, out / "a.gif", dates=frames),
        )
        measure("report", lambda: mp.plot.report(result, out / "a.html"))


if __name__ == "__main__":
    main()
