"""Send a job to every worker of a Dask cluster, also to those that join later."""

import functools
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, WorkerPlugin, get_worker

_SECONDS_A_HEAD_COUNT = 2


class _JobPlugin(WorkerPlugin):
    """Scattered data is lost with its workers; the scheduler keeps a plugin."""

    def __init__(self, payload: bytes) -> None:
        self.payload = payload

    def setup(self, worker: Any) -> None:
        self.job = pickle.loads(self.payload)


def _run_batch(token: str, batch: Any) -> list[Any]:
    plugin: Any = get_worker().plugins[token]
    return plugin.job(batch)


@contextmanager
def dask_submitter(
    client: Client, token: str, payload: bytes
) -> Iterator[tuple[Callable[..., Any], Callable[[], int]]]:
    """Yield a function that submits a batch, and one that counts the cluster's threads."""

    @functools.lru_cache(maxsize=1)
    def threads(_moment: float) -> int:
        # Never too few: a cluster that scales to its load must see work waiting.
        return max(8, 2 * sum(client.nthreads().values()))

    def submit(batch: Any, _resend: bool) -> Any:
        return client.submit(_run_batch, token, batch, pure=False)

    client.register_plugin(_JobPlugin(payload), name=token)
    try:
        yield submit, lambda: threads(time.monotonic() // _SECONDS_A_HEAD_COUNT)
    finally:
        with suppress(Exception):  # the cluster may be gone, and that error matters more
            client.unregister_worker_plugin(token)
