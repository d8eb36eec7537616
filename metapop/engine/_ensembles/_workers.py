"""Run batches on threads, in another executor, or on a Dask cluster."""

import pickle
import queue
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np

from metapop.errors import MetapopError, SimulationError

Batch = tuple[int, np.ndarray]  # the first run's number, and a row of values for each run
Submit = Callable[[Batch, bool], Any]  # returns a future; True means "the worker lacks the job"

# The jobs that this process has been sent. A plain executor has no way to say that one is done
# with, so only the latest few stay.
_jobs: dict[str, Callable[[Batch], list[Any]]] = {}
_JOBS_KEPT = 2


def in_batches(
    job: Any, batches: list[Batch], workers: int, executor: Any, advance: Callable[[int], None]
) -> list[list[Any]]:
    """Return job(batch) for each batch, in order. An error or Ctrl-C cancels the rest."""
    parts: list[Any] = [None] * len(batches)
    waiting = [(k, False) for k in reversed(range(len(batches)))]
    running: dict[int, Any] = {}
    finished: queue.SimpleQueue[int] = queue.SimpleQueue()
    with _failure_explained(executor), _submitter(job, workers, executor) as (submit, capacity):
        try:
            while waiting or running:
                # Only a few batches are out at a time, so that cancelling is quick.
                while waiting and len(running) < 2 * capacity():
                    k, resend = waiting.pop()
                    running[k] = submit(batches[k], resend)
                    running[k].add_done_callback(lambda _, k=k: finished.put(k))
                with suppress(queue.Empty):  # without a time-out, Windows misses Ctrl-C
                    k = finished.get(timeout=0.2)
                    parts[k] = running.pop(k).result()
                    if parts[k] is None:
                        waiting.append((k, True))
                    else:
                        advance(len(parts[k]))
        finally:
            for future in running.values():
                future.cancel()
    return parts


@contextmanager
def _failure_explained(executor: Any) -> Iterator[None]:
    try:
        yield
    except MetapopError:
        raise
    except Exception as error:
        if getattr(executor, "status", None) in ("closed", "closing") or "shutdown" in str(error):
            raise SimulationError(
                f"the {type(executor).__name__} given as executor is closed. Open another, and "
                "call ensemble inside its `with` block."
            ) from error
        raise SimulationError(
            f"the executor could not finish a batch of runs ({type(error).__name__}: {error}). "
            "Check that its workers are alive, have this version of metapop and have enough "
            "memory, and that what keep returns can be pickled."
        ) from error


@contextmanager
def _submitter(job: Any, workers: int, executor: Any) -> Iterator[tuple[Submit, Callable[[], int]]]:
    """Yield a function that submits a batch, and one that counts the workers."""
    distributed = sys.modules.get("distributed")
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(workers))
        if isinstance(executor, ThreadPoolExecutor):
            cancel = threading.Event()
            stack.callback(cancel.set)
            yield (lambda batch, _: executor.submit(job, batch, cancel)), lambda: workers
        elif distributed is not None and isinstance(executor, distributed.Client):
            from metapop.engine._ensembles._dask import dask_submitter

            yield stack.enter_context(dask_submitter(executor, *_parcel(job)))
        elif isinstance(executor, Executor):
            token, payload = _parcel(job)

            def submit(batch: Batch, resend: bool) -> Any:
                return executor.submit(run_batch, token, batch, payload if resend else None)

            yield submit, lambda: workers
        else:
            raise SimulationError(
                f"executor is {executor!r:.60}. Give a dask.distributed.Client (for a cluster, "
                "Client(cluster)) or a concurrent.futures.Executor."
            )


def _parcel(job: Any) -> tuple[str, bytes]:
    import cloudpickle

    try:
        return f"metapop-{uuid.uuid4().hex}", cloudpickle.dumps(job)
    except Exception as error:  # pickling runs other people's code, which can raise anything
        raise SimulationError(
            f"the graph, the model or keep cannot be sent to workers ({error}). Remove what "
            "cannot be pickled, or leave executor out to run on threads."
        ) from error


def run_batch(token: str, batch: Batch, payload: bytes | None) -> list[Any] | None:
    """On a worker: run a batch, or return None to ask for the job."""
    job = _jobs.get(token)
    if job is None and payload is not None:
        for old in list(_jobs)[: 1 - _JOBS_KEPT]:
            _jobs.pop(old, None)
        job = _jobs[token] = pickle.loads(payload)
    return None if job is None else job(batch)
