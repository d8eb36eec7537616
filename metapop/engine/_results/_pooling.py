"""The value of a share, or of anything else that does not add up, for all regions together."""

from typing import Any, NamedTuple

import numpy as np

from metapop.engine._results._kinds import Kind, Kinds, as_kind
from metapop.engine._results._quantities import ACCUMULATE
from metapop.engine._results._record import RESULT_OPERATIONS, Record


class _Pooled(NamedTuple):
    kind: Kind
    values: np.ndarray  # (rows, regions)
    parts: np.ndarray  # what each region adds to the value of all together


class Pooling:
    """Evaluates an expression for each region and for all together, side by side."""

    def __init__(self, record: Record, kinds: Kinds) -> None:
        people, self._record, self._kinds = record.network.population, record, kinds
        people = people if people.any() else np.ones_like(people)
        self._shares, self._shape = people / people.sum(), (len(record.history), len(people))

    def named(self, name: str) -> _Pooled:
        return self._of(self._kinds.named(name), self._record.value_of(name))

    def total(self, value: Any) -> np.ndarray:
        return self._lifted(value).parts.sum(axis=1)

    def _of(self, kind: Kind, values: Any) -> _Pooled:
        values = np.broadcast_to(values, self._shape)
        if kind.people == 1:
            return _Pooled(kind, values, values)
        return _Pooled(kind, values, np.where(self._shares > 0, values * self._shares, 0.0))

    def _lifted(self, value: Any) -> _Pooled:
        return value if isinstance(value, _Pooled) else self._of(as_kind(value), value)

    def combined(self, operation: str, *arguments: Any) -> _Pooled:
        inputs, operate = list(map(self._lifted, arguments)), RESULT_OPERATIONS[operation]
        kind = self._kinds.combined(operation, *(each.kind for each in inputs))
        values = operate(*(each.values for each in inputs))
        if operation == "*" and not inputs[0].kind.pooled:
            inputs.reverse()
        if operation in ("+", "negate", ACCUMULATE):
            return _Pooled(kind, values, operate(*(_as_term(each, kind) for each in inputs)))
        if operation in ("*", "/") and not inputs[1].kind.pooled:  # each region's own factor
            return _Pooled(kind, values, operate(inputs[0].parts, inputs[1].values))
        if kind.people == 1 or not kind.pooled:
            return self._of(kind, values)
        totals = [each.parts.sum(axis=1, keepdims=True) for each in inputs]
        if operation in ("*", "/"):
            return _Pooled(kind, values, operate(inputs[0].parts, totals[1]))
        return _Pooled(kind, values, self._of(Kind(), operate(*totals)).parts)


def _as_term(term: _Pooled, whole: Kind) -> np.ndarray:
    """Beside counts, a parameter is each region's own count. The 1 of log(1 + I) is added once."""
    is_count = whole.people == 1 and not term.kind.pooled and term.kind.number is None
    return term.values if is_count else term.parts
