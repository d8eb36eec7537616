"""Notice flows that are totals for a week or a year, which as people per day give no sign of it."""

import re

from metapop._support import warn
from metapop.errors import DataError
from metapop.tables._cells import Table
from metapop.tables._shapes._day_columns import date_parts
from metapop.tables._shapes._flow_columns import FlowLayout
from metapop.tables._vocabulary import period_days, says_daily, stated_days


def check_periods(table: Table, layout: FlowLayout, per_days: float) -> None:
    """Compare `per_days` with what the headers and titles say."""
    periods = _period_columns(table, layout)
    if layout.day is None and layout.kind != "wide table":
        _refuse_undated_periods(table, periods)
    if per_days == 1:
        _warn_of_totals(table, layout, periods)
    elif layout.day is not None:
        _warn_of_last_days(table.source, table.header[layout.day])


def _period_columns(table: Table, layout: FlowLayout) -> dict[int, int]:
    """Return the days of each column such as "week", unless it only describes a date."""
    if len(date_parts(table)) == 3:
        return {}
    if layout.day is not None:
        columns = {layout.day}
    else:
        undated = range(len(table.header)) if layout.kind != "wide table" else ()
        columns = set(undated) - {*layout.labels, *layout.values}
    return {i: days for i in sorted(columns) if (days := period_days(table.header[i]))}


def _refuse_undated_periods(table: Table, periods: dict[int, int]) -> None:
    for column, days in periods.items():
        # Each pair may have been counted in a year of its own.
        if days < 365 and len(table.sample(column)) > 1:
            raise DataError(
                f"{table.source}: column {table.header[column]!r} holds periods such as "
                f"{table.sample(column)[0]!r}, not dates. Give the first day of each, such as "
                "2020-01-06, and its length as per_days= (--per-days)."
            )


def _warn_of_totals(table: Table, layout: FlowLayout, periods: dict[int, int]) -> None:
    column = layout.labels[0] if layout.kind == "matrix" else layout.values[0]
    texts = (table.header[column], *table.titles)
    signs = [(days, text) for text in texts if (days := stated_days(text))]
    if not any(map(says_daily, texts)):
        signs += sorted((days, table.header[i]) for i, days in periods.items())
    for days, text in signs[:1]:
        remedy = (
            f"per_days={days} (--per-days)"
            if days > 1
            else "the hours of travel as scale= (--scale)"
        )
        warn(
            f"{table.source} says {text[:80]!r}, but its values were read as people per day. "
            f"If they are totals, give {remedy}."
        )


def _warn_of_last_days(source: str, header: str) -> None:
    if re.search(r"(?i)end(ing|ed|date)?(\b|_)|截[至止]|结束", header):
        warn(
            f"{source}: each total was spread over the days that start on its date, but the "
            f"column is {header!r}. If those are last days, replace them with first days."
        )
