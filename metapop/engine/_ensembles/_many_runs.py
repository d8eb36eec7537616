"""Split an ensemble into batches, and gather them in order."""

import hashlib
import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import (
    check_memory,
    checked_count,
    detached,
    is_whole,
    listing,
    progress,
    warn,
)
from metapop.engine._ensembles._ensemble import Ensemble
from metapop.engine._ensembles._workers import Batch, in_batches
from metapop.engine._inputs import MEANT_FOR, Overrides, series_numbers
from metapop.engine._results import Result, as_result, record_of
from metapop.engine._runs import Run, Solver
from metapop.errors import MetapopError, ModelError, SimulationError
from metapop.graph import doubts_held, estimates_text, warn_of_estimates

# Long enough to outweigh sending a batch, short enough for progress and Ctrl-C.
_SECONDS_A_BATCH = 0.25


@dataclass(frozen=True)
class Job:
    """What every run of an ensemble shares. A worker gets it once."""

    solver: Solver
    overrides: Overrides
    seed: int | None
    keep: Callable[[Result], Any] | None

    def __call__(self, batch: Batch, cancel: threading.Event | None = None) -> list[Any]:
        """Return each run's item, with what `keep` read that depends on estimated populations."""
        first, rows = batch
        with doubts_held() as doubts:
            return [(self._one(first + k, values, cancel), doubts) for k, values in enumerate(rows)]

    def seed_of(self, number: int) -> int | None:
        """Return the seed that repeats one run. It has 53 bits, which a float holds."""
        if self.seed is None or number == 0:
            return self.seed
        digest = hashlib.blake2b(f"{self.seed:x} {number}".encode(), digest_size=8).digest()
        return int.from_bytes(digest) >> 11

    def _one(self, number: int, values: np.ndarray, cancel: threading.Event | None) -> Any:
        try:
            run = Run(self.solver, *self.overrides.apply(values), self.seed_of(number), cancel)
            run.advance(len(self.solver.inputs.calendar.steps))
            result = run.result()
            if self.keep is None:
                # Bare arrays, so that the graph does not travel back with every result.
                return record_of(result).history, record_of(result).parameters
            # One row of a table is a view, which would keep the whole table in memory.
            return detached(self.keep(result))
        except CancelledError:
            raise
        except Exception as error:
            ours = isinstance(error, MetapopError)
            cause = str(error) if ours else f"{type(error).__name__}: {error}"
            kind = type(error) if ours else SimulationError
            about = self._describe(number, values)
            raise kind(f"run {number} ({about}) failed: {cause}") from error

    def _describe(self, number: int, values: np.ndarray) -> str:
        tables = self.solver.inputs.tables
        shared = {name: table.item() for name, table in tables.items() if table.size == 1}
        given = dict(zip(self.overrides.labels, values.tolist(), strict=True))
        settings = [f"{name} = {value:.6g}" for name, value in {**shared, **given}.items()]
        seed = "no seed" if self.seed is None else f"seed {self.seed_of(number)}"
        return listing([seed, *settings], 40)


