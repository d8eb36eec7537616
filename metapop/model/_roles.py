"""What a model's compartments and rates stand for, as far as its transitions show."""

from metapop.model._equations import Equations, Transition
from metapop.model._expression import names_in
from metapop.model._model import Model, equations_of


def acts_where_people_are(model: Model, transition: Transition) -> bool:
    """Tell whether, with commuting, a rate is that of the people present and not of residents."""
    equations = equations_of(model)
    if not _involves_others(equations, transition):
        return False
    if transition.source is not None:
        return True
    # People are born at home, but shed into the water of wherever they are.
    stock = _linked(equations, str(transition.target))
    return (
        equations.compartments[0] not in stock
        and stock.isdisjoint(model.travel)
        and not stock.isdisjoint(_read_by_rates(equations))
    )


def constant_exits(model: Model) -> list[str]:
    """Catch `I -> R: gamma`, which a stochastic run would take at its word."""
    equations = equations_of(model)
    return [
        f"{each.text!r} moves the same number of people a day, however many are in "
        f"{each.source}. If that is a rate per person, multiply it by {each.source}."
        for each in equations.transitions
        if each.source in model.infected
        and set(model.compartments).isdisjoint(equations.inputs(each.rate))
    ]


def store_doubts(model: Model, coupling: str | None) -> list[str]:
    """Word where a store is taken for people. `coupling` is None if nobody travels."""
    equations = equations_of(model)
    fillers = [each for each in equations.transitions if _fills_a_store(equations, each)]
    stores = {each.target for each in fillers}
    people = [each for each in model.compartments if each not in stores]
    doubts = (doubt for each in fillers for doubt in _doubts_of(model, each, people, coupling))
    return list(dict.fromkeys(doubts))


def _doubts_of(
    model: Model, filler: Transition, people: list[str], coupling: str | None
) -> list[str]:
    equations, name, doubts = equations_of(model), filler.target, []
    rates = [each.rate for each in equations.transitions if each.source is not None]
    cause = f"nobody enters {name} from another compartment, so it seems not to hold people"
    uses_n = "N" in equations.reached([each for rate in rates for each in names_in(rate)])
    if uses_n and "N" in equations.helpers and "N" not in equations.define:
        everyone = {"N": " + ".join(people)}
        doubts.append(f"{cause}, but N counts it. Say who N is, as in define={everyone}.")
    if coupling is not None and model.travel == dict.fromkeys(model.compartments, 1.0):
        doubts.append(f"{cause}, but it travels. Say who does, as in travel={people}.")
    elif coupling == "commuting" and not acts_where_people_are(model, filler):
        copied = (each for each in equations.transitions if each.rate == filler.rate)
        if not any(each.source and not _involves_others(equations, each) for each in copied):
            doubts.append(
                f"{filler.text!r} is worked out from each region's residents, and not from the "
                f"commuters who are there. To count cases, read cumulative() from the result. If "
                f"{name} belongs to a place, give it a decay, such as '{name} -> : 0 * {name}', "
                "and no travel."
            )
    return doubts


def _fills_a_store(equations: Equations, transition: Transition) -> bool:
    """A store is a tally or an environment: people add to it, but none of them is ever in it."""
    name = str(transition.target)
    if transition.source is not None or name == equations.compartments[0]:
        return False
    return _linked(equations, name) == {name} and _involves_others(equations, transition)


def _involves_others(equations: Equations, transition: Transition) -> bool:
    others = set(equations.compartments) - {transition.source or transition.target}
    return not others.isdisjoint(equations.inputs(transition.rate))


def _linked(equations: Equations, name: str) -> set[str]:
    """Return the compartments that transitions join to this one, either way."""
    found, links = [name], [{each.source, each.target} for each in equations.transitions]
    for each in found:
        beside = {other for link in links if each in link for other in link if other}
        found += beside.difference(found)
    return set(found)


def _read_by_rates(equations: Equations) -> list[str]:
    """List the names that rates use, other than through the N that counts every compartment."""
    names = [name for each in equations.transitions for name in names_in(each.rate)]
    return equations.reached(names, skip={"N"} - set(equations.define))
