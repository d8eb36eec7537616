"""Notice flows that would be run as something they are not: totals, shares or commuters."""

import re

import numpy as np

from metapop._support import arguments, warn
from metapop.tables._shapes import (
    Layout,
    date_parts,
    days_covered,
    other_columns,
    period_header,
    says,
)
from metapop.tables._vocabulary import hints, period_days, says_daily, stated_days


def check_periods(layout: Layout) -> None:
    """Compare `per_days` with what the headers and titles say."""
    table = layout.table
    if table.options.per_days == 1:
        _warn_of_totals(layout)
    elif layout.day is not None:
        _warn_of_last_days(table.source, table.header[layout.day])


def commuting_headers(layout: Layout) -> list[str]:
    """Return the headers, or else a title or a name, that speak of commuters or their work."""
    table = layout.table
    columns = [*layout.places.values(), *([] if layout.across else layout.values)]
    if any(says(table, column, "work", "daily errand") for column in columns):
        return [table.full_name(column) for column in columns]
    titles = [title for title in table.titles if hints(title, "work")]
    names = [name for name in (table.sheet.name, table.sheet.path.name) if name]
    return [text[:80] for text in titles + [n for n in names if hints(n, "commuters")]][:1]


def share_total(
    origin: np.ndarray, destination: np.ndarray, day: np.ndarray | None, flow: np.ndarray
) -> int | None:
    """Return 1 if the flows look like fractions, 100 if like percents, and else None."""
    if len(flow) < 2 or not 0 < flow.max() <= 100:
        return None
    if flow.max() <= 1 and (flow % 1 > 0).any():
        return 1
    days = np.zeros(len(flow), int) if day is None else np.unique(day, return_inverse=True)[1]
    for end in (origin, destination):
        lists = np.unique(days * (end.max() + 1) + end, return_inverse=True)[1]
        totals = np.bincount(lists, flow)
        telling = len(totals) > (1 if (flow % 1 > 0).any() else 2) and (flow > 0).sum() > len(
            totals
        )
        if telling and (np.abs(totals[totals > 0] - 100) <= 1).all():
            return 100
    return None


def _periods(layout: Layout) -> list[tuple[float, str]]:
    """Return the days of each column such as "week", unless it only describes a date."""
    table = layout.table
    if len(date_parts(table)) == 3:
        return []
    header, text = "", table.header[layout.values[0]] if layout.across == "dates" else ""
    if layout.day is not None:
        header, text = period_header(table, layout.day), "".join(table.sample(layout.day)[:1])
    if days := days_covered(header, text):
        return [(days, text)]
    headers = (
        [header]
        if text
        else [table.header[i] for i in other_columns(table, [*layout.keys, *layout.values])]
    )
    return sorted((days, header) for header in headers if (days := period_days(header)))


def _warn_of_totals(layout: Layout) -> None:
    table = layout.table
    columns = list(layout.places.values()) if layout.across == "places" else layout.values
    texts = (*(table.full_name(column) for column in columns[:1]), *table.titles)
    signs = [(days, text) for text in texts if (days := stated_days(text))]
    if not any(map(says_daily, texts)):
        signs += _periods(layout)
    for days, text in signs[:1]:
        hours = f"the hours of travel as {arguments(scale=...)}"
        remedy = arguments(per_days=days) if days > 1 else hours
        if days > 1 or table.options.combine != "sum":
            warn(
                f"{table.source}: in spite of {text[:80]!r}, the values were read as people per "
                f"day. If they are totals, give {remedy}."
            )


def _warn_of_last_days(source: str, header: str) -> None:
    if re.search(r"(?i)end(ing|ed|date)?(\b|_)|截[至止]|结束", header):
        warn(
            f"{source}: each total was spread over the days that start on its date, but the "
            f"column is {header!r}. If those are last days, replace them with first days."
        )
