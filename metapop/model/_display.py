"""A model as text and as HTML."""

from html import escape
from typing import TYPE_CHECKING

from metapop._support import is_number

if TYPE_CHECKING:
    from metapop.model._model import Model


def model_text(model: "Model") -> str:
    """Describe the model as it was declared."""
    lines = [*model.transitions, *_definitions(model)]
    lines += [f"{label}: {text}" for label, text in _facts(model)]
    return "\n    ".join([f"Model {model.name}", *lines])


def model_html(model: "Model") -> str:
    """Show the model's differential equations and its settings."""
    equations = "\n".join([*_differential_equations(model), *_definitions(model)])
    facts = "<br>".join(f"{label}: {escape(text)}" for label, text in _facts(model))
    return f"<div><b>Model {escape(model.name)}</b><pre>{escape(equations)}</pre>{facts}</div>"


def _differential_equations(model: "Model") -> list[str]:
    if not model.transitions:
        return [f"{', '.join(model.compartments)} change as a Python function says"]
    terms: dict[str | None, list[str]] = {name: [] for name in (*model.compartments, None)}
    for transition in model._equations.transitions:
        rate = transition.text.partition(":")[2].strip()
        if getattr(transition.rate, "operation", "*") not in {"*", "/"}:
            rate = f"({rate})"
        terms[transition.source].append(f"- {rate}")
        terms[transition.target].append(f"+ {rate}")
    return [f"d{c}/dt = {' '.join(terms[c]).removeprefix('+ ')}" for c in model.compartments]


def _definitions(model: "Model") -> list[str]:
    return [f"{name} = {text}" for name, text in model.define.items()]


def _facts(model: "Model") -> list[tuple[str, str]]:
    params = (f"{name} = {_default(value)}" for name, value in model.params.items())
    movers = (c if weight == 1 else f"{c} x {weight:g}" for c, weight in model.travel.items())
    return [
        ("params", ", ".join(params) or "none"),
        ("infected", ", ".join(model.infected) or "not declared"),
        ("travel", ", ".join(movers) or "nobody"),
    ]


def _default(value: object) -> str:
    if value is None:
        return "(required)"
    return f"{float(value):.6g}" if is_number(value) else "(by region or day)"
