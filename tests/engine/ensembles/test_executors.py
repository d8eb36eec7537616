"""One seed gives the same runs wherever they are made."""

import concurrent.futures
import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import metapop as mp
from tests.engine.reference import MODEL, random_world
from tests.plain_cases import twins

RUNS = 48


@pytest.fixture(scope="module")
def sim():
    world = random_world(1, "counts", days=10)
    return mp.Simulator(world.graph(), MODEL, initial=world.initial, method="stochastic")


def infected(sim, keep=lambda result: result["I"], **options):
    return np.array(list(sim.ensemble(RUNS, seed=9, keep=keep, **options)))


@pytest.fixture(scope="module")
def expected(sim):
    runs = infected(sim, workers=1)
    assert len({run.tobytes() for run in runs}) == RUNS
    return runs


@pytest.mark.parametrize("workers", [2, 3])
def test_threads(sim, expected, workers):
    np.testing.assert_array_equal(infected(sim, workers=workers), expected)


def test_a_thread_pool_of_the_callers_own_stays_open(sim, expected):
    with ThreadPoolExecutor(2) as pool:
        np.testing.assert_array_equal(infected(sim, executor=pool), expected)
        assert pool.submit(int).result() == 0


def test_a_process_pool(sim, expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        np.testing.assert_array_equal(infected(sim, executor=pool), expected)
        whole = sim.ensemble(RUNS, seed=9, executor=pool)
        np.testing.assert_array_equal([run["I"] for run in whole], expected)


def test_a_dask_cluster_also_when_a_worker_closes_part_way(sim, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    started, closed = tmp_path / "started", tmp_path / "closed"

    def once_a_worker_has_closed(result):
        if multiprocessing.parent_process() is not None:
            with started.open("a") as file:
                file.write(".")
            while started.stat().st_size > RUNS // 3 and not closed.exists():
                time.sleep(0.01)
        return result["I"]

    def close_a_worker():
        try:
            deadline = time.monotonic() + 60
            while not (started.exists() and started.stat().st_size > RUNS // 3):
                assert time.monotonic() < deadline
                time.sleep(0.01)
            cluster.sync(cluster.workers[0].close, timeout=2)
        finally:
            closed.touch()

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        np.testing.assert_array_equal(infected(sim, executor=client), expected)
        closer = threading.Thread(target=close_a_worker)
        closer.start()
        found = infected(sim, once_a_worker_has_closed, executor=client)
        closer.join()
        assert len(client.nthreads()) == 1
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("kind", ["Client", "ThreadPoolExecutor", "ProcessPoolExecutor"])
def test_an_executor_that_is_closed_is_said_to_be(kind):
    if kind == "Client":
        options = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
        executor = pytest.importorskip("distributed").Client(processes=False, **options)
    else:
        executor = getattr(concurrent.futures, kind)(1)
    with executor:
        pass
    with pytest.raises(mp.SimulationError, match=f"the {kind} given as executor is closed"):
        twins(method="stochastic").ensemble(4, executor=executor)
