"""Parse an expression about a run's history, and check it against the model."""

import functools
from collections.abc import Iterator

from metapop.errors import ModelError
from metapop.model import (
    FUNCTIONS,
    Apply,
    Expression,
    Model,
    Name,
    check_names,
    equations_of,
    error_at,
    parse,
    walk,
)

_COUNTERS = ("incidence", "cumulative")
ACCUMULATE = "running total"  # the operation of cumulative(reported * incidence(I))
_ADVICE = (
    "A result knows the model's compartments, parameters and definitions, t, infected, imports, "
    "incidence() and cumulative()."
)


def checked_quantity(text: object, model: Model) -> Expression:
    """Parse an expression about a result, and check it against the model."""
    if not isinstance(text, str):
        raise ModelError(
            f"expected an expression such as 'I / N', but got {text!r:.60}. "
            "For several compartments in one table, use to_frame()."
        )
    return _parsed(text, model)


@functools.lru_cache(maxsize=32)
def _parsed(text: str, model: Model) -> Expression:
    expression = parse(text, functions={**FUNCTIONS, **dict.fromkeys(_COUNTERS, 1)})
    own = [*model.compartments, *model.params, *equations_of(model).helpers, "t"]
    check_names(expression, text, [*own, "infected", "imports"], _ADVICE)
    return _resolved(expression, text, model, own)


def _resolved(node: Expression, text: str, model: Model, own: list[str]) -> Expression:
    """Replace each counter by a name that no model can have: "incidence E I"."""
    if isinstance(node, Name) and node.name not in own:
        _infected(model)
    if not isinstance(node, Apply):
        return node
    inner = {each.operation for each in walk(node.arguments[0]) if isinstance(each, Apply)}
    of_daily_counts = node.operation == "cumulative" and inner & {*_COUNTERS} == {"incidence"}
    if of_daily_counts or node.operation not in _COUNTERS:
        arguments = tuple(_resolved(each, text, model, own) for each in node.arguments)
        return Apply(ACCUMULATE if of_daily_counts else node.operation, arguments)
    group = dict.fromkeys(_counted(node.arguments[0], node, text, model))
    return Name(" ".join([node.operation, *group]))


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
        advice += " To add up a share of them, write cumulative(share * incidence(...))."
        raise error_at(text, counter.column, len(counter.operation), problem, advice)


def _infected(model: Model) -> tuple[str, ...]:
    if not model.infected:
        raise ModelError(
            "the model does not say who counts as infected. List those compartments in "
            "Model(..., infected=[...])."
        )
    return model.infected
