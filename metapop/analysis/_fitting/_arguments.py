"""Checks of the arguments that `fit`, `Fit.sample` and `sensitivity` share."""

from metapop._support import did_you_mean, is_number, listing
from metapop.engine import Simulator
from metapop.errors import SimulationError


def check_simulator(sim: object) -> None:
    if not isinstance(sim, Simulator):
        raise SimulationError(
            f"sim is a {type(sim).__name__}. Give a Simulator, which takes the same arguments "
            "as simulate."
        )


def checked_count(value: object, name: str, most: int = 10_000_000) -> int:
    if not (is_number(value) and 1 <= value <= most and value == int(value)):
        raise SimulationError(f"{name} is {value!r:.60}. Give a whole number from 1 to {most:,}.")
    return int(value)


def check_choice(value: object, name: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise SimulationError(
            f"unknown {name} {value!r:.60}.{did_you_mean(value, choices)} "
            f"Choose from {listing(map(repr, choices))}."
        )
