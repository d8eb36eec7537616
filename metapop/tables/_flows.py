"""Read flows between regions from long tables, wide tables and matrices."""

import dataclasses
import functools
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from metapop._support import PathLike, day_text, is_number, listing, progress, warn
from metapop.errors import DataError
from metapop.tables import _shapes
from metapop.tables._cells import Table, date_in_name, is_date
from metapop.tables._flow_rows import FlowRows, join_rows
from metapop.tables._flow_values import table_rows
from metapop.tables._formats import DEFAULTS, Options, check_cells, expand_paths

_UNNAMED = _shapes.FlowColumns()


def read_flows(
    paths: PathLike | Iterable[PathLike],
    *,
    origin: str | None = None,
    destination: str | None = None,
    flow: str | None = None,
    date: str | None = None,
    per_days: float = 1,
    scale: float = 1,
    rows: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    r"""Read travel between regions from CSV, Excel or JSON files.

    A file is a long table (a row per pair and date), a wide one (a row per pair, a column per
    date) or a labelled matrix. A file or sheet of one day may carry its date in its name.

    Parameters
    ----------
    paths : path or list of paths
        Files, folders, or patterns such as ``"flows/*.csv"``.
    origin, destination, flow, date : str, optional
        The columns, where their headers are not recognised.
    per_days : float
        The days that each value covers. With 7, a weekly total is spread evenly over the week
        that starts on its date.
    scale : float
        Multiplies the values. A unit that the file states, such as 万, is applied anyway.
    rows : {"origin", "destination"}, optional
        What the rows of a matrix are. By default origins, unless its corner cell says otherwise.
    sheet, encoding, decimal, dayfirst : optional
        For files that leave them open: the sheet's name, the text encoding, the decimal mark
        ("." or ","), and whether 01/02/2020 is in February.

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
    named = _shapes.FlowColumns(origin, destination, flow, date, rows)
    options = Options(sheet, encoding, decimal, dayfirst)
    return load_flows(paths, named, options, per_days=per_days, scale=scale)[0].to_frame()


def load_flows(
    paths: PathLike | Iterable[PathLike],
    named: _shapes.FlowColumns = _UNNAMED,
    options: Options = DEFAULTS,
    *,
    per_days: float = 1,
    scale: float = 1,
) -> tuple[FlowRows, list[str]]:
    """Return the checked flows, and a line on what each table was taken to be."""
    for name, value in (("per_days", per_days), ("scale", scale)):
        if not is_number(value) or not 0 < value < math.inf:
            raise DataError(f"{name} is {value!r}. Give a number above zero.")
    if not isinstance(named.rows, str | None) or named.rows not in (None, *_shapes.ENDS):
        raise DataError(f"rows is {named.rows!r}. Give 'origin' or 'destination'.")
    files = expand_paths(paths)
    parts, account = [], []
    with progress("Reading flows", len(files)) as advance:
        for file in files:
            for table, layout in _flow_tables(file, named, options):
                part, reading = table_rows(table, layout, named, scale)
                _shapes.check_periods(table, layout, per_days)
                day = _day_in_names(table, len(files) > 1) if part.day is None else None
                if day is not None:
                    part = dataclasses.replace(part, day=np.full(len(part), day))
                    reading += f"; dated {day_text(pd.Timestamp(day))} by its name"
                parts.append(part)
                account.append(f"{table.source}: {table.sheet.form}, {reading}")
            advance()
    return _per_day(join_rows(parts).checked(), per_days), account


def _flow_tables(
    file: Path, named: _shapes.FlowColumns, options: Options
) -> list[tuple[Table, _shapes.FlowLayout]]:
    tables = [_with_header(table) for table in _shapes.read_tables(file, options)]
    fitting = _shapes.fitting_sheets(tables, functools.partial(_shapes.find_layout, named=named))
    if len(fitting) < len(tables):
        used = [table for table, _ in fitting]
        others = listing(repr(table.sheet.name) for table in tables if table not in used)
        warn(f"{file}: left out sheets in which no flows were found: {others}.")
    daily = all(
        date_in_name(table.sheet.name or "", dayfirst=options.dayfirst) for table, _ in fitting
    )
    return fitting if daily else [_shapes.only_sheet(fitting, "the flows")]


def _with_header(table: Table) -> Table:
    if not _shapes.lacks_header(table):
        return table
    roles = iter((*_shapes.ENDS, "flow"))
    header = tuple("date" if is_date(cell) else next(roles) for cell in table.header)
    warn(
        f"{table.source} has no header, so its columns were taken as {', '.join(header)}. "
        "Add a header to confirm it."
    )
    return dataclasses.replace(table.with_header_as_row(), header=header)


def _day_in_names(table: Table, several: bool) -> np.datetime64 | None:
    path = table.sheet.path
    for name in (table.sheet.name or "", path.name, path.parent.name if several else ""):
        if day := date_in_name(name, dayfirst=table.options.dayfirst):
            return np.datetime64(day, "ns")
    return None


def _per_day(rows: FlowRows, per_days: float) -> FlowRows:
    if per_days == 1:
        return rows
    rows = dataclasses.replace(rows, flow=rows.flow / per_days)
    if rows.day is None:
        return rows
    if per_days != int(per_days) or per_days > 3660:
        raise DataError(f"per_days is {per_days!r}. Dated totals cover 1 to 3,660 whole days.")
    length = int(per_days)
    check_cells("the table of daily flows", len(rows) * length, 4)
    step = np.timedelta64(1, "D") if rows.day.dtype.kind == "M" else 1
    starts = np.unique(rows.day)
    if (early := np.diff(starts) < length * step).any():
        first, second = starts[early.argmax() :][:2]
        before, after = map(day_text, pd.Index([first, second]))
        raise DataError(
            f"{rows.where(int((rows.day == second).argmax()))}: {after} falls within the {length} "
            f"days that start on {before}. Check per_days= (--per-days)."
        )
    days = (rows.day[None, :] + (np.arange(length) * step)[:, None]).ravel()
    order = np.argsort(days, kind="stable")
    return dataclasses.replace(rows.take(order % len(rows)), day=days[order])
