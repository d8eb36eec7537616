"""Kinds of quantity, and what each operation makes of them, as one checks a formula's units."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from metapop.engine._results._quantities import ACCUMULATE
from metapop.model import Model, Name, equations_of

_LINEAR = ("+", "negate", "min", "max", ACCUMULATE)
# Of a number of people, these mean something in one region only: exp(-alpha * R), I > 100.
_OF_PURE_NUMBERS = ("exp", "sin", "cos")
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


class Kind(NamedTuple):
    people: float = 0  # the power of people in its unit
    daily: float = 0  # 1 if it is what happened within a day
    pooled: bool = False  # it is worked out from counts, which can be added up first
    terms: frozenset[str] | None = frozenset()  # what it adds up, if it is a scaled sum
    factors: frozenset[str] = frozenset()  # the parameters and t that scale those; "" is a number
    rescaling: frozenset[str] = frozenset()  # those that scale a running total, anywhere in it
    number: float | None = None


@dataclass(frozen=True)
class Kinds:
    """The rules for one model. `sizes` are its parameters that count people."""

    model: Model
    sizes: frozenset[str]

    def named(self, name: str) -> Kind:
        if name == "t" or name in self.model.params:
            size = name in self.sizes
            return Kind(people=size, pooled=size, factors=frozenset([name]))
        everyone = name == "infected" and name not in self.model.compartments
        terms = frozenset(self.model.infected if everyone else [name])
        return Kind(people=1, daily=name.startswith("incidence "), pooled=True, terms=terms)

    def combined(self, operation: str, *arguments: Any) -> Kind:
        kinds = list(map(as_kind, arguments))
        first, last = kinds[0], kinds[-1]
        if operation in _COMPARISONS or (operation in _OF_PURE_NUMBERS and first.people):
            return _joined(kinds)._replace(pooled=False, rescaling=frozenset())
        kind = _joined(kinds)
        if operation in ("*", "/"):
            sign = 1 if operation == "*" else -1
            people, daily = first.people + sign * last.people, first.daily + sign * last.daily
            return self._scaled(kind._replace(people=people, daily=daily), operation, first, last)
        if operation in ("**", "sqrt"):
            power = 0.5 if operation == "sqrt" else 1 if last.number is None else last.number
            return kind._replace(people=power * first.people, daily=power * first.daily)
        if operation not in (*_LINEAR, "where"):
            return kind
        sides = kinds[1:] if operation == "where" else kinds
        people = max((k.people for k in sides if k.pooled), default=0)
        kind = kind._replace(people=people, daily=max(k.daily for k in sides))
        if operation == ACCUMULATE:
            return Kind(people, pooled=True, terms=frozenset([ACCUMULATE]))
        if operation == "+" and first.terms is not None and last.terms is not None:
            return kind._replace(terms=first.terms | last.terms)
        if operation == "negate" and first.number is not None:
            return kind._replace(number=-first.number)
        return kind._replace(pooled=False) if operation == "where" and not people else kind

    def _scaled(self, kind: Kind, operation: str, first: Kind, last: Kind) -> Kind:
        """Keep the terms of a sum that is multiplied by a factor, or divided by one or by N."""
        if operation == "*" and first.terms == frozenset():
            first, last = last, first
        everyone = frozenset(equations_of(self.model).inputs(Name("N")))
        if last.terms != frozenset() and (operation, last.terms) != ("/", everyone):
            return kind
        rescaling = last.factors if self.only_grows(first.terms) else frozenset()
        return kind._replace(terms=first.terms, rescaling=kind.rescaling | rescaling)

    def only_grows(self, terms: frozenset[str] | None) -> bool:
        """Tell whether the terms are counters, or compartments that nobody leaves."""
        names = set(self.model.compartments)
        held = {name for name in terms or () if not is_counter(name) or name in names}
        transitions = equations_of(self.model).transitions
        leaks = any(each.source in held and each.target not in held for each in transitions)
        return bool(terms and transitions) and held < names and not leaks


def as_kind(value: Any) -> Kind:
    return value if isinstance(value, Kind) else Kind(factors=frozenset([""]), number=float(value))


def _joined(kinds: list[Kind]) -> Kind:
    """Return a pure number that rests on all the kinds. It is a factor if they all are."""
    return Kind(
        pooled=any(kind.pooled for kind in kinds),
        terms=frozenset() if all(kind.terms == frozenset() for kind in kinds) else None,
        factors=frozenset().union(*(kind.factors for kind in kinds)),
        rescaling=frozenset().union(*(kind.rescaling for kind in kinds)),
    )


def is_counter(name: str) -> bool:
    return name in ("imports", ACCUMULATE) or name.startswith("cumulative ")
