"""Save the service's replies, one file each, so that a download can stop and go on."""

import math
from dataclasses import replace
from pathlib import Path

import requests

from metapop._support import DayLike, PathLike, as_path, is_number, listing, notice, progress, warn
from metapop.baidu._download._service import Request, Service
from metapop.baidu._figures import (
    DIRECTIONS,
    checked_day,
    checked_direction,
    date_text,
    days_between,
    spans_text,
)
from metapop.china import Names, address, checked_level, lookup_all
from metapop.errors import DataError

_TERMS = (
    "These figures are Baidu's. Its notice at qianxi.baidu.com forbids commercial use, and "
    "automated collection without its permission. It is for you to have that permission."
)
_URL = "https://huiyan.baidu.com/migration"


def download(
    areas: Names,
    start: DayLike,
    end: DayLike,
    out: PathLike,
    *,
    level: str = "city",
    direction: str | None = None,
    base_url: str | None = None,
    delay: float = 1.0,
) -> list[Path]:
    """Save the index and the daily lists of some areas, in files that `read` takes.

    Baidu forbids commercial use, and automated collection without its permission. Files that
    are already in `out` are not fetched again. Dates that Baidu no longer serves give a warning,
    or an error if it serves none of them.

    Parameters
    ----------
    areas
        One province or city, or several.
    start, end
        The first and last date.
    out
        The folder to save in.
    level
        Whether the lists name cities or provinces.
    direction
        ``"out"`` or ``"in"``. By default, both.
    base_url
        The service's address. By default ``METAPOP_BAIDU_URL``, or else Baidu's own.
    delay
        Seconds between requests. A failed request is tried three more times, after 2, 4 and 8
        times this delay.

    Returns
    -------
    list of Path
        The areas' files, whether saved now or earlier.

    Examples
    --------
    >>> download("Wuhan", "2024-02-01", "2024-02-07", "replies")  # doctest: +SKIP
    """
    wanted = _plan(areas, start, end, level, direction)
    if not is_number(delay) or not 0 <= delay < math.inf:
        raise DataError(f"delay is {delay!r:.60}. Give seconds, zero or more.")
    folder = as_path(out)
    url = str(address("METAPOP_BAIDU_URL", _URL) if base_url is None else base_url).rstrip("/")
    notice(_TERMS)
    notice(
        f"Asking for up to {len(wanted):,} replies, {float(delay):g} s apart. Saved ones are kept."
    )
    saved: list[Path] = []
    unserved: dict[str, list[int]] = {}
    with requests.Session() as session, progress("Downloading", len(wanted)) as advance:
        service = Service(session, url, float(delay), folder)
        for request in wanted:
            if service.obtain(request):
                saved.append(folder / request.file_name)
            if lacking := service.days_lacking(request):
                unserved.setdefault(request.description, []).extend(lacking)
            advance()
    nothing = sum(map(len, unserved.values())) == sum(len(request.days) for request in wanted)
    _report(unserved, service.national_copies, nothing=nothing)
    return saved


def _plan(
    areas: Names, start: DayLike, end: DayLike, level: str, direction: str | None
) -> list[Request]:
    """Check the arguments, and return what is to be asked for."""
    codes, level = lookup_all(areas), checked_level(level)
    if not codes:
        raise DataError("no area was given. Name a province or a city, such as 'Wuhan'.")
    days = tuple(days_between(checked_day(start, "start"), checked_day(end, "end")).tolist())
    ways = DIRECTIONS if direction is None else [DIRECTIONS[checked_direction(direction)]]
    indexes = [Request(code, way, days) for code in codes for way in ways]
    return indexes + [replace(one, days=(day,), level=level) for day in days for one in indexes]


def _report(unserved: dict[str, list[int]], copies: list[Request], *, nothing: bool) -> None:
    gaps = listing((f"{what} on {spans_text(days)}" for what, days in unserved.items()), 4)
    message = (
        f"Baidu does not serve {gaps}. It withdraws old dates (by late 2025, the index of 2020), "
        "and publishes a day on the next afternoon. Older figures must come from saved files."
    )
    if nothing:
        raise DataError(message)
    if unserved:
        warn(message)
    if copies:
        names = listing((f"{one.description} on {date_text(one.days[0])}" for one in copies), 4)
        warn(f"Baidu kept sending the national list for {names}. Not saved: try again later.")
