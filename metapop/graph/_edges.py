"""Rows of flows, matched to regions and laid out by edge and day."""

import dataclasses
import re
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import arguments, counted, day_text, listing, warn
from metapop.errors import GraphError, MetapopError
from metapop.graph._fill import filled
from metapop.graph._network import DailyValues, RegionIndex, checked_days
from metapop.graph._nodes import is_absent
from metapop.tables import MAX_CELLS, FlowRows

_CODE_AND_NAME = (
    re.compile(r"[(\[]?(?P<code>[A-Za-z0-9.]+)[)\]]?[-–:_| ]+(?P<name>.+)"),
    re.compile(r"(?P<code>[0-9]+)(?P<name>\D.*)"),
    re.compile(r"(?P<name>.+?)[-–:_|, ]*[ (\[](?P<code>[A-Za-z0-9.]+)[)\]]?"),
)


class CodeMatcher:
    """Finds regions as their index does, and by labels that hold both a code and a name."""

    def __init__(self, index: RegionIndex) -> None:
        self._index = index

    def knows(self, label: object) -> bool:
        try:
            return self.find(label) is not None
        except GraphError:  # several regions have this name
            return True

    def find(self, label: object) -> int | None:
        found = self._index.find(label)
        return self._by_code_and_name(str(label)) if found is None else found

    def _by_code_and_name(self, label: str) -> int | None:
        """Find "01 North" or "North (01)", if the code and the name are those of one region."""
        for pattern in _CODE_AND_NAME:
            parts = pattern.fullmatch(label[:200])
            found = self.find(parts["code"]) if parts and parts["code"] != label else None
            if parts and found is not None and self._index.is_called(found, parts["name"]):
                return found
        return None


def on_regions(
    rows: FlowRows, index: RegionIndex, source: str, *, skipping: bool, whole: bool
) -> FlowRows:
    """Return the rows with the regions' keys as their labels, perhaps `skipping` unknown ones.

    `whole` says that the rows hold all the people, and no flow is a Series kept elsewhere.
    """
    matcher, found = CodeMatcher(index), []

    def first_use(label: int) -> str:
        return rows.where(int(((rows.origin == label) | (rows.destination == label)).argmax()))

    for number, label in enumerate(rows.labels):
        try:
            found.append(matcher.find(label))
        except GraphError as ambiguity:
            raise rows.error(f"{first_use(number)}: {ambiguity}") from None
    unknown = [number for number, position in enumerate(found) if position is None]
    known = ~(np.isin(rows.origin, unknown) | np.isin(rows.destination, unknown))
    if unknown and skipping and known.any():
        names = listing(repr(rows.labels[number]) for number in unknown)
        share = f", with {rows.flow[~known].sum() / (rows.flow.sum() or 1):.1%} of the people,"
        warn(
            f"{first_use(unknown[0])}: left out {counted(int((~known).sum()), 'flow')}"
            f"{share * whole} to or from regions that are not in {source}: {names}."
        )
        rows = rows.take(known)
    elif unknown:
        label, *others = (rows.labels[number] for number in unknown)
        hint = index.near_miss(label) or " Add it there."
        hint = " The cell is empty: fill it in." if is_absent(label) else hint
        if len(unknown) == len(found) > 1:
            keys = listing(map(repr, index.keys), 3)
            hint = f" The keys are {keys}. If those are the wrong ones, give {arguments(key=...)}."
        more = f" Also unknown: {listing(map(repr, others))}." if others else ""
        if known.any():
            more += f" To leave out such flows, give {arguments(unreadable='skip')}."
        raise rows.error(
            f"{first_use(unknown[0])}: region {label!r} is not in {source}.{hint}{more}"
        )
    positions = np.array([position or 0 for position in found], dtype=np.int32)
    if padded := [
        i
        for i, label in enumerate(rows.labels)
        if index.exact(label) is None and index.find(label) is not None
    ]:
        pairs = (f"{rows.labels[i]} as {index.keys[positions[i]]}" for i in padded)
        warn(f"{first_use(padded[0])}: leading zeros differ. Took {listing(pairs, 3)}.")
    return dataclasses.replace(
        rows,
        labels=index.keys,
        origin=positions[rows.origin],
        destination=positions[rows.destination],
    )


def daily_table(
    rows: FlowRows, fill: str | None, *, keep_zeros: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray, pd.Index | None]:
    """Return origins, destinations, flows as (edges,) or (edges, days), and the days."""
    edge, pairs = pd.factorize(rows.pairs())
    origin, destination = np.divmod(pairs, max(len(rows.labels), 1))
    kept = origin != destination
    travelled = kept & (np.bincount(edge, rows.flow > 0, len(pairs)) > 0)
    # With no edge at all, nothing would carry the dates.
    if not keep_zeros and (rows.day is None or travelled.any()):
        kept = travelled
    if rows.day is None:
        return origin[kept], destination[kept], rows.flow[kept], None
    column, listed = pd.factorize(pd.Index(rows.day), sort=True)
    days = _every_day(listed, int(kept.sum()), fill, "the flows", rows.error)
    flow = np.zeros((kept.sum(), len(listed)))
    used = kept[edge]
    flow[(np.cumsum(kept) - 1)[edge[used]], column[used]] = rows.flow[used]
    return origin[kept], destination[kept], filled(flow, listed, days, fill), days


def checked_series(values: Any, fill: str | None, what: str) -> Any:
    """Return a checked copy of one edge's Series or array, with skipped days filled in."""
    daily = DailyValues([values], None, lambda _: what)
    listed = daily.calendars[0].sort_values()
    flow = daily.table(listed).T
    if not isinstance(values, pd.Series):
        return flow[0]
    days = _every_day(checked_days(listed, what), 1, fill, f"the values of {what}", GraphError)
    return pd.Series(filled(flow, listed, days, fill)[0], index=days)


def _every_day(
    listed: pd.Index, edges: int, fill: str | None, what: str, error: type[MetapopError]
) -> pd.Index:
    first, last = listed[0], listed[-1]
    dated = isinstance(listed, pd.DatetimeIndex)
    count = (last.toordinal() - first.toordinal() if dated else last - first) + 1
    if count * max(edges, 100) > MAX_CELLS:
        raise error(
            f"{what} run from {day_text(first)} to {day_text(last)} on {edges:,} edges, and the "
            f"limit is {MAX_CELLS:,} values. Check the first and last date, or use fewer regions."
        )
    days: pd.Index = (
        pd.date_range(first, last, name="date", unit=first.unit)
        if dated
        else pd.RangeIndex(first, last + 1)
    )
    if len(days) > len(listed) and fill is None:
        raise error(
            f"{what} have nothing for {listing(map(day_text, days.difference(listed)), 5)}. Add "
            f"those days, or give {arguments(fill='previous')}, 'interpolate' or 'zero'. Weekly "
            f"totals must be read with {arguments(per_days=7)}."
        )
    return days