def run_ensemble(
    solver: Solver, runs: Any, seed: int | None, keep: Any, workers: Any, executor: Any
) -> Ensemble:
    """Run everything. The first run is made here, to compile, and to size up the rest."""
    labels, rows = _rows(runs)
    if keep is not None and not callable(keep):
        raise SimulationError(f"keep is {keep!r}. Give a function, such as Result.arrival.")
    workers = worker_count(workers)
    inputs, job = solver.inputs, Job(solver, Overrides(solver.inputs, labels), seed, keep)
    history = 8 * math.prod(inputs.history_shape)
    if keep is None:
        _check_memory(len(rows), len(rows) * history)
    if not solver.random and not labels and len(rows) > 1:
        warn(
            f"all {len(rows):,} runs will be the same, because method {solver.method!r} has no "
            "chance in it. Use method='stochastic', or give a DataFrame of parameter values."
        )
    warnings = job.overrides.doubts(runs.attrs.get(MEANT_FOR)) if labels else []
    for warning in warnings:
        warn(warning)
    with progress("Running", len(rows)) as advance:
        began = time.perf_counter()
        items, kept = _first_run(job, rows)
        seconds = time.perf_counter() - began
        left = len(rows) - 1
        needed = left * (_size(items[0][0]) if keep else history)
        if keep is not None and executor is None:
            # Each thread has a whole run in hand, and a copy of some of it.
            needed += 2 * history * min(workers, left)
        _check_memory(len(rows), needed)
        advance(1)
        even_shares = len(rows) // (8 * workers)
        size = max(1, min(int(_SECONDS_A_BATCH / max(seconds, 1e-6)), even_shares))
        batches = [(first, rows[first : first + size]) for first in range(1, len(rows), size)]
        for part in in_batches(job, batches, workers, executor, advance):
            items.extend(part)
    doubts, items = set().union(*(each for _, each in items)), [item for item, _ in items]
    warn_of_estimates(inputs.network, doubts)
    if keep is None:
        items = [
            as_result(solver.record(h, tables, job.seed_of(k)))
            for k, (h, tables) in enumerate(items)
        ]
    varied = dict(zip(job.overrides.labels, rows.T, strict=True))
    warnings += [estimates_text(inputs.network, doubts)] if doubts else []
    record = replace(
        solver.record(inputs.initial[None], {}, seed),
        calendar=inputs.calendar,
        parameters=inputs.schedule.applied_to(inputs.tables),
        warnings=(*solver.warnings, *warnings),
        varied=varied,
        kept=kept,
    )
    return Ensemble(items, record)


def _first_run(job: Job, rows: np.ndarray) -> tuple[list[Any], str | None]:
    """Make run 0, and find the expression whose table it keeps, if there is one."""
    keep, found = job.keep, list[str]()
    if keep is None:
        return job((0, rows[:1])), None

    def compared(result: Result) -> Any:
        kept, record = keep(result), record_of(result)
        known = ["infected"] * bool(result.model.infected) + sorted(record.asked)
        for text in known if isinstance(kept, pd.DataFrame) else ():
            if kept.equals(pd.DataFrame(record.values(text), record.calendar.rows, record.regions)):
                found.append(text)
                break
        return kept

    return replace(job, keep=compared)((0, rows[:1])), next(iter(found), None)


def _rows(runs: Any) -> tuple[list[Any], np.ndarray]:
    if is_whole(runs) and runs >= 1:
        _check_memory(int(runs), 100 * runs)
        return [], np.empty((int(runs), 0))
    if not isinstance(runs, pd.DataFrame) or not len(runs):
        raise SimulationError(
            f"runs is {runs!r:.60}. Give a count of 1 or more, or a DataFrame with a row a run."
        )
    rows = np.empty(runs.shape)
    for k, (_, values) in enumerate(runs.items()):
        rows[:, k] = series_numbers(values)
    if not np.isfinite(rows).all():
        row, column = np.argwhere(~np.isfinite(rows))[0]
        raise ModelError(
            f"{runs.columns[column]!r} is {runs.iloc[row, column]} in run {row}. "
            "Give a finite number."
        )
    return list(runs.columns), rows


def worker_count(workers: object, most: int = 10_000_000) -> int:
    """Return the number that was asked for, or else one a core."""
    if workers is not None:
        return checked_count(workers, "workers", most)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _size(item: Any) -> int:
    if isinstance(item, Result):
        return record_of(item).history.nbytes
    if isinstance(item, tuple | list | dict):
        return sys.getsizeof(item) + sum(
            map(_size, item.values() if isinstance(item, dict) else item)
        )
    if isinstance(item, np.ndarray) and item.dtype != object:
        return item.nbytes
    try:
        return len(pickle.dumps(item))
    except Exception:  # whatever keep returned, it need not pickle to run on threads
        return 0


def _check_memory(runs: int, size: float) -> None:
    advice = (
        "Reduce each run to what you need with keep=, such as keep=Result.arrival, or ask for "
        "fewer runs or workers."
    )
    check_memory(size, f"{runs:,} runs", advice, SimulationError)
