"""Read case counts by date and region."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import PathLike, Refusal, day_text
from metapop.errors import DataError
from metapop.tables import _rows, _shapes
from metapop.tables._cells import Table, Unreadable, as_code
from metapop.tables._formats import Columns, Options, check_cells
from metapop.tables._shapes import Layout
from metapop.tables._vocabulary import hints

# Among the attrs of cases under a header such as week_start: one of those first days.
FIRST_DAY = "metapop_first_day"


def read_cases(
    path: PathLike | Iterable[PathLike] | pd.DataFrame,
    *,
    region: Columns | None = None,
    date: Columns | bool | None = None,
    value: Columns | None = None,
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
    r"""Read case counts from CSV, Excel, JSON, Parquet or zip files.

    The table may be long (a row per date and region), or have a column per date or per region.
    A file or sheet of one day may carry its date in its name. A week or a month is dated by its
    last day.

    Parameters
    ----------
    path : path, list of paths or DataFrame
        A file, a folder, or a pattern such as ``"reports/*.csv"``.
    region, date, value : str or list of str, optional
        The columns, where they are not recognised or several would do. Regions are by default
        taken from the column of codes, or else of names. Several columns make one key, one date
        from its parts, or one sum. For a table of one day, `date` may be that day.
    combine, where, unreadable, sheet, encoding, decimal, dayfirst, year, header_row : optional
        As in `read_flows`. With ``combine="count"``, a listed day with no row for a region is 0.

    Returns
    -------
    DataFrame
        People, with a row for each date in the file and a column per region. What the file
        lacks is NaN, never zero. Counts stay daily or cumulative, as they were.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("cases.csv").write_text("Town,22/1/20,23/1/20\nA,1,4\nB,,2\n", encoding="utf-8")
    >>> read_cases("cases.csv").loc["2020-01-22"].to_dict()
    {'A': 1.0, 'B': nan}
    """
    return _rows.advised(lambda options: _load(path, options), Options.of(locals()))


def _load(paths: Any, options: Options) -> pd.DataFrame:
    files, parts, day_headers = _rows.sources(paths, "the cases"), [], set()

    def recognise(table: Table) -> Layout:
        return _shapes.case_layout(table, lambda: _rows.day_in_names(table, several=len(files) > 1))

    for file in files:
        tables = _shapes.read_tables(file, options)
        for layout in _rows.fitting_layouts(tables, recognise, "the cases"):
            with _rows.shown(layout):
                parts.append(_counts(layout))
            _rows.warn_of_idle_arguments(layout)
            day_headers.add("" if layout.day is None else layout.table.header[layout.day])
    if len({part["day"].dtype.kind for _, part in parts}) > 1:
        raise DataError(
            f"some of {len(files):,} files have dates, and some day numbers. Keep one kind."
        )
    cases = _by_date_and_region(parts, options.combine)
    _rows.warn_of_other_year(options, cases.index.to_numpy())
    if cases.index.dtype.kind == "M" and all(hints(each, "first day") for each in day_headers):
        cases.attrs[FIRST_DAY] = day_text(cases.index[-1])
    return cases


def _counts(layout: Layout) -> tuple[Table, pd.DataFrame]:
    """Return the table, and a row for each of its counts."""
    table = layout.table.without_totals(layout.keys)
    columns = (
        _shapes.without_total_columns(table, layout.values) if layout.across else layout.values
    )
    layout = _rows.readable(dataclasses.replace(layout, table=table, values=columns))[0]
    table, columns = layout.table, layout.values
    counts = _rows.read_head_counts(
        table, columns, _rows.stated_unit(table, columns), required=False
    )
    if (counts <= -999).any():
        hidden = table.marked(columns, _rows.HIDDEN.__contains__)
        _shapes.refuse_cells(
            table, columns, hidden, "looks like a mark for a hidden count.", Unreadable
        )
    if layout.across is None:
        counts = _rows.added_up(table, columns, counts)
    if layout.places:
        regions = np.asarray(table.codes(layout.places["region"]))[:, None]
    else:
        regions = np.array([[as_code(table.header[i]) for i in columns] or ["cases"]], dtype=object)
    if layout.day is None:
        days = _shapes.header_days(table, columns, last=True)[None, :]
    else:
        days = _shapes.read_days(table, layout.day, last=True)[:, None]
    regions, days = (np.broadcast_to(labels, counts.shape) for labels in (regions, days))
    identity = pd.factorize(regions[:, 0])[0] * len(table) + pd.factorize(days[:, 0])[0]
    kept, counts = _rows.one_row_each(
        layout, identity, counts, lambda cell: _count_for(regions.flat[cell], days.flat[cell])
    )
    return table, pd.DataFrame(
        {
            "day": days[kept].ravel(),
            "region": pd.Series(regions[kept].ravel(), dtype=object),
            "count": counts.ravel(),
            "position": kept.repeat(counts.shape[1]),
        }
    )


def _count_for(region: str, day: Any) -> str:
    return f"the count for {region!r} on {day_text(pd.Index([day])[0])}"


def _by_date_and_region(
    parts: list[tuple[Table, pd.DataFrame]], combine: str | None
) -> pd.DataFrame:
    cells = pd.concat([part.assign(part=i) for i, (_, part) in enumerate(parts)], ignore_index=True)
    row, dates = pd.factorize(pd.Index(cells["day"]), sort=True)
    column, names = pd.factorize(cells["region"].to_numpy())
    check_cells(parts[0][0].source, len(dates), len(names))
    identity, counts = row * len(names) + column, cells["count"].to_numpy()

    def where(cell: int) -> str:
        return parts[cells["part"].iat[cell]][0].where(cells["position"].iat[cell])

    if combine == "sum":
        sources, lengths = [table.source for table, _ in parts], [len(part) for _, part in parts]
        _rows.warn_of_total_table(sources, lengths, identity, counts)
    if combine is not None:
        kept, counts = _rows.merged(identity, counts, combine)
    else:
        try:
            kept = _rows.first_of_each(
                identity,
                counts,
                where,
                lambda i: _count_for(names[column[i]], dates[row[i]]),
                advice="",
            )
        except DataError as error:
            raise Refusal(f"{error}To keep the last, give", combine="last") from None
        counts = counts[kept]
    grid = np.full((len(dates), len(names)), np.nan)
    grid[row[kept], column[kept]] = counts
    index = dates.rename("date" if dates.dtype.kind == "M" else "day")
    cases = pd.DataFrame(grid, index=index, columns=pd.Index(names, name="region"))
    # A list of every case has none where it names none.
    return cases.fillna(0) if combine == "count" else cases
