"""A graph and a model on one day: people, parameters and flows as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from metapop._support import as_day, day_text, listing, warn
from metapop.engine import (
    IN_FORCE,
    MAX_DAYS,
    ONE_DAY,
    Calendar,
    InForce,
    Schedule,
    TableReader,
    check_given,
    dates_from,
    graph_state,
    graph_tables,
    make_calendar,
    on_step,
    travel_factors,
    with_values,
)
from metapop.errors import GraphError, SimulationError
from metapop.graph import Network
from metapop.model import Model


@dataclass(frozen=True, eq=False)
class Moment:
    network: Network
    model: Model
    state: np.ndarray  # (compartments, regions)
    values: dict[str, Any]  # the parameters by region, and t
    arrivals: sparse.csr_array  # [j, i]: the share of i that goes to j, at travel weight 1
    leaving: np.ndarray  # the same to anywhere, outside the graph too
    visitors: np.ndarray  # commuters from outside the graph who are present

    def movement(self, compartment: str) -> sparse.csr_array:
        """Return the matrix that gives a compartment's arrivals less its departures."""
        weight = self.model.travel.get(compartment, 0.0)
        return weight * (self.arrivals - sparse.diags_array(self.leaving))


def moment_of(network: Network, model: Model, params: Any, date: Any, cut_off: bool) -> Moment:
    """Read one day as a run would. With `cut_off`, nobody travels."""
    calendar, t = _days_until(network, model, date)
    step, regions = len(calendar.steps) - 1, len(network.index)
    in_force = _in_force(network, model, t)
    reader = TableReader(network.index, calendar, slice(step, None))
    tables = graph_tables(model, network, reader)
    tables = with_values(tables, in_force.params, model, reader, "the run")
    tables = with_values(tables, params, model, reader, "params=")
    today = {name: table[-1:] for name, table in tables.items()}
    check_given(today, network.index, calendar)
    values = {**on_step(today, 0, regions), "t": np.float64(t)}
    state = graph_state(model, network)
    if cut_off:
        nobody = np.zeros(regions)
        return Moment(
            network, model, state, values, sparse.csr_array((regions,) * 2), *[nobody] * 2
        )

    day = calendar.flow_days(network)[-1:]
    cuts = Schedule(in_force.travel_cuts, model, network.index, calendar).cuts_on(step)
    factors = travel_factors(cuts, network.origin, network.destination, regions)
    flow = network.flows(day)[0] * factors.edges
    departures = network.outflow(day)[0] * factors.outflow
    departures += np.bincount(network.origin, flow, regions)
    per_person = _per_person(network, model, state, departures)
    ends = network.destination, network.origin
    arrivals = sparse.csr_array((flow * per_person[network.origin], ends), shape=(regions,) * 2)
    visitors = network.inflow(day)[0] * factors.inflow * network.time_away
    return Moment(network, model, state, values, arrivals, departures * per_person, visitors)


def _days_until(network: Network, model: Model, date: Any) -> tuple[Calendar, int]:
    """Return a calendar from the very start whose last step is the day, and `t` on that day."""
    now = make_calendar(network, None, None, 1)
    origin = now.rows[0] - now.elapsed * ONE_DAY if now.dated else None
    day = now.elapsed if date is None else as_day(date, "date", SimulationError)
    if isinstance(day, pd.Timestamp):
        if origin is None:
            _check_needs_no_start(network, model, day)
            origin = day - ONE_DAY
        day = (day.date() - origin.date()).days
    if not 0 <= day <= MAX_DAYS:
        raise SimulationError(
            f"date is {date}, but the graph starts on {day_text(origin or 0)}. "
            f"Choose a day from then on, and within {MAX_DAYS:,} days."
        )
    rows = max(day, 1) + 1  # the start has no flows of its own, so it takes the first day's
    labels = pd.RangeIndex(rows) if origin is None else dates_from(origin, rows - 1)
    return Calendar(labels), day


def _check_needs_no_start(network: Network, model: Model, day: pd.Timestamp) -> None:
    equations = model._equations
    if network.days is not None or any(
        "t" in equations.inputs(k.rate) for k in equations.transitions
    ):
        raise SimulationError(
            f"date is {day_text(day)}, but the flows or the model's t count days, and nothing "
            "dates day 0. Give a day number, or set G.graph['date']."
        )


def _in_force(network: Network, model: Model, day: int) -> InForce:
    """Return what the run that made the graph had changed, as far as it applies to the model."""
    in_force = network.attributes.get(IN_FORCE)
    if not isinstance(in_force, InForce):
        return InForce(model, {}, ())
    if in_force.params and not in_force.is_for(model):
        warn(
            "the graph comes from a run of another model, so that run's values of "
            f"{listing(in_force.params)} are left out. To vary a parameter, pass the run's model "
            "and params=."
        )
        in_force = InForce(model, {}, in_force.travel_cuts)
    if day != network.attributes.get("elapsed") and (in_force.params or in_force.travel_cuts):
        warn(
            "the graph keeps the run's params and interventions of its own day, whatever date= "
            "says. For those of another day, use result.to_graph(date)."
        )
    # Regions may have been taken out of the graph since.
    kept = set(network.index.keys)
    params = {
        name: {key: value for key, value in by_region.items() if key in kept}
        for name, by_region in in_force.params.items()
    }
    return InForce(model, params, in_force.travel_cuts)


def _per_person(
    network: Network, model: Model, state: np.ndarray, departures: np.ndarray
) -> np.ndarray:
    """Return what turns a flow into a rate per person, or a commuter's share of time."""
    weights = np.array([model.travel.get(name, 0.0) for name in model.compartments])
    people = weights @ state if network.coupling == "counts" else network.population
    empty = np.flatnonzero((departures > 0) & (people == 0)).tolist()
    stranded = listing(map(network.index.label, empty))
    if stranded and network.coupling == "counts":
        raise GraphError(
            f"people leave {stranded}, where nobody can travel. Check the population and the "
            "model's travel=, or use coupling 'rates'."
        )
    if stranded:
        warn(f"nobody travels out of {stranded}, whose population is 0.")
    share = 1 / np.where(people > 0, people, np.inf)
    if network.coupling != "commuting":
        return share
    away = weights.max() * departures * share * network.time_away
    if away.max() > 1 + 1e-12:
        raise GraphError(
            f"residents of region {network.index.label(int(away.argmax()))} would be away "
            f"{away.max():.0%} of the time. Check its flows and population, or lower "
            "G.graph['time_away']."
        )
    return share * network.time_away
