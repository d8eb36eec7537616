"""The equations of the infected alone, which are linear while the rest stands still."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from metapop.analysis._reproduction._rates_per_infected import RatesPerInfected
from metapop.engine import OneDay
from metapop.errors import ModelError
from metapop.model import Model, Transition, acts_where_people_are, equations_of


@dataclass(frozen=True, eq=False)
class Infected:
    """x' = (`catching` @ `force` - `removal`) x, where x lists each compartment's regions in turn.

    The product is the method's F, and `removal` its V. It stays in two factors because with
    commuting it links any two regions that share a workplace, and so is nearly dense.
    """

    removal: sparse.csr_array
    force: sparse.csr_array  # from the infected to each kind of infection in each place
    catching: sparse.csr_array  # from those to the residents who catch it


def check_applies(model: Model) -> None:
    """Refuse a model that does not say which of its changes are new infections."""
    if not model.transitions:
        raise ModelError(
            "the next-generation method must tell new infections from other changes, but a "
            "from_function model gives only net changes. Write it as Model([...])."
        )
    if not model.infected:
        raise ModelError("the model does not say who is infected. List them in infected=.")
    if not _infections(model):
        raise ModelError(
            "no transition leads into the infected compartments from outside them, so the model "
            "has no new infections. Check infected=."
        )


def linearised(today: OneDay) -> Infected:
    """Derive the matrices from the model's transitions and the day's travel."""
    model, mixing = today.model, _Mixing(today)
    place = {name: c for c, name in enumerate(model.infected)}
    regions, infections = len(today.network.index), _infections(model)
    nothing = sparse.csr_array((regions, regions))

    removal = [[nothing] * len(place) for _ in place]
    for name, c in place.items():
        if not mixing.commuting:
            removal[c][c] = -today.movement(name)
    for transition in equations_of(model).transitions:
        if transition.source in place:
            c, rate = place[transition.source], sparse.diags_array(mixing.progress(transition))
            removal[c][c] = removal[c][c] + rate
            if transition.target in place:
                row = removal[place[transition.target]]
                row[c] = row[c] - rate

    force, catching = [], [[nothing] * len(infections) for _ in place]
    for k, transition in enumerate(infections):
        by_compartment, residents = mixing.infections(transition)
        force.append(by_compartment)
        catching[place[str(transition.target)]][k] = residents
    return Infected(
        *(sparse.block_array(each, format="csr") for each in (removal, force, catching))
    )


def _infections(model: Model) -> list[Transition]:
    return [
        each
        for each in equations_of(model).transitions
        if each.target in model.infected and each.source not in model.infected
    ]


class _Mixing:
    """Takes each rate where the engine does: at home, or with commuting among those present."""

    def __init__(self, today: OneDay) -> None:
        self.commuting = today.network.coupling == "commuting"
        self._model, self._at_home = today.model, RatesPerInfected(today, today.state)
        self._same = sparse.eye_array(len(today.network.index), format="csr")
        if self.commuting:
            names = today.model.compartments
            # [j, i]: the share of their time that i's residents spend in j.
            self._time = {name: self._same + today.movement(name) for name in names}
            self._residents = dict(zip(names, today.state, strict=True))
            present = np.array([self._time[name] @ self._residents[name] for name in names])
            present[0] += today.visitors
            self._present = dict(zip(names, present, strict=True))
            self._away = RatesPerInfected(today, np.maximum(present, 0))

    def progress(self, transition: Transition) -> np.ndarray:
        if not self._mixes(transition):
            return self._at_home.progress(transition)
        return self._time[str(transition.source)].T @ self._away.progress(transition)

    def infections(self, transition: Transition) -> tuple[list[sparse.sparray], sparse.sparray]:
        """Return a row of blocks of `force`, and a block of `catching`."""
        if not self._mixes(transition):
            return list(map(sparse.diags_array, self._at_home.infections(transition))), self._same
        rates = zip(self._away.infections(transition), self._model.infected, strict=True)
        force = [sparse.diags_array(rate) @ self._time[name] for rate, name in rates]
        if (source := transition.source) is None:  # what is shed stays where it is
            return force, self._same
        present = np.where(self._present[source] > 0, self._present[source], np.inf)
        exposure = self._time[source].T @ sparse.diags_array(1 / present)
        return force, sparse.diags_array(self._residents[source]) @ exposure

    def _mixes(self, transition: Transition) -> bool:
        return self.commuting and acts_where_people_are(self._model, transition)
