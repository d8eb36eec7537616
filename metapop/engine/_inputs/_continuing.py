"""Arguments that keep a continued run from being the rest of the first."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from metapop._support import day_text
from metapop.engine._inputs._calendar import Calendar, state_time
from metapop.engine._inputs._intervention import Intervention, title_of
from metapop.engine._inputs._parameters import Tables, mapping_items
from metapop.graph import Network

TIMED = "_timed_by_day_number"  # the attribute of a result's graph that has `timings`


def timings(interventions: Iterable[Intervention]) -> dict[str, str]:
    """Return the titles of those that would act on other days from another start, by a mark."""
    return {
        repr((each.start, each.end, each.regions, each.name)): title_of(each)
        for each in interventions
        if isinstance(each.end, int) or (isinstance(each.start, int) and each.start > 1)
    }


def continuing_doubts(
    network: Network, calendar: Calendar, params: Any, tables: Tables, plans: Iterable[Intervention]
) -> Iterator[str]:
    """Word a warning about each. A graph that is no result's has none."""
    date, elapsed = state_time(network)
    if elapsed and not calendar.elapsed:
        yield (
            f"the graph holds the state of {day_text(date)}, and start is "
            f"{day_text(calendar.rows[0])}. So the state is moved to that date, and t starts again "
            f"at 0, not at {elapsed:,}. To continue the run, leave start out. To start anew from "
            "this state, remove G.graph['date'] and G.graph['elapsed']."
        )
    if not calendar.elapsed:
        return
    again = [
        title for mark, title in timings(plans).items() if mark in network.attributes.get(TIMED, ())
    ]
    again += [
        f"parameter {name!r}"
        for name, value in mapping_items(params, "params=")
        if len(tables[name]) > 1 and _has_day(value, elapsed + len(calendar.steps))
    ]
    for what in again:
        yield (
            f"{what} seems to count days from the first run's start, but its day numbers count "
            f"from this one's, {elapsed:,} days later. Subtract {elapsed:,} from them, or give "
            "dates."
        )


def _has_day(value: Any, day: int) -> bool:
    if isinstance(value, Mapping):
        return any(_has_day(each, day) for each in value.values())
    is_table = isinstance(value, pd.Series | pd.DataFrame)
    return is_table and value.index.dtype.kind in "iu" and day in value.index
