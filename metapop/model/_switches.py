"""Comparisons that turn a rate on and off with the state, and ramps to take their place.

Where each side of a threshold drives the state back to it, the state stays there and the rate
is a blend of the two sides (Filippov's solution). No solver can follow the jump itself. On a
narrow ramp from one rate to the other, it finds that blend.
"""

from dataclasses import dataclass, replace

from metapop.model._equations import Equations
from metapop.model._expression import Apply, Expression, Name, Number, walk

RAMP = 1e-3  # its width, as a share of what is compared
_ZERO, _ONE = Number(0.0), Number(1.0)
_ORDERINGS = ("<", "<=", ">", ">=")


@dataclass(frozen=True)
class Switch:
    """`across` runs from 0 at the threshold to 1 at the far end of the ramp."""

    line: str  # as the user wrote it
    across: Expression


def switches_in(equations: Equations) -> list[Switch]:
    """List the comparisons that rest on a compartment, in rates and in definitions."""
    lines = [(each.text, each.rate) for each in equations.transitions]
    lines += [(f"{k} = {text}", equations.helpers[k]) for k, text in equations.define.items()]
    return [
        Switch(line, _across(node, equations))
        for line, tree in lines
        for node in walk(tree)
        if isinstance(node, Apply) and _is_switch(node, equations)
    ]


def ramped(equations: Equations) -> Equations:
    """Return the equations with a ramp for each switch. Off the ramps, no rate changes."""
    helpers = {name: _ramped(tree, equations) for name, tree in equations.helpers.items()}
    transitions = (replace(k, rate=_ramped(k.rate, equations)) for k in equations.transitions)
    return replace(equations, helpers=helpers, transitions=tuple(transitions))


def _ramped(node: Expression, equations: Equations) -> Expression:
    if not isinstance(node, Apply):
        return node
    if _is_switch(node, equations):
        share = _apply("min", _ONE, _apply("max", _ZERO, _across(node, equations)))
        return share if node.operation in ("<", ">") else _apply("-", _ONE, share)
    arguments = tuple(_ramped(each, equations) for each in node.arguments)
    if node.operation == "where" and _is_yes_or_no(node.arguments[0], equations):
        return _apply("blend", *arguments)
    return Apply(node.operation, arguments)


def _across(switch: Apply, equations: Equations) -> Expression:
    """The ramp lies where the strict form holds, so `I > 0` is still false of nobody."""
    low, high = switch.arguments[:: 1 if switch.operation in ("<", ">=") else -1]
    terms = [term for side in (low, high) for term in _terms(side, equations) if term != _ZERO]
    sizes = [size for term in terms for size in (term, _apply("negate", term))]
    people = all(isinstance(term, Name) and term.name in equations.compartments for term in terms)
    width = _apply("*", Number(RAMP), _apply("max", *sizes, _ONE if people else Number(1e-300)))
    return _apply("/", _apply("-", high, low), width)


def _terms(node: Expression, equations: Equations) -> tuple[Expression, ...]:
    node = _defined(node, equations)
    return node.arguments if isinstance(node, Apply) and node.operation == "+" else (node,)


def _defined(node: Expression, equations: Equations) -> Expression:
    while isinstance(node, Name) and node.name in equations.helpers:
        node = equations.helpers[node.name]
    return node


def _is_switch(node: Apply, equations: Equations) -> bool:
    compartments = set(equations.compartments)
    return node.operation in _ORDERINGS and not compartments.isdisjoint(equations.inputs(node))


def _is_yes_or_no(node: Expression, equations: Equations) -> bool:
    """Tell a condition that is made of comparisons, from a number that is true unless it is 0."""
    pending = {node}
    while pending:
        part = _defined(pending.pop(), equations)
        if isinstance(part, Apply) and part.operation in ("*", "+", "min", "max", "negate"):
            pending.update(each for each in part.arguments if each != _ONE)
        elif not isinstance(part, Apply) or part.operation not in (*_ORDERINGS, "==", "!="):
            return False
    return True


def _apply(operation: str, *arguments: Expression) -> Apply:
    return Apply(operation, arguments)
