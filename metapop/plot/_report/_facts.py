"""What lies behind a report's numbers: the model, its parameters and the interventions."""

from typing import Any

import numpy as np

from metapop._support import is_number, listing
from metapop.engine import Intervention
from metapop.plot._common import Outcome, Words, number
from metapop.plot._report._alternatives import Alternative
from metapop.plot._report._tables import plain_table

_DIRECTIONS = {"both": "travel", "out": "travel out", "in": "travel in"}


def facts_tables(alternatives: list[Alternative], words: Words) -> str:
    """Return a table of the settings in which the alternatives differ, and one of the rest."""
    facts = [_facts(each.outcome, words) for each in alternatives]
    rows = {label: [each[label] for each in facts] for label in facts[0]}
    different = [(label, cells) for label, cells in rows.items() if len(set(cells)) > 1]
    same = [(label, cells[:1]) for label, cells in rows.items() if len(set(cells)) == 1]
    tables = [plain_table([each.name for each in alternatives], different)] if different else []
    tables.append(plain_table(["In all alternatives" if len(facts) > 1 else ""], same))
    return "".join(f"<table>{table}</table>" for table in tables)


def period(outcome: Outcome) -> str:
    """Write the days that a run covers."""
    return f"{Words().day(outcome.days[0])} to {Words().day(outcome.days[-1])}"


def _facts(outcome: Outcome, words: Words) -> dict[str, str]:
    run, regions = outcome.record, outcome.regions
    model, network = run.model, run.network
    equations = [*model.transitions, *(f"{k} = {text}" for k, text in model.define.items())]
    movers = (c if weight == 1 else f"{c} × {weight:g}" for c, weight in model.travel.items())
    seeded = (
        f"{words.name(regions, i)} {number(run.initial_infected[i])}" for i in outcome.sources
    )
    changes = (_intervention(each, outcome, words) for each in run.interventions)
    return {
        "Model": model.name,
        "Transitions, people per day": "\n".join(equations) or "given as a Python function",
        "Parameters": _parameters(outcome) or "none",
        "Counted as infected": ", ".join(model.infected) or "not declared",
        "Who travels": ", ".join(movers) or "nobody",
        "Infected at the start": listing(seeded) or "nobody",
        "Interventions": "\n".join(changes) or "none",
        "Days": period(outcome),
        "Graph": f"{len(regions):,} regions, {len(network.origin):,} flows",
        "Coupling": network.coupling,
        "Method": run.method + ("" if run.seed is None else f", seed {run.seed}"),
        "Runs": f"{outcome.runs:,}",
    }


def _parameters(outcome: Outcome) -> str:
    run = outcome.record
    texts = {name: _range(run.parameters[name], ("day", "region")) for name in run.model.params}
    texts |= {label: _range(values, ("run",)) for label, values in run.varied.items()}
    return "\n".join(f"{name} = {text}" for name, text in texts.items())


def _range(values: np.ndarray, axes: tuple[str, ...]) -> str:
    ways = [way for axis, way in enumerate(axes) if np.ptp(values, axis).any()]
    return f"{values.min():.6g}" + f" to {values.max():.6g}, by {' and '.join(ways)}" * bool(ways)


def _intervention(change: Intervention, outcome: Outcome, words: Words) -> str:
    effects = [f"{name} = {_amount(value)}" for name, value in (change.params or {}).items()]
    effects += [f"{name} × {_amount(value)}" for name, value in (change.scale or {}).items()]
    if change.travel is not None:
        effects.append(f"{_DIRECTIONS[change.direction]} × {float(change.travel):g}")
    where = "everywhere"
    if change.regions is not None:
        places = outcome.regions.positions(change.regions)
        where = "in " + listing(words.name(outcome.regions, i) for i in places)
    when = f"from {Words().day(change.start)}"
    when += "" if change.end is None else f" to {Words().day(change.end)}"
    return f"{change.name}: " * bool(change.name) + f"{', '.join(effects)} {where}, {when}"


def _amount(value: Any) -> str:
    return f"{value:.6g}" if is_number(value) else "values by region or day"
