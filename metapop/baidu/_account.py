"""In words: what each file was taken to be, and what travel follows from them all."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from metapop._support import day_text
from metapop.baidu._figures import COUNTRY, INDEX, Part, people_per_index, spans_text
from metapop.baidu._flows import Travel
from metapop.baidu._reading import fact_text
from metapop.china import LEVELS

_MOST_LINES = 12


@dataclass(frozen=True)
class Reading:
    """What one file or sheet held, without its figures."""

    source: str
    held: str
    layout: str
    areas: np.ndarray
    days: np.ndarray

    @classmethod
    def of(cls, part: Part) -> Self:
        kind, level = part.records["kind"].to_numpy(), part.records["level"].to_numpy()
        held = ["index"] if (kind == INDEX).any() else []
        held += [f"{LEVELS[i]} lists" for i in np.flatnonzero(np.bincount(level[kind != INDEX]))]
        ways, areas, days = (pd.unique(part.records[f]) for f in ("direction", "area", "day"))
        direction = " and ".join(fact_text("direction", way) for way in sorted(ways))
        return cls(part.source, f"{direction} {' and '.join(held)}", part.layout, areas, days)


def readings_text(readings: list[Reading]) -> Iterator[str]:
    """Describe each file, or where there are many, each set of files of one kind."""
    groups: dict[object, list[Reading]] = {}
    for number, reading in enumerate(readings):
        key = (reading.held, reading.layout) if len(readings) > _MOST_LINES else number
        groups.setdefault(key, []).append(reading)
    for group in groups.values():
        first, areas = group[0], np.unique(np.concatenate([one.areas for one in group]))
        days = spans_text(np.concatenate([one.days for one in group]), 2)
        yield first.source + (f" and {len(group) - 1:,} more like it" if group[1:] else "")
        yield f"  {first.held} of {_whose(areas)}, {days} ({first.layout})"


def travel_text(found: Travel, people: list[float] | None) -> Iterator[str]:
    """Sum up the regions, the dates and the people who move."""
    residents = "" if people is None else f", with {sum(people):,.0f} people"
    yield f"Regions:  {len(found.codes):,} at {found.level} level{residents}"
    leaving, entering = found.listed
    yield f"Lists:    {leaving:,} of move-out and {entering:,} of move-in each day"
    if senders := len(found.codes) - len(np.unique(found.origin)):
        yield f"          no list shows anybody leaving {senders:,} of the regions"
    first, last = day_text(found.dates[0]), day_text(found.dates[-1])
    yield f"Dates:    {first} to {last} ({len(found.dates):,} in all)"
    moved = found.flow.sum()
    yield (
        f"Travel:   {moved:,.0f} people on {len(found.origin):,} edges, "
        f"{moved / len(found.dates):,.0f} a day"
    )
    unit = people_per_index(found.k)
    yield f"Scale:    k = {found.k:.6g}, so an index of 1 is {unit:,.0f} people"
    if found.covered is None:
        yield "Covered:  unknown, since the files hold index × share and may leave out any pair"
    else:
        yield f"Covered:  {found.covered:.1%} of the travel in the index; the lists omit the rest"


def _whose(areas: np.ndarray) -> str:
    own = areas[areas != COUNTRY]
    texts = [f"{len(own):,} areas"] if len(own) > 1 else [fact_text("area", a) for a in own]
    return " and ".join(texts + [fact_text("area", COUNTRY)] * (COUNTRY in areas))
