"""A model as text and as HTML."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from metapop._support import is_number
from metapop.model._equations import Equations


def model_facts(
    params: Mapping[str, Any], infected: Iterable[str], travel: Mapping[str, float]
) -> dict[str, str]:
    """Word a model's settings."""
    movers = (c if weight == 1 else f"{c} x {weight:g}" for c, weight in travel.items())
    return {
        "params": ", ".join(f"{k} = {_default(value)}" for k, value in params.items()) or "none",
        "infected": ", ".join(infected) or "not declared",
        "travel": ", ".join(movers) or "nobody",
    }


def model_text(name: str, equations: Equations, facts: Mapping[str, str]) -> str:
    """Describe the model as it was declared."""
    lines = [*(each.text for each in equations.transitions), *_definitions(equations)]
    lines += [f"{label}: {text}" for label, text in facts.items()]
    return "\n    ".join([f"Model {name}", *lines])


def model_html(name: str, equations: Equations, facts: Mapping[str, str]) -> str:
    """Show the model's differential equations and its settings."""
    formulas = "\n".join([*_differential_equations(equations), *_definitions(equations)])
    settings = "<br>".join(f"{label}: {escape(text)}" for label, text in facts.items())
    return f"<div><b>Model {escape(name)}</b><pre>{escape(formulas)}</pre>{settings}</div>"


def _differential_equations(equations: Equations) -> list[str]:
    if not equations.transitions:
        return [f"{', '.join(equations.compartments)} change as a Python function says"]
    terms: dict[str | None, list[str]] = {name: [] for name in (*equations.compartments, None)}
    for transition in equations.transitions:
        rate = transition.text.partition(":")[2].strip()
        if getattr(transition.rate, "operation", "*") not in {"*", "/"}:
            rate = f"({rate})"
        terms[transition.source].append(f"- {rate}")
        terms[transition.target].append(f"+ {rate}")
    return [f"d{c}/dt = {' '.join(terms[c]).removeprefix('+ ')}" for c in equations.compartments]


def _definitions(equations: Equations) -> list[str]:
    return [f"{name} = {text}" for name, text in equations.define.items()]


def _default(value: object) -> str:
    if value is None:
        return "(required)"
    return f"{float(value):.6g}" if is_number(value) else "(by region or day)"
