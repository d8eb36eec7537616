"""How fast each transition runs for each infected person.

Slopes are taken by the complex step, which subtracts nothing and so is exact to rounding.
NumPy orders complex numbers by their real part first, so `min`, `max` and comparisons take
the side on which there are more infected.
"""

import numpy as np

from metapop.engine import OneDay
from metapop.errors import ModelError
from metapop.model import Transition, equations_of, evaluate

_STEP = 1e-100
# Below this share of a region, rate / people loses more to rounding than a slope does to curvature.
_FEW = 1e-8


class RatesPerInfected:
    """Rates at one state, (compartments, regions), divided among the infected who cause them."""

    def __init__(self, today: OneDay, state: np.ndarray) -> None:
        self._today, self._state = today, state
        self._names = today.model.compartments
        self._infected = [self._names.index(name) for name in today.model.infected]
        self._few = _FEW * state.sum(axis=0)
        self._free = state.copy()
        self._free[self._infected] = 0

    def progress(self, transition: Transition) -> np.ndarray:
        """Return the rate per person of a transition out of an infected compartment."""
        source = self._names.index(str(transition.source))
        others = self._state + 1
        others[source] = 0
        self._require(
            ~(self._rate(transition, others) > 0),
            transition,
            f"it goes on when {transition.source} is empty. Make it a rate per person, times "
            f"{transition.source}.",
        )
        people, slope = self._state[source], self._slope(transition, self._state, source)
        with np.errstate(all="ignore"):
            mean = self._rate(transition, self._state) / people
        return self._checked(np.where(people > self._few, mean, slope), transition)

    def infections(self, transition: Transition) -> np.ndarray:
        """Return infections a day per person, as (infected compartments, regions).

        The compartments share the present rate in the proportions that hold for a first case.
        So the infected still count in N, and in whatever else slows transmission.
        """
        first = self._first_case(transition)
        causes = (first > 0) * self._state[self._infected]
        rate = self._checked(self._rate(transition, self._state), transition, causes.any(axis=0))
        many = causes.sum(axis=0) > self._few
        with np.errstate(all="ignore"):
            shared = first * (rate / (first * causes).sum(axis=0))
        slopes = np.array([self._slope(transition, self._state, c) for c in self._infected])
        return self._checked(np.where(many, shared, (first > 0) * slopes), transition)

    def _first_case(self, transition: Transition) -> np.ndarray:
        """Return the slopes with nobody infected, where the next-generation method has them."""
        uninfected = self._free + 1
        uninfected[self._infected] = 0
        self._require(
            ~(self._rate(transition, uninfected) > 0),
            transition,
            "it infects people when nobody is infected. List every compartment that carries "
            "infection in infected=, and set infection from outside to 0 in params=.",
        )
        slopes, coarser = (
            np.array([self._slope(transition, self._free, c, step) for c in self._infected])
            for step in (_STEP, 1e20 * _STEP)
        )
        self._checked(slopes, transition)
        spreads = self._rate(transition, self._state) > _STEP  # less would underflow in a slope
        self._require(
            np.isclose(slopes, coarser, rtol=1e-6, atol=1e-60).all(axis=0)
            & (slopes.any(axis=0) | ~spreads),
            transition,
            "its rate is not in proportion to the infected when they are few, as with I**0.9 or "
            "I*I. Simulate the model instead.",
        )
        return slopes

    def _rate(self, transition: Transition, state: np.ndarray) -> np.ndarray:
        values = {**self._today.values, **dict(zip(self._names, state, strict=True))}
        with np.errstate(all="ignore"):
            value_of = equations_of(self._today.model).lookup(values.__getitem__)
            return np.broadcast_to(evaluate(transition.rate, value_of), state.shape[1])

    def _slope(
        self, transition: Transition, state: np.ndarray, compartment: int, step: float = _STEP
    ) -> np.ndarray:
        nudged = state.astype(complex)
        nudged[compartment] += 1j * step
        with np.errstate(over="ignore"):
            slope = self._rate(transition, nudged).imag / step
        # Complex numbers have a log and a root where a run would have none.
        slope[np.isnan(self._rate(transition, nudged.real + nudged.imag))] = np.nan
        # As in a run, 0 / 0 in an empty region is a rate of zero.
        return np.where(np.isnan(slope) & ~state.any(axis=0), 0.0, slope)

    def _checked(
        self, rates: np.ndarray, transition: Transition, used: np.ndarray | bool = True
    ) -> np.ndarray:
        sound = np.atleast_2d(np.isfinite(rates) & (rates >= 0)).all(axis=0)
        problem = "its rate is negative or not a number. Check the parameters there."
        self._require(sound | np.logical_not(used), transition, problem)
        return rates

    def _require(self, holds: np.ndarray, transition: Transition, problem: str) -> None:
        if not holds.all():
            region = self._today.network.index.label(int(holds.argmin()))
            raise ModelError(
                f"the next-generation method does not apply to {transition.text!r} in region "
                f"{region}: {problem}"
            )
