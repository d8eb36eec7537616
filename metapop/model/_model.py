"""The Model class."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

from metapop._support import is_number
from metapop.errors import ModelError
from metapop.model import _checks
from metapop.model._display import model_facts, model_html, model_text
from metapop.model._equations import Derivative, Equations, parse_equations


class Model:
    """What happens to the people inside one region.

    Parameters
    ----------
    transitions : list of str
        Each is ``"SOURCE -> TARGET: people per day"``. An empty side is a birth or a death.
        The first compartment named holds everyone who is not placed elsewhere.
    params : mapping, optional
        Every parameter with its default. None means that a run must give the value.
    infected : list of str, optional
        The compartments that count as infected. Default: those of ``E`` and ``I`` that exist,
        if the only others are ``S`` and ``R``.
    travel : list of str or mapping, optional
        The compartments that travel (default: all), or a travel weight for each.
    define : mapping of str, optional
        Helper expressions by name, in any order. ``N`` is everyone unless defined here.
    name : str, optional
        For titles and reports.

    Examples
    --------
    >>> sir = Model(
    ...     ["S -> I: beta * S * I / N", "I -> R: gamma * I"],
    ...     params={"beta": None, "gamma": 0.2},
    ...     infected=["I"],
    ... )
    >>> sir.compartments
    ('S', 'I', 'R')
    >>> sir(beta=0.4).params
    {'beta': 0.4, 'gamma': 0.2}
    """

    def __init__(
        self,
        transitions: Iterable[str],
        *,
        params: Mapping[str, Any] | None = None,
        infected: Iterable[str] | None = None,
        travel: Iterable[str] | Mapping[str, float] | None = None,
        define: Mapping[str, str] | None = None,
        name: str | None = None,
    ) -> None:
        if isinstance(transitions, str):
            transitions = [line.strip() for line in transitions.splitlines() if line.strip()]
        lines = _checks.as_ordered_texts(transitions, "transitions")
        if not lines:
            raise ModelError("a model needs at least one transition, such as 'I -> R: 0.2 * I'.")
        params = _checks.as_dict(params, "params")
        define = {key: str(text) for key, text in _checks.as_dict(define, "define").items()}
        self._declare(parse_equations(lines, params, define), params, infected, travel, name)

    @classmethod
    def from_function(
        cls,
        derivative: Derivative,
        compartments: Iterable[str],
        *,
        params: Mapping[str, Any] | None = None,
        infected: Iterable[str] | None = None,
        travel: Iterable[str] | Mapping[str, float] | None = None,
    ) -> Self:
        """Make a model from a NumPy function, for what transitions cannot say.

        ``derivative(t, state, params)`` gets mappings from names to arrays over regions, and
        returns each compartment's change in people per day. The engine adds travel. Such a
        model runs as ``"ode"`` or ``"daily"``, and has no incidence.

        Examples
        --------
        >>> def si(t, state, params):
        ...     new = params["beta"] * state["S"] * state["I"] / (state["S"] + state["I"])
        ...     return {"S": -new, "I": new}
        >>> Model.from_function(si, ["S", "I"], params={"beta": 0.3}, infected=["I"]).name
        'si'
        """
        names = _checks.as_ordered_texts(compartments, "compartments")
        if not callable(derivative) or not names or len(set(names)) < len(names):
            raise ModelError(
                "from_function needs a function derivative(t, state, params) and a list of "
                "distinct compartments."
            )
        _checks.check_signature(derivative)
        model, params = cls.__new__(cls), _checks.as_dict(params, "params")
        equations = replace(parse_equations((), params, {}, names), derivative=derivative)
        name = getattr(derivative, "__name__", None)
        model._declare(equations, params, infected, travel, name)  # noqa: SLF001
        return model

    def __call__(self, /, **params: Any) -> Self:
        """Return a copy of the model with other default values for some parameters."""
        for name in params:
            _checks.check_known(name, "parameter", self._params, "the call")
        model = copy.copy(self)
        model._params = {**self._params, **params}  # noqa: SLF001
        return model

    @property
    def name(self) -> str:
        """The model's name, or its compartments run together."""
        return self._name

    @property
    def compartments(self) -> tuple[str, ...]:
        """The compartments, in the order in which they first appear."""
        return self._equations.compartments

    @property
    def transitions(self) -> tuple[str, ...]:
        """The transitions as they were written."""
        return tuple(transition.text for transition in self._equations.transitions)

    @property
    def params(self) -> dict[str, Any]:
        """The parameters and their defaults."""
        return dict(self._params)

    @property
    def infected(self) -> tuple[str, ...]:
        """The compartments that count as infected."""
        return self._infected

    @property
    def travel(self) -> dict[str, float]:
        """The travel weight of each compartment that travels."""
        return dict(self._travel)

    @property
    def define(self) -> dict[str, str]:
        """The helper expressions as they were written."""
        return dict(self._equations.define)

    def __repr__(self) -> str:
        return model_text(self._name, self._equations, self._facts())

    def _repr_html_(self) -> str:
        return model_html(self._name, self._equations, self._facts())

    def _facts(self) -> dict[str, str]:
        return model_facts(self._params, self._infected, self._travel)

    def _declare(
        self, equations: Equations, params: dict[str, Any], infected: Any, travel: Any, name: Any
    ) -> None:
        self._equations, self._params = equations, params
        self._name = "".join(self.compartments) if name is None else str(name)
        if infected is None:
            # Only where the textbook letters leave no doubt; otherwise a result asks.
            textbook = set(self.compartments) <= set("SEIR")
            infected = [c for c in self.compartments if textbook and c in "EI"]
        self._infected = tuple(dict.fromkeys(_checks.as_texts(infected, "infected")))
        if not isinstance(travel, Mapping):
            movers = self.compartments if travel is None else _checks.as_texts(travel, "travel")
            travel = dict.fromkeys(movers, 1.0)
        for compartment in self._infected:
            _checks.check_known(compartment, "compartment", self.compartments, "infected=")
        for compartment, weight in travel.items():
            _checks.check_known(compartment, "compartment", self.compartments, "travel=")
            if not is_number(weight) or not 0 <= weight < float("inf"):
                raise ModelError(
                    f"the travel weight of {compartment} is {weight!r}. Give a finite number, "
                    "zero or more."
                )
        self._travel = {c: float(travel[c]) for c in self.compartments if travel.get(c)}
        _checks.check_meaning_of_infected(equations, params, self._infected)
        _checks.check_first_compartment(equations, self._infected)


def checked_model(model: object) -> Model:
    """Return the argument if it is a Model."""
    if not isinstance(model, Model):
        raise ModelError(
            f"expected a Model, but got {model!r:.60}. Use one of metapop.models, or Model([...])."
        )
    return model


def equations_of(model: Model) -> Equations:
    return model._equations  # noqa: SLF001
