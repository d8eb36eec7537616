"""What a run would have been, had its estimated populations been other ones.

Nothing is run again, so this serves random, stepped and saved runs alike. The people whom the
outbreak has not touched are scaled, and the model's own rates then show where that would have
changed the course. From there on, the history is NaN: unknown.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from metapop._support import warn
from metapop.engine._results._meaning import Meaning, meaning_in
from metapop.engine._results._record import Record
from metapop.graph import moved, other_sizes, warn_of_estimates
from metapop.model import Model, equations_of


def check_estimates(record: Record, what: str, answer: Callable[[Record], Any]) -> None:
    """Warn if an answer that is read from the record depends on estimated populations."""
    if record.network.estimated.any():
        own = answer(record)
        if any(moved(own, answer(other)).any() for other in _other_records(record)):
            warn_of_estimates(record.network, [what])


def checked_values(record: Record, expression: str) -> np.ndarray:
    """Return `Record.values`, with a warning if they are in doubt."""
    check_meaning(record, expression)
    check_estimates(record, repr(expression), lambda each: each.values(expression))
    return record.values(expression)


def checked_total(record: Record, expression: str, rows: slice = slice(None)) -> np.ndarray:
    """Return the value of all regions together on some rows, with a warning if it is in doubt."""
    total = check_meaning(record, expression).total
    check_estimates(record, f"the total of {expression!r}", lambda each: total(each)[rows])
    return total(record)[rows]


def check_meaning(record: Record, expression: str) -> Meaning:
    meaning = meaning_in(record, expression)
    for doubt in meaning.doubts(record.parameters):
        warn(doubt)
    record.asked.add(expression)
    return meaning


def untouched(model: Model) -> list[int]:
    """List the compartments that people reach with no infection, and so scale with a population."""
    names = [model.compartments[0]]
    for name in names:
        targets = (each.target for each in equations_of(model).transitions if each.source == name)
        names += [t for t in dict.fromkeys(targets) if t and t not in (*names, *model.infected)]
    return [model.compartments.index(name) for name in names]


def _other_records(record: Record) -> Iterator[Record]:
    model, rows = record.model, untouched(record.model)
    transitions, first_event = equations_of(model).transitions, len(model.compartments)
    apart = {None, *(model.compartments[row] for row in rows)}
    events = [k for k, each in enumerate(transitions) if {each.source, each.target} <= apart]
    for sizes in other_sizes(record.network):
        other = replace(record, history=record.history.copy())
        other.history[:, rows + [first_event + k for k in events]] *= sizes
        changed = np.zeros((len(record.history), len(sizes)), dtype=bool)
        for k, each in enumerate(transitions):
            expected = record.evaluated(each.rate) * (sizes if k in events else 1)
            changed |= moved(expected, other.evaluated(each.rate))
        if not transitions:  # a Python function has no rates to try
            changed |= record.history[:, 1:first_event].any(axis=1) & record.network.estimated
        unknown = np.logical_or.accumulate(changed)[1:, None]
        np.copyto(other.history[1:, :-1], np.nan, where=unknown)  # the last row is of imports
        if _spreads(record):
            other.history[1:] = np.nan
        yield other


def _spreads(record: Record) -> bool:
    """Tell whether travel carries the estimates' effect to other regions."""
    network = record.network
    if network.coupling == "commuting":  # visitors mix with the residents, and go home
        return bool(network.estimated[[*network.origin, *network.destination]].any())
    leaving = network.estimated[network.origin].any()
    return bool(leaving or network.outflow_values.means()[network.estimated].any())
