"""Answer expressions about a run's history."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop.engine._inputs import Tables
from metapop.errors import ModelError
from metapop.model import (
    FUNCTIONS,
    OPERATIONS,
    Apply,
    Expression,
    Model,
    Name,
    check_names,
    error_at,
    evaluate,
    parse,
)

_COUNTERS = ("incidence", "cumulative")
_ADVICE = (
    "A result knows the model's compartments, parameters and definitions, t, infected, imports, "
    "incidence() and cumulative()."
)


def _divide(people: Any, among: Any) -> np.ndarray:
    """Nobody out of nobody is 0, so that an empty region gives no NaN."""
    return np.where((people == 0) & (among == 0), 0.0, np.divide(people, among))


_OPERATIONS = {**OPERATIONS, "/": _divide}


@dataclass(frozen=True)
class Quantities:
    """`history` is (rows, frame, regions): see `_kernels._types` for a frame."""

    model: Model
    history: np.ndarray
    tables: Tables
    elapsed: int

    def values(self, text: str) -> np.ndarray:
        """Return (rows, regions), as a view that must not be written to."""
        expression = checked_quantity(text, self.model)
        value_of = self.model._equations.lookup(self._value_of, _OPERATIONS)
        with np.errstate(all="ignore"):
            values = evaluate(expression, value_of, _OPERATIONS)
        return np.broadcast_to(values, (len(self.history), self.history.shape[2]))

    def _value_of(self, name: str) -> np.ndarray:
        compartments = self.model.compartments
        if name in compartments:
            return self.history[:, compartments.index(name)]
        if name in self.tables:
            # The first row has no day of its own, and takes the next day's values.
            table = self.tables[name]
            return table if len(table) == 1 else np.concatenate([table[:1], table])
        if name == "t":
            return self.elapsed + np.arange(len(self.history), dtype=float)[:, None]
        if name == "imports":
            return self.history[:, -1].cumsum(axis=0)
        counter, *group = name.split()
        if counter == "infected":
            return self._total([compartments.index(c) for c in self.model.infected])
        entries = self._total(
            [
                len(compartments) + k
                for k, each in enumerate(self.model._equations.transitions)
                if each.target in group and each.source not in group
            ]
        )
        if counter == "incidence":
            return entries
        at_first = self.history[0, [compartments.index(c) for c in group]].sum(axis=0)
        return at_first + entries.cumsum(axis=0)

    def _total(self, rows: list[int]) -> np.ndarray:
        nobody = np.zeros((len(self.history), 1))
        return sum((self.history[:, row] for row in rows), nobody)


def checked_quantity(text: object, model: Model) -> Expression:
    """Parse an expression about a result, and check it against the model."""
    if not isinstance(text, str):
        raise ModelError(
            f"expected an expression such as 'I / N', but got {text!r:.60}. "
            "For several compartments in one table, use to_frame()."
        )
    return _parsed(text, model)


@functools.lru_cache(maxsize=256)
def _parsed(text: str, model: Model) -> Expression:
    expression = parse(text, functions={**FUNCTIONS, **dict.fromkeys(_COUNTERS, 1)})
    own = [*model.compartments, *model.params, *model._equations.helpers, "t"]
    check_names(expression, text, [*own, "infected", "imports"], _ADVICE)

    def resolved(node: Expression) -> Expression:
        """Replace each counter by a name that no model can have: "incidence E I"."""
        if isinstance(node, Name) and node.name not in own:
            _infected(model)
        if not isinstance(node, Apply):
            return node
        if node.operation not in _COUNTERS:
            return Apply(node.operation, tuple(map(resolved, node.arguments)))
        group = dict.fromkeys(_counted(node.arguments[0], node, text, model))
        return Name(" ".join([node.operation, *group]))

    return resolved(expression)


def _counted(node: Expression, counter: Apply, text: str, model: Model) -> Iterator[str]:
    if not model.transitions:
        raise ModelError(
            f"{counter.operation}() counts people along transitions, and a from_function model "
            "has none. Add a compartment that only fills, or write it as Model([...])."
        )
    if isinstance(node, Name) and node.name in model.compartments:
        yield node.name
    elif isinstance(node, Name) and node.name == "infected":
        yield from _infected(model)
    elif isinstance(node, Apply) and node.operation == "+":
        for term in node.arguments:
            yield from _counted(term, counter, text, model)
    else:
        problem = f"{counter.operation}() counts those who enter compartments"
        advice = "Give it a compartment, a sum of compartments, or infected."
        raise error_at(text, counter.column, len(counter.operation), problem, advice)


def _infected(model: Model) -> tuple[str, ...]:
    if not model.infected:
        raise ModelError(
            "the model does not say who counts as infected. List those compartments in "
            "Model(..., infected=[...])."
        )
    return model.infected
