"""The Intervention class."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from metapop._support import DayLike, as_day, checked_choice, day_text, is_number, one_or_several
from metapop.engine._inputs._calendar import backwards
from metapop.engine._inputs._parameters import mapping_items
from metapop.errors import SimulationError

_DIRECTIONS = ("both", "out", "in")


@dataclass(frozen=True, repr=False)
class Intervention:
    """A change to parameters or travel, in some regions, for some days.

    Where interventions overlap, the later in the list sets a value, and all factors multiply.

    Parameters
    ----------
    start, end : date or int
        The first and last day on which it acts, as dates or as days since the run's start.
        With no `end` it lasts to the end of the run.
    regions : region or list of regions, optional
        Where it acts. Default: everywhere.
    params : mapping, optional
        New values for parameters, in any form that `simulate` takes.
    scale : mapping, optional
        Factors that multiply parameters, in the same forms.
    travel : float, optional
        A factor that multiplies flows, with `outflow` and `inflow`: 0 stops travel.
    direction : {"both", "out", "in"}
        Which edges of `regions` that factor applies to. It applies once to an edge, even if
        both its ends are listed.
    name : str, optional
        For messages and reports.

    Examples
    --------
    >>> Intervention("2020-01-23", regions=["Wuhan"], travel=0, scale={"beta": 0.5})
    Intervention('2020-01-23', regions=('Wuhan',), scale={'beta': 0.5}, travel=0)
    """

    start: DayLike
    end: DayLike | None = None
    _: KW_ONLY
    regions: Iterable[Hashable] | Hashable | None = None
    params: Mapping[str, Any] | None = None
    scale: Mapping[str, Any] | None = None
    travel: float | None = None
    direction: str = "both"
    name: str | None = None

    def __post_init__(self) -> None:
        start = as_day(self.start, "an intervention's start", SimulationError)
        object.__setattr__(self, "start", start)
        if self.end is not None:
            end = as_day(self.end, f"the end of {title_of(self)}", SimulationError)
            object.__setattr__(self, "end", end)
            if type(start) is type(end) and end < start:  # type: ignore[operator]
                raise backwards(start, end, title_of(self))
        if self.regions is not None:
            object.__setattr__(self, "regions", one_or_several(self.regions))
        for field in ("params", "scale"):
            items = mapping_items(getattr(self, field), f"{field} of {title_of(self)}")
            object.__setattr__(self, field, dict(items) or None)
        self._check_effect()

    def __repr__(self) -> str:
        days = [day for day in (self.start, self.end) if day is not None]
        parts = [repr(day if isinstance(day, int) else day_text(day)) for day in days]
        for field in fields(self)[2:]:
            value = getattr(self, field.name)
            if value != field.default:
                parts.append(f"{field.name}={value!r}")
        return f"Intervention({', '.join(parts)})"

    def _check_effect(self) -> None:
        title = title_of(self)
        checked_choice(self.direction, "direction", _DIRECTIONS, SimulationError, f" in {title}")
        if self.travel is not None and not (is_number(self.travel) and 0 <= self.travel < math.inf):
            raise SimulationError(
                f"travel is {self.travel!r} in {title}. Give a factor of zero or more: "
                "0 stops travel, and 0.2 leaves a fifth of it."
            )
        if self.travel is None and self.direction != "both":
            raise SimulationError(
                f"{title} has a direction, which applies only to travel. Give travel= too, "
                "or leave direction out."
            )
        if self.regions == ():
            raise SimulationError(
                f"{title} lists no regions. Name some, or leave regions out for everywhere."
            )
        if self.travel is None and not self.params and not self.scale:
            raise SimulationError(f"{title} changes nothing. Give params, scale or travel.")


def title_of(intervention: Intervention) -> str:
    """Name an intervention for a message."""
    name, start = intervention.name, day_text(intervention.start)
    return f"intervention {name!r}" if name else f"the intervention from {start}"
