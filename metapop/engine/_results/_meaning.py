"""What kind of quantity an expression is. Totals, fits, pictures and sensitivity all ask here."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop._support import listing
from metapop.engine._inputs import Tables
from metapop.engine._results._kinds import Kind, Kinds, as_kind, is_counter
from metapop.engine._results._pooling import Pooling
from metapop.engine._results._quantities import ACCUMULATE, checked_quantity
from metapop.engine._results._record import RESULT_OPERATIONS, Record
from metapop.model import Apply, Expression, Model, Name, equations_of, evaluate


@dataclass(frozen=True, eq=False)
class Meaning:
    """An expression about a model's runs."""

    text: str
    kinds: Kinds

    @property
    def counts_people(self) -> bool:
        """Tell whether it is people or people a day, and so adds up over regions."""
        kind = self._kind
        by_mass_action = kind.people > 1 and bool(kind.factors)
        return kind.people == 1 or by_mass_action or self._is_rate

    @property
    def is_mean(self) -> bool:
        """Tell whether its value for all regions together is their mean by population."""
        per_head = "N" in equations_of(self.kinds.model).reached(_names(self._expression))
        return not self.counts_people and (per_head or not self._kind.pooled)

    @property
    def is_daily(self) -> bool:
        """Tell whether it is what happened within a day, and so adds up over days."""
        return self._kind.daily == 1 or self._is_rate

    @property
    def needs_a_day(self) -> bool:
        """Tell whether it rests on one day's incidence, which a run's first row lacks."""
        return any(name.startswith("incidence ") for name in _names(self._expression, ACCUMULATE))

    @property
    def is_running_total(self) -> bool:
        return self.kinds.only_grows(self._kind.terms)

    @property
    def counts_from_start(self) -> bool:
        """Tell whether it has a counter, which begins anew with each run."""
        return any(map(is_counter, self._kind.terms or _names(self._expression)))

    def doubts(self, parameters: Tables) -> list[str]:
        """Word a warning if a factor that changes with time multiplies a running total."""
        changing = [
            name
            for name in sorted(self._kind.rescaling)
            if name == "t" or (name in parameters and np.ptp(parameters[name], axis=0).any())
        ]
        return [
            f"{listing(changing)} changes with time, and in {self.text!r} each day's value "
            "rescales the whole of a running total, its past too. To add up each day's cases at "
            f"that day's value, write cumulative({name} * incidence(...))."
            for name in changing[:1]
        ]

    def total(self, record: Record) -> np.ndarray:
        """Return its value on each row for all regions together.

        Counts are added up, and the rest is worked out from their sums. What cannot be, such as
        a parameter, is averaged by population.
        """
        with np.errstate(all="ignore"):
            if self.counts_people:
                return record.evaluated(self._expression).sum(axis=1)
            pooling = Pooling(record, self.kinds)
            return pooling.total(self._evaluated(pooling))

    @functools.cached_property
    def _expression(self) -> Expression:
        return checked_quantity(self.text, self.kinds.model)

    @functools.cached_property
    def _kind(self) -> Kind:
        return as_kind(self._evaluated(self.kinds))

    @functools.cached_property
    def _is_rate(self) -> bool:
        """A transition's rate is people a day, whatever its form."""
        equations = equations_of(self.kinds.model)
        rates: list[Expression] = [
            k.rate for k in equations.transitions if isinstance(k.rate, Apply)
        ]
        written = self._expression
        if isinstance(written, Name):
            written = equations.helpers.get(written.name, written)
        return self._kind.pooled and written in rates

    def _evaluated(self, rules: Kinds | Pooling) -> Any:
        operations = {name: functools.partial(rules.combined, name) for name in RESULT_OPERATIONS}
        value_of = equations_of(self.kinds.model).lookup(rules.named, operations)
        return evaluate(self._expression, value_of, operations)


def meaning_of(text: object, model: Model, parameters: Tables, population: np.ndarray) -> Meaning:
    """Check an expression. A parameter counts people if it is N, or is the populations."""
    checked_quantity(text, model)
    sizes = (
        name
        for name, table in parameters.items()
        if name == "N" or (table[0, 0] == population[0] > 1 and (table[0] == population).all())
    )
    return _meaning(text, Kinds(model, frozenset(sizes)))


def meaning_in(record: Record, text: object) -> Meaning:
    return meaning_of(text, record.model, record.parameters, record.network.population)


_meaning: Callable[..., Meaning] = functools.lru_cache(maxsize=32)(Meaning)


def _names(node: Expression, outside: str = "") -> list[str]:
    """List an expression's names, but for those within the operation `outside`."""
    if not isinstance(node, Apply):
        return [node.name] if isinstance(node, Name) else []
    inner = () if node.operation == outside else node.arguments
    return [name for each in inner for name in _names(each, outside)]
