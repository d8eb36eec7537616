"""Checks on what a model is declared with."""

import contextlib
import inspect
from collections.abc import Callable, Collection
from typing import Any

from metapop._support import did_you_mean, listing, one_or_several, warn
from metapop.errors import ModelError
from metapop.model._equations import Equations
from metapop.model._expression import Apply, Name


def check_signature(derivative: Callable[..., Any]) -> None:
    with contextlib.suppress(ValueError):  # a compiled function may not tell its signature
        signature = inspect.signature(derivative)
        try:
            signature.bind("t", "state", "params")
        except TypeError:
            raise ModelError(
                f"the function takes {signature}, but is called with (t, state, params). "
                "Give it those three arguments."
            ) from None


def check_meaning_of_infected(
    equations: Equations, params: Collection[str], infected: tuple[str, ...]
) -> None:
    """Arrival days and maps ask for `infected`, so a name of the model's must not divert them."""
    tree = equations.helpers.get("infected", Name("infected"))
    terms = tree.arguments if isinstance(tree, Apply) and tree.operation == "+" else (tree,)
    names = sorted(term.name if isinstance(term, Name) else "" for term in terms)
    taken = "infected" in (*equations.compartments, *equations.define)
    if "infected" in params or (taken and infected and names != sorted(infected)):
        people = " + ".join(infected) or "all who are infected"
        raise ModelError(
            f"in results and maps, 'infected' means {people}, but this model gives that name to "
            "something else. Rename it, for example to 'infectious'."
        )


def check_first_compartment(equations: Equations, infected: tuple[str, ...]) -> None:
    first = equations.compartments[0]
    for each in equations.transitions if first in infected else ():
        if each.target in infected and each.source not in (None, *infected):
            warn(
                f"{first} is named first, so everyone who is not placed elsewhere starts in it, "
                f"infected. If they should start in {each.source}, put {each.text!r} first."
            )
            return


def check_known(name: object, kind: str, known: Collection[str], where: str) -> None:
    if not isinstance(name, str) or name not in known:
        raise ModelError(
            f"unknown {kind} {name!r} in {where}.{did_you_mean(name, known)} "
            f"The model's {kind}s are: {listing(known, 30) or 'none'}."
        )


def as_texts(items: Any, argument: str) -> list[str]:
    texts = list(one_or_several(items))
    for text in texts:
        if not isinstance(text, str):
            raise ModelError(f"{argument} holds {text!r:.60}. Give a list of strings.")
    return texts


def as_ordered_texts(items: Any, argument: str) -> list[str]:
    if isinstance(items, set | frozenset):
        raise ModelError(
            f"{argument} is a set, which has no order, but the first compartment named holds "
            "everyone who is not placed elsewhere. Give a list, in [ ]."
        )
    return as_texts(items, argument)


def as_dict(given: Any, argument: str) -> dict[str, Any]:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise ModelError(f"{argument} is {given!r:.60}. Give a mapping from names to values.")
    return dict(given.items())
