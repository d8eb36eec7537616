"""A graph and a model on one day: people, parameters and flows as arrays."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from metapop._support import as_day, day_text, listing, warn
from metapop.engine import _inputs
from metapop.engine._results import IN_FORCE, InForce, untouched
from metapop.errors import GraphError, SimulationError
from metapop.graph import Network
from metapop.model import Model, equations_of, store_doubts


@dataclass(frozen=True, eq=False)
class OneDay:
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

    def resized(self, sizes: np.ndarray) -> Self:
        """Return the day with each population times a factor, and the same flows and cases."""
        state = self.state.copy()
        state[untouched(self.model)] *= sizes
        arrivals = self.arrivals @ sparse.diags_array(1 / sizes)
        return replace(self, state=state, arrivals=arrivals, leaving=self.leaving / sizes)


def one_day(network: Network, model: Model, params: Any, date: Any, cut_off: bool) -> OneDay:
    """Read one day as a run would. With `cut_off`, nobody travels."""
    calendar, t = _days_until(network, model, date)
    step, regions = len(calendar.steps) - 1, len(network.index)
    in_force = _in_force(network, model, t)
    reader = _inputs.TableReader(network.index, calendar, slice(step, None))
    tables = _inputs.graph_tables(model, network, reader)
    tables = _inputs.with_values(tables, in_force.params, model, reader, "the run")
    tables = _inputs.with_values(tables, params, model, reader, "params=")
    today = {name: table[-1:] for name, table in tables.items()}
    _inputs.check_given(today, network.index, calendar)
    values = {**_inputs.on_step(today, 0, regions), "t": np.float64(t)}
    state = _inputs.graph_state(model, network)
    coupling = None if cut_off or not len(network.origin) else network.coupling
    unused = _inputs.unused_attributes(network, model, today, None)
    for doubt in (*unused, *store_doubts(model, coupling)):
        warn(doubt)
    if cut_off:
        nobody = sparse.csr_array((regions, regions)), np.zeros(regions), np.zeros(regions)
        return OneDay(network, model, state, values, *nobody)
    day = calendar.flow_days(network)[-1:]
    cuts = _inputs.Schedule(in_force.travel_cuts, model, network.index, calendar).cuts_on(step)
    factors = _inputs.travel_factors(cuts, network)
    flow = network.flows(day)[0] * factors.edges
    departures = network.outflow(day)[0] * factors.outflow
    departures += np.bincount(network.origin, flow, regions)
    share = _per_person(network, model, state, departures[None], calendar.steps[-1:])
    ends = network.destination, network.origin
    arrivals = sparse.csr_array((flow * share[network.origin], ends), shape=(regions,) * 2)
    visitors = network.inflow(day)[0] * factors.inflow * network.time_away
    return OneDay(network, model, state, values, arrivals, departures * share, visitors)


def _days_until(network: Network, model: Model, date: Any) -> tuple[_inputs.Calendar, int]:
    """Return a calendar from the very start whose last step is the day, and `t` on that day."""
    now = _inputs.make_calendar(network, None, None, 1)
    origin = now.rows[0] - now.elapsed * _inputs.ONE_DAY if now.dated else None
    day = now.elapsed if date is None else as_day(date, "date", SimulationError)
    if isinstance(day, pd.Timestamp):
        if origin is None:
            _check_needs_no_start(network, model, day)
            origin = day - _inputs.ONE_DAY
        day = (day.date() - origin.date()).days
    if not 0 <= day <= _inputs.MAX_DAYS:
        raise SimulationError(
            f"date is {date}, but the graph starts on {day_text(origin or 0)}. "
            f"Choose a day from then on, and within {_inputs.MAX_DAYS:,} days."
        )
    # The start has no flows of its own, so it takes the first day's.
    return _inputs.Calendar(_inputs.rows_from(origin, max(day, 1))), day


def _check_needs_no_start(network: Network, model: Model, day: pd.Timestamp) -> None:
    equations = equations_of(model)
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
    others = [repr(key) for key in network.index.keys if key not in in_force.regions]
    if others and (in_force.params or in_force.travel_cuts):
        warn(
            f"the run that made this graph had no region {listing(others, 3)}, so its params and "
            "interventions do not reach there. If regions were renamed or merged, give params=."
        )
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
    cuts = (_within(cut, network) for cut in in_force.travel_cuts)
    return InForce(model, params, tuple(filter(None, cuts)))


def _within(cut: _inputs.Intervention, network: Network) -> _inputs.Intervention | None:
    regions: Any = cut.regions
    if regions is None or regions in network.index.keys:  # one key may be a tuple
        return cut
    left = [region for region in regions if network.index.find(region) is not None]
    return replace(cut, regions=left) if left else None


def _per_person(
    network: Network, model: Model, state: np.ndarray, departures: np.ndarray, day: pd.Index
) -> np.ndarray:
    """Check the day's travel as a run would, and return `per_person`."""
    weights = np.array([model.travel.get(name, 0.0) for name in model.compartments])
    share = _inputs.per_person(network, weights @ state)
    if network.coupling == "counts" and len(empty := np.flatnonzero(departures[0] * (share == 0))):
        stranded = listing(map(network.index.label, empty.tolist()))
        raise GraphError(
            f"people leave {stranded}, where nobody can travel. Check the population and the "
            "model's travel=, or use coupling 'rates'."
        )
    for message in _inputs.empty_origins(network, departures):
        warn(message)
    _inputs.check_time_away(network, model, departures, day)
    return share
