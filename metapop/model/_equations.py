"""A model's text, parsed and checked."""

import graphlib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from metapop._support import did_you_mean
from metapop.errors import ModelError
from metapop.model._expression import OPERATIONS, Apply, Expression, Name, evaluate, names_in, walk
from metapop.model._parser import NAME, error_at, parse

Derivative = Callable[[float, Mapping[str, Any], Mapping[str, Any]], Mapping[str, Any]]
_HEAD = re.compile(
    rf"\s*+(?P<source>{NAME.pattern})?\s*+(?:->|→)\s*+(?P<target>{NAME.pattern})?\s*+:"
)


@dataclass(frozen=True)
class Transition:
    """People per day from `source` to `target`. None is a birth or a death."""

    text: str
    source: str | None
    target: str | None
    rate: Expression


@dataclass(frozen=True)
class Equations:
    """Transitions and helper definitions. Each helper comes after those that it uses."""

    compartments: tuple[str, ...]
    transitions: tuple[Transition, ...]
    helpers: Mapping[str, Expression]
    define: Mapping[str, str]  # the helpers as they were written
    derivative: Derivative | None = None  # a Python function, in place of transitions

    def inputs(self, expression: Expression) -> list[str]:
        """List the compartments, parameters and `t` that a value rests on, through helpers."""
        return [name for name in self.reached(names_in(expression)) if name not in self.helpers]

    def lookup(
        self,
        value_of: Callable[[str], Any],
        operations: Mapping[str, Callable[..., Any]] = OPERATIONS,
    ) -> Callable[[str], Any]:
        """Extend `value_of`, which knows compartments, parameters and `t`, to the helpers."""
        return _Lookup(self, value_of, operations)

    def reached(self, names: list[str], skip: Collection[str] = ()) -> list[str]:
        """List the names with all that they rest on, helpers too, but for what `skip` rests on."""
        reached, seen = list(names), set(names)
        for name in reached:
            if name in self.helpers and name not in skip:
                new = [other for other in names_in(self.helpers[name]) if other not in seen]
                reached.extend(new)
                seen.update(new)
        return reached


@dataclass
class _Lookup:
    """A class, since a function that calls itself would keep what it has read in memory."""

    equations: Equations
    value_of: Callable[[str], Any]
    operations: Mapping[str, Callable[..., Any]]
    known: dict[str, Any] = field(default_factory=dict)

    def __call__(self, name: str) -> Any:
        helpers, known = self.equations.helpers, self.known
        if name not in helpers:
            return self.value_of(name)
        if name not in known:
            # In order, and not by recursion: a chain of helpers may be long.
            needed = set(self.equations.reached([name], skip=known)) - known.keys()
            for helper in filter(needed.__contains__, helpers):
                known[helper] = evaluate(helpers[helper], self, self.operations)
        return known[name]


def parse_equations(
    lines: Sequence[str],
    params: Collection[str],
    define: Mapping[str, str],
    compartments: Sequence[str] = (),
) -> Equations:
    """Parse a model, and check that every name in it means exactly one thing."""
    transitions = tuple(_parse_transition(line) for line in lines)
    sides = (side for each in transitions for side in (each.source, each.target) if side)
    compartments = tuple(dict.fromkeys((*compartments, *sides)))
    _check_one_meaning({"compartment": compartments, "parameter": params, "definition": define})

    definitions = {name: f"{name} = {text}" for name, text in define.items()}
    helpers = {name: parse(line, len(name) + 3) for name, line in definitions.items()}
    if "N" not in {*compartments, *params, *helpers}:
        helpers["N"] = Apply("+", tuple(Name(name) for name in compartments))
    known = [*params, *compartments, *helpers, "t"]
    advice = "Parameters are declared in params=."
    for name, line in definitions.items():
        check_names(helpers[name], line, known, advice)
    for transition in transitions:
        check_names(transition.rate, transition.text, known, advice)
    return Equations(compartments, transitions, _in_order(helpers), define)


def check_names(expression: Expression, line: str, known: Collection[str], advice: str) -> None:
    """Refuse the first name in the expression that is not known."""
    for node in walk(expression):
        if isinstance(node, Name) and node.name not in known:
            hint = did_you_mean(node.name, known)
            problem = f"unknown name {node.name!r}"
            raise error_at(line, node.column, len(node.name), problem, f"{hint} {advice}")


def _parse_transition(line: str) -> Transition:
    head = _HEAD.match(line)
    if head is None:
        advice = "Write 'SOURCE -> TARGET: people per day', as in 'I -> R: gamma * I'."
        raise error_at(line, 0, len(line), "this is not a transition", advice)
    if head["source"] == head["target"]:
        advice = "Name two compartments, or leave one side empty for a birth or a death."
        raise error_at(line, 0, head.end() - 1, "this transition moves nobody", advice)
    return Transition(line, head["source"], head["target"], parse(line, head.end()))


def _check_one_meaning(names_by_kind: Mapping[str, Collection[str]]) -> None:
    meaning = {"t": "the time in days"}
    for kind, names in names_by_kind.items():
        for name in names:
            if not isinstance(name, str) or not NAME.fullmatch(name):
                raise ModelError(
                    f"{name!r} cannot name a {kind}. Use letters, digits and _, and start "
                    "with a letter."
                )
            if name in meaning:
                raise ModelError(f"{name!r} is both {meaning[name]} and a {kind}. Rename one.")
            meaning[name] = f"a {kind}"


def _in_order(helpers: Mapping[str, Expression]) -> dict[str, Expression]:
    uses = {name: [n for n in names_in(tree) if n in helpers] for name, tree in helpers.items()}
    try:
        return {name: helpers[name] for name in graphlib.TopologicalSorter(uses).static_order()}
    except graphlib.CycleError as cycle:
        circle = " -> ".join(reversed(cycle.args[1]))
        raise ModelError(
            f"definitions go round in a circle: {circle}. Write one of them without the others."
        ) from None
