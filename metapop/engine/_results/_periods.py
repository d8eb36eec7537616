"""The days that each observation covers."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from metapop._support import arguments, as_dates, is_whole
from metapop.engine._inputs import MAX_DAYS, ONE_DAY, series_numbers
from metapop.engine._results._meaning import Meaning
from metapop.errors import DataError
from metapop.tables import FIRST_DAY

SINCE_PREVIOUS = "since_previous"


class Periods(NamedTuple):
    last: pd.Index  # dates where the labels are dates or periods, and else the labels themselves
    days: np.ndarray | None  # how many each totals, or 0 if unknown; None if they total nothing
    doubts: list[str]


def periods_of(
    observed: pd.Series | pd.DataFrame, period: object, meaning: Meaning | None
) -> Periods:
    """Place observations of a quantity, if it is known, by their labels and `period`."""
    stated, labels = _checked(period, meaning), observed.index
    own = _as_periods(labels)
    if own is None:
        dates = as_dates(labels)
        last = labels if dates is None else dates
        if stated is None:
            return Periods(last, None, [])
        return _by_labels(last, stated, observed.attrs.get(FIRST_DAY))
    last = own.end_time.normalize()
    days = (last - own.start_time.normalize()).days.to_numpy() + 1
    if isinstance(stated, int) and (days != stated).any():
        raise DataError(
            f"period is {stated}, but observed is indexed by periods of "
            f"{days[days != stated][0]} days. Leave period out."
        )
    if stated is not None or (meaning and meaning.is_daily):
        return Periods(last, days, [])
    if days.max() == 1 or (meaning and meaning.is_running_total):
        return Periods(last, None, [])
    doubt = (
        "observed is indexed by periods, and each is compared with the quantity on its last day. "
        "If that is right, index it by those days. If each is a total over its days, give "
        f"{arguments(period=SINCE_PREVIOUS)}, and multiply any mean by its number of days."
    )
    return Periods(last, None, [doubt])


def _by_labels(labels: pd.Index, period: int | str, first_day: str | None) -> Periods:
    """`first_day` is one of the dates, if their file said that periods begin on them."""
    dates: Any = labels
    dated = isinstance(labels, pd.DatetimeIndex) and len(labels) > 0
    # Dates that the user has moved since no longer begin a period.
    apart = (dates - pd.Timestamp(first_day)).days if dated and first_day else None
    if isinstance(period, int):
        begin = apart is not None and not (apart % period).any()
        last = dates + (period - 1) * ONE_DAY if begin else labels
        return Periods(last, np.full(len(labels), period), [])
    begin = dated and ((dates.day == 1).all() or (apart is not None and 0 in apart))
    doubt = (
        "the dates of observed seem to be the first days of their periods, but each is taken as "
        "the last. Date each row by its last day."
    )
    return Periods(labels, _gaps(labels), [doubt] * bool(begin))


def _checked(period: object, meaning: Meaning | None) -> int | str | None:
    if period is None:
        return None
    several = is_whole(period) and 1 <= period <= MAX_DAYS
    if not several and not (isinstance(period, str) and period == SINCE_PREVIOUS):
        raise DataError(
            f"period is {period!r:.60}. Give the days that each observation totals, such as 7, "
            f"or {SINCE_PREVIOUS!r} for the days since the row before."
        )
    if meaning and not meaning.is_daily and (meaning.is_running_total or meaning.needs_a_day):
        raise DataError(
            f"period adds up the days' values, and {meaning.text!r} does not add up over days. "
            "For the new cases of each period, use incidence(...). For running totals, leave "
            "period out."
        )
    return int(period) if is_whole(period) else SINCE_PREVIOUS


def _as_periods(labels: pd.Index) -> pd.PeriodIndex | None:
    labels = labels.to_flat_index().infer_objects()
    return labels if isinstance(labels, pd.PeriodIndex) and not labels.hasnans else None


def _gaps(last: pd.Index) -> np.ndarray:
    """Count the days since the row before, in order of time."""
    dated = isinstance(last, pd.DatetimeIndex)
    numbers = last.to_numpy("M8[D]").astype(float) if dated else series_numbers(last.to_series())
    numbers = np.nan_to_num(np.asarray(numbers, float)).clip(-1e15, 1e15)
    gaps, order = np.zeros(len(last), dtype=int), np.argsort(numbers)
    gaps[order[1:]] = np.diff(numbers[order])
    return gaps
