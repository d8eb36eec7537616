"""Read flows between regions from long tables, wide tables and matrices."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import PathLike, arguments, day_text, listing, progress
from metapop.errors import DataError
from metapop.tables import _rows, _shapes
from metapop.tables._flow_rows import FlowRows, join_rows
from metapop.tables._flow_values import scaled, table_rows
from metapop.tables._formats import DEFAULTS, Columns, Options, check_cells, warn_of_unused


def read_flows(
    paths: PathLike | Iterable[PathLike] | pd.DataFrame,
    *,
    origin: Columns | None = None,
    destination: Columns | None = None,
    flow: Columns | None = None,
    date: Columns | bool | None = None,
    per_days: float = 1,
    scale: float | Mapping[Any, float] | pd.Series = 1,
    rows: str | None = None,
    labels: Iterable[Any] | PathLike | None = None,
    combine: str | None = None,
    where: Mapping[str, Any] | None = None,
    unreadable: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    year: int | None = None,
    header_row: int | None = None,
) -> pd.DataFrame:
    r"""Read travel between regions from CSV, Excel, JSON, Parquet or zip files.

    A file is a long table (a row per pair and date), a wide one (a row per pair, a column per
    date) or a labelled matrix. A file or sheet of one day may carry its date in its name.

    Parameters
    ----------
    paths : path, list of paths or DataFrame
        Files, folders, or patterns such as ``"flows/*.csv"``.
    origin, destination, flow, date : str or list of str, optional
        The columns, where they are not recognised. Several make one key, one sum of flows, or
        one date from its parts. ``date=False`` says that nothing here is a date of travel.
    per_days : float
        The days that each value covers. With 7, a weekly total is spread evenly over the week
        that starts on its date.
    scale : float or mapping
        Multiplies the values. A unit that the file states, such as 万, is applied anyway. For
        shares of each origin's people, give the populations by origin.
    rows : {"origin", "destination"}, optional
        What the rows of a matrix are. By default origins, unless its corner cell says otherwise.
    labels : list or path, optional
        The regions of a matrix that has no labels, in its order.
    combine : {"sum", "last", "count"}, optional
        What to make of several rows for one pair and day: add them up, keep the latest by time
        (else the lowest), or count each row as one person. Without it they are an error.
    where : mapping, optional
        Keep only some rows: ``{"sex": "T", "age": ["0-4", "5-9"]}``.
    unreadable : {"skip"}, optional
        Leave out rows with cells such as ``<5`` or ``unknown``, with one warning.
    sheet, encoding, decimal, dayfirst, year, header_row : optional
        For files that leave them open: the name of the sheet or of the file in a zip, the text
        encoding, the decimal mark ("." or ","), whether 01/02/2020 is in February, the year of
        the first date, and the number of the header's row (0 for none).

    Returns
    -------
    DataFrame
        `origin` and `destination` as text and `flow` in people per day, after `date` (or `day`,
        for day numbers) if the flows change with time.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("week.csv").write_text('From;To;Trips\n01001;NA;"1.400,7"\n', encoding="utf-8")
    >>> read_flows("week.csv", per_days=7)
      origin destination   flow
    0  01001          NA  200.1
    """
    return load_flows(paths, Options.of(locals()))[0].to_frame()


def load_flows(paths: Any, options: Options = DEFAULTS) -> tuple[FlowRows, list[str]]:
    """Return the checked flows, and a line on what each table was taken to be."""
    return _rows.advised(lambda options: _load(paths, options), options)


def _load(paths: Any, options: Options) -> tuple[FlowRows, list[str]]:
    files, parts, account = _rows.sources(paths, "the flows"), [], []
    sources, matrices = [], False
    with progress("Reading flows", len(files)) as advance:
        for file in files:
            tables = _shapes.read_tables(file, options)
            for layout in _rows.fitting_layouts(tables, _shapes.flow_layout, "the flows"):
                with _rows.shown(layout):
                    part, reading = table_rows(layout)
                table = layout.table
                day = (
                    _rows.day_in_names(table, several=len(files) > 1) if part.day is None else None
                )
                if day is not None:
                    part = dataclasses.replace(part, day=np.full(len(part), day))
                    reading += f"; dated {day_text(pd.Timestamp(day))} by its name"
                if options.per_days != 1:
                    reading += f"; each value covers {options.per_days:g} days"
                _rows.warn_of_idle_arguments(layout)
                matrices |= layout.across == "places"
                parts.append(part)
                sources.append(table.source)
                account.append(f"{table.source}: {table.sheet.form}, {reading}")
            advance()
    if not matrices:
        turned = options.rows if options.rows == "destination" else None
        lists = f"{listing(sources, 3)}: the flows are a list, not a matrix"
        warn_of_unused(lists, rows=turned, labels=options.labels)
    rows = join_rows(parts)
    if options.combine == "sum" and parts[2:]:
        identity = rows.by_day(rows.pairs())
        _rows.warn_of_total_table(sources, list(map(len, parts)), identity, rows.flow)
    rows = rows.checked(options.combine, readers=True)
    rows.warn_of_totals()
    _rows.warn_of_other_year(options, rows.day)
    return _per_day(scaled(rows, options.scale), options.per_days), account


def _per_day(rows: FlowRows, per_days: float) -> FlowRows:
    if per_days == 1:
        return rows
    if rows.day is None:
        return dataclasses.replace(rows, flow=rows.flow / per_days)
    if per_days != int(per_days) or per_days > 3660:
        raise DataError(f"per_days is {per_days!r}. Dated totals cover 1 to 3,660 whole days.")
    step = np.timedelta64(1, "D") if rows.day.dtype.kind == "M" else 1
    starts, period = np.unique(rows.day, return_inverse=True)
    lengths = _lengths(starts, int(per_days))
    check_cells("the table of daily flows", int(lengths[period].sum()), 4)
    if (early := np.diff(starts) < lengths[:-1] * step).any():
        first, second = starts[early.argmax() :][:2]
        before, after = map(day_text, pd.Index([first, second]))
        raise DataError(
            f"{rows.where(int((rows.day == second).argmax()))}: {after} falls within the "
            f"{lengths[0]} days that start on {before}. Check {arguments(per_days=...)}."
        )
    offset, row = np.nonzero(np.arange(lengths.max())[:, None] < lengths[period])
    days = rows.day[row] + offset * step
    order = np.argsort(days, kind="stable")
    daily = dataclasses.replace(rows, flow=rows.flow / lengths[period])
    return dataclasses.replace(daily.take(row[order]), day=days[order])


def _lengths(starts: np.ndarray, per_days: int) -> np.ndarray:
    """Totals of about a month or a year that start with one cover just that month or year."""
    unit = "M" if 28 <= per_days <= 31 else "Y" if per_days in (365, 366) else None
    if unit and starts.dtype.kind == "M" and len(starts) > 1:
        periods = starts.astype(f"M8[{unit}]")
        if (periods == starts).all():
            return ((periods + 1).astype("M8[D]") - periods.astype("M8[D]")).astype(int)
    return np.full(len(starts), per_days)
