"""Read regions and their populations."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import PathLike, as_path, counted, listing, warn
from metapop.errors import DataError
from metapop.tables import _formats, _rows, _shapes
from metapop.tables._cells import Table, Unreadable
from metapop.tables._formats import DEFAULTS, Columns, Options, Sheet
from metapop.tables._shapes import Layout, other_columns
from metapop.tables._vocabulary import fold, header_unit, is_no_count, rank, stated_days

_STANDARD = {"nameen": "name_en", "alias": "aliases", "aliases": "aliases"}


def read_regions(
    path: PathLike | pd.DataFrame,
    *,
    key: Columns | None = None,
    population: Columns | None = None,
    combine: str | None = None,
    where: Mapping[str, Any] | None = None,
    unreadable: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> pd.DataFrame:
    r"""Read regions and their populations from a table or a file of boundaries.

    Parameters
    ----------
    path : path or DataFrame
        A table with a row per region; or GeoJSON, a shapefile or a GeoPackage.
    key, population : str or list of str, optional
        The columns, where they are not recognised. The key is by default the column of codes,
        or else of names. Several columns make one key, or one sum.
    combine, where, unreadable, sheet, encoding, decimal, header_row : optional
        As in `read_flows`. `sheet` also names a layer of boundaries.

    Returns
    -------
    DataFrame
        Indexed by key, as text, with `population` in people, `name` if there is one, and the
        file's other columns. Boundaries give a GeoDataFrame.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("towns.csv").write_text("代码,名称,人口(万)\n01001,甲,1.5\n", encoding="utf-8")
    >>> read_regions("towns.csv").to_dict("index")
    {'01001': {'name': '甲', 'population': 15000.0}}
    """
    return load_regions(path, Options.of(locals()))[0]


def load_regions(source: Any, options: Options = DEFAULTS) -> tuple[pd.DataFrame, str]:
    """Return the regions, and a line on what the file was taken to be."""
    layers: dict[str | None, Any] = {}
    if isinstance(source, pd.DataFrame):
        layers = {None: source} if getattr(source, "active_geometry_name", None) else {}
        sheets: Any = [_formats.frame_sheet(source, "the regions", index=True)]
    elif _formats.holds_boundaries(path := as_path(source)):
        layers = _formats.read_layers(path, options)
        sheets = [_attribute_sheet(str(path), name, layer) for name, layer in layers.items()]
    else:
        sheets = [path]
    layout, people, reading = populations_in(sheets, options)
    table = layout.table
    index = pd.Index(np.asarray(table.codes(layout.places["key"])), name="region")
    frame = pd.DataFrame(_named_columns(layout, people), index=index)
    if layers:
        shapes = layers[table.sheet.name].geometry.iloc[table.rows - 2].set_axis(index)
        if len(bare := index[shapes.isna()]):
            warn(f"{table.source}: the shape is missing or damaged for {listing(map(repr, bare))}.")
        frame = frame.drop(columns="geometry", errors="ignore")
        frame = shapes.to_frame("geometry").join(frame)[[*frame.columns, "geometry"]]
    return frame, reading


def populations_in(sources: list[Any], options: Options) -> tuple[Layout, np.ndarray, str]:
    """Return the layout with one row for each region, their people, and words on the reading."""

    def read(options: Options) -> tuple[Layout, np.ndarray, str]:
        tables = [table for one in sources for table in _shapes.read_tables(one, options)]
        [layout] = _rows.fitting_layouts(tables, _shapes.region_layout, "the regions", daily=False)
        with _rows.shown(layout):
            return _populations(layout)

    return _rows.advised(read, options)


def name_of(layout: Layout) -> int | None:
    """Return the column that names the regions, beside their keys."""
    table, key = layout.table, layout.places["key"]
    words = [
        i for i in other_columns(table, [key, *layout.values]) if _shapes.holds_words(table, i)
    ]
    indexed = table.sheet.form == "DataFrame" and key == 0  # an index has no header to go by
    return _shapes.name_column(
        table.header, words, lambda i: table.count(i) / len(table), None if indexed else key
    )


def _populations(layout: Layout) -> tuple[Layout, np.ndarray, str]:
    table, key, columns = layout.table, layout.places["key"], layout.values
    names = [
        i
        for i in other_columns(table, columns)
        if i in (0, key) or rank(table.header[i], "name") is not None
    ]
    layout = dataclasses.replace(layout, table=table.without_totals(names))
    _rows.warn_of_idle_arguments(layout)
    table = _rows.readable(layout, blank="unreadable")[0].table
    unit = _rows.stated_unit(table, columns)
    values = _rows.read_head_counts(table, columns, unit, required=True)
    bad = (values < 0) | np.isinf(values)
    _shapes.refuse_cells(table, columns, bad, "is not a number of people. Correct it.", Unreadable)
    codes = table.codes(key)
    kept, values = _rows.one_row_each(
        dataclasses.replace(layout, table=table),
        codes.codes,
        _rows.added_up(table, columns, values),
        lambda row: f"the population of {codes[row]!r}",
    )
    people = " + ".join(repr(table.name(column)) for column in columns)
    reading = (
        f"{table.source}: {table.sheet.form}, {counted(len(kept), 'region')}"
        f"{f' from {len(table):,} rows' * (len(kept) < len(table))}, keys in {table.name(key)!r}, "
        f"{f'people in {people}' if people else 'one person a row'}{_rows.remarks(table, unit)}"
    )
    table, values = _shared_by_region(table, key, kept), values[:, 0]
    _warn_of_sums(table, codes[kept], values)
    # Estimates have fractions too, but are not rounded to a few places.
    rounded = np.median(values) < 100_000 and np.array_equal(values, values.round(3))
    if unit == 1 and (np.median(values) < 1000 or rounded) and (values % 1 > 0).mean() > 0.5:
        example = values[(values % 1).argmax()]
        warn(
            f"{table.source}: took populations such as {example:g} as people. "
            "If they have a unit, put it in the header, as in 'population (millions)'."
        )
    return dataclasses.replace(layout, table=table), values, reading


def _shared_by_region(table: Table, key: int, kept: np.ndarray) -> Table:
    """A region that is a sum of rows must not get the age band of its first."""
    summed = table.options.combine in ("sum", "count") and len(kept) < len(table)
    differing = [
        i for i in other_columns(table, [key]) if summed and table.count(key, i) > table.count(key)
    ]
    table = table.take(kept)
    header = tuple("" if i in differing else name for i, name in enumerate(table.header))
    table.cells[:, differing] = 0
    return dataclasses.replace(table, header=header)


def _warn_of_sums(table: Table, codes: pd.Categorical, values: np.ndarray) -> None:
    """A country listed among its own districts would count everybody twice."""
    largest = int(values.argmax())
    # Rounding, as to thousands, leaves a total a little off the sum of its parts.
    near = len(values) > 5 and abs(2 * values[largest] - values.sum()) < values[largest] / 2000
    rows = np.arange(len(values))
    if near or _rows.total_among(rows, 0 * rows, values, odds=10) is not None:
        warn(
            f"{table.where(largest)}: {codes[largest]!r} is the sum of all the other rows. "
            "If it contains them, remove it, or its people count twice."
        )
        return
    # Among small populations some runs of rows add up by chance, so fewer are tried.
    tries = int(np.clip(np.median(values) / 1000, 5, 100))
    for row in np.argsort(-values)[:tries]:
        for side, others in (("below", values[row + 1 :]), ("above", values[:row][::-1])):
            reached = np.flatnonzero(np.cumsum(others) == values[row])
            if len(reached) and reached[0] >= 2 and values[row] % 100 and values[row] > 1000:
                warn(
                    f"{table.where(row)}: {codes[row]!r} is the sum of the {reached[0] + 1} rows "
                    f"{side} it. If it contains them, remove it, or its people count twice."
                )
                return


def _named_columns(layout: Layout, values: np.ndarray) -> dict[str, object]:
    table, name = layout.table, name_of(layout)
    free = other_columns(table, [*layout.keys, *layout.values])
    columns: dict[str, object] = {} if name is None else {"name": _texts(table, name)}
    columns["population"] = values
    for column in free:
        header = table.header[column]
        if fold(header) == "geometry":
            if table.sample(column):
                columns.setdefault("geometry", _texts(table, column))
        elif column != name and header:
            attribute, cells = _attribute(table, column)
            while attribute in columns:  # as pandas names a second column of one name
                attribute += ".1"
            columns[attribute] = cells
    return columns


def standard_columns(layout: Layout) -> dict[str, np.ndarray]:
    """Return the columns such as "Outflow (thousands)", as a graph needs them: `outflow`."""
    table, names = layout.table, {"outflow", "inflow", *_STANDARD.values()}
    found: dict[str, np.ndarray] = {}
    for column in other_columns(table, [*layout.keys, *layout.values]):
        header = table.header[column]
        if header in names or fold(header) not in {*names, *_STANDARD} or not table.sample(column):
            continue
        try:
            if fold(header) in ("outflow", "inflow"):
                table.numbers(column, required=True)
            found.update([_attribute(table, column)])
        except DataError as error:
            warn(f"{error} Until then, it has no effect on the graph.")
    return found


def _attribute(table: Table, column: int) -> tuple[str, np.ndarray]:
    """Return the name and the values that a further column has in the result."""
    header = table.header[column]
    for role in ("latitude", "longitude"):
        if rank(header, role) is not None:
            return role, _degrees(table, column)
    if fold(header) in ("outflow", "inflow"):
        return fold(header), _people_per_day(table, column)
    return _STANDARD.get(fold(header), header), _other_values(table, column)


def _degrees(table: Table, column: int) -> np.ndarray:
    """Degrees never reach a thousand, so whichever mark they have is the decimal one."""
    decimal = "," if table.marked(column, lambda text: "," in text).any() else "."
    return dataclasses.replace(table, options=Options(decimal=decimal)).numbers(column)


def _people_per_day(table: Table, column: int) -> np.ndarray:
    header = table.header[column]
    if is_no_count(header) or stated_days(header) or _rows.percentages(table, [column]).any():
        raise DataError(
            f"{table.source}: column {header!r} does not seem to hold people per day. "
            "Convert it, or give it another name."
        )
    return _rows.read_people(table, [column], header_unit(header) or 1, required=False)[:, 0]


def _texts(table: Table, column: int) -> np.ndarray:
    texts = np.asarray(table.codes(column, required=False), dtype=object)
    return np.where(texts == "", np.array(None), texts)


def _other_values(table: Table, column: int) -> np.ndarray:
    header = table.header[column]
    coded = rank(header, "key") is not None or rank(header, "name") not in (None, 2)
    if coded or table.marked(column, lambda text: re.match(r"0\d", text) is not None).any():
        return _texts(table, column)
    try:
        return table.numbers(column)
    except DataError:
        return _texts(table, column)


def _attribute_sheet(path: str, name: str | None, layer: Any) -> Sheet:
    """Return a layer's attributes as a sheet whose row 2 is the first feature."""
    sheet = _formats.frame_sheet(layer.drop(columns=layer.geometry.name), path, index=False)
    return dataclasses.replace(sheet, name=name, form="boundaries", row_labels=None)
