"""Read regions and their populations."""

import dataclasses
import functools
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import PathLike, as_path, counted, listing, warn
from metapop.errors import DataError
from metapop.tables import _formats, _shapes
from metapop.tables._cells import Table, is_numeric
from metapop.tables._repeats import first_of_each
from metapop.tables._shapes import WrongLayout, ask_for, given_column, other_columns, read_tables
from metapop.tables._vocabulary import (
    best_columns,
    fold,
    header_unit,
    is_no_count,
    rank,
    stated_days,
)

_STANDARD = {"nameen": "name_en", "alias": "aliases", "aliases": "aliases"}


def read_regions(
    path: PathLike,
    *,
    key: str | None = None,
    population: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    r"""Read regions and their populations from a table or a file of boundaries.

    Parameters
    ----------
    path : path
        CSV, Excel or JSON with a row per region; or GeoJSON, a shapefile or a GeoPackage.
    key, population : str, optional
        The columns, where their headers are not recognised. The key is by default the column
        of codes, or else of names.
    sheet, encoding, decimal : str, optional
        For files that leave them open: the name of the sheet or layer, the text encoding, and
        the decimal mark ("." or ",").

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
    return load_regions(path, key, population, _formats.Options(sheet, encoding, decimal))[0]


def load_regions(
    path: PathLike,
    key: str | None,
    population: str | None,
    options: _formats.Options = _formats.DEFAULTS,
) -> tuple[pd.DataFrame, str]:
    """Return the regions, and a line on what the file was taken to be."""
    path = as_path(path)
    layers = _formats.read_layers(path, options) if _formats.holds_boundaries(path) else {}
    tables = [_attribute_table(path, name, layer, options) for name, layer in layers.items()]
    layout = functools.partial(_find_columns, key=key, population=population)
    fitting = _shapes.fitting_sheets(tables or read_tables(path, options), layout)
    named = [
        (t, found) for t, found in fitting if rank(t.header[found[1]], "population") is not None
    ]
    table, (keys, people) = _shapes.only_sheet(named or fitting, "the regions")
    if population is None:
        _shapes.warn_if_guessed(table, people, "population", "population")
    words = [i for i in other_columns(table, [people]) if i == keys or _names_regions(table, i)]
    table = table.without_totals(words)
    unit = _shapes.stated_unit(table, [people])
    table, values = _populations(table, keys, people, unit)
    index = pd.Index(np.asarray(table.codes(keys)), name="region")
    frame = pd.DataFrame(_named_columns(table, keys, people, values), index=index)
    if layers:
        shapes = layers[table.sheet.name].geometry.iloc[table.rows - 2].set_axis(index)
        if len(bare := index[shapes.isna()]):
            warn(f"{table.source}: the shape is missing or damaged for {listing(map(repr, bare))}.")
        frame = shapes.to_frame("geometry").join(frame)[[*frame.columns, "geometry"]]
    return frame, (
        f"{table.source}: {table.sheet.form}, {counted(len(frame), 'region')}, keys in "
        f"{table.header[keys]!r}, people in {table.header[people]!r}{_shapes.remarks(table, unit)}"
    )


def _find_columns(table: Table, key: str | None, population: str | None) -> tuple[int, int]:
    keys, people = given_column(table, key), given_column(table, population)
    if keys is None:
        keys = _shapes.region_column(table, [people, *best_columns(table.header, "population")])
    if keys is None and len(table.header) > 1 and not table.header[0]:
        keys = 0
    if keys is None:
        raise WrongLayout(ask_for(table.source, table.header, "the regions", "key"))
    if people is None:
        people = _shapes.value_column(
            table, "population", [keys], what="the populations", argument="population"
        )
    header = table.header[people]
    if is_numeric(header) and not re.fullmatch(r"(19|20)\d\d", header) and population is None:
        raise WrongLayout(
            f"{table.source} seems to have no header: its first row has {header!r}. "
            "Add one, such as region,population."
        )
    return keys, people


def _names_regions(table: Table, column: int) -> bool:
    return column == 0 or rank(table.header[column], "name") is not None


def _populations(table: Table, keys: int, people: int, unit: float) -> tuple[Table, np.ndarray]:
    values = _shapes.read_head_counts(table, [people], unit, required=True)
    bad = (values < 0) | np.isinf(values)
    _shapes.refuse_cells(table, [people], bad, "is not a number of people. Correct it.")
    codes = table.codes(keys)
    kept = first_of_each(
        codes.codes, values, table.where, lambda row: f"the population of {codes[row]!r}"
    )
    table, values = table.take(kept), values[kept, 0]
    _warn_of_sums(table, codes[kept], values)
    if unit == 1 and np.median(values) < 1000 and (values % 1 > 0).mean() > 0.5:
        example = values[(values % 1).argmax()]
        warn(
            f"{table.source}: took populations such as {example:g} as people. "
            "If they have a unit, put it in the header, as in 'population (millions)'."
        )
    return table, values


def _warn_of_sums(table: Table, codes: pd.Categorical, values: np.ndarray) -> None:
    """A country listed among its own districts would count everybody twice."""
    largest = int(values.argmax())
    # Rounding, as to thousands, leaves a total a little off the sum of its parts.
    if len(values) > 5 and abs(2 * values[largest] - values.sum()) < values[largest] / 2000:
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


def _named_columns(table: Table, keys: int, people: int, values: np.ndarray) -> dict[str, object]:
    free = other_columns(table, [keys, people])
    words = [column for column in free if _shapes.holds_words(table, column)]
    name = _shapes.name_column(
        table.header, words, lambda column: len(set(table.cells[:, column])) / len(table), keys
    )
    columns: dict[str, object] = {} if name is None else {"name": _texts(table, name)}
    columns["population"] = values
    for column in free:
        header = table.header[column]
        if column == name or not header or fold(header) == "geometry":
            continue
        columns.setdefault(*_attribute(table, column))
    return columns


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
    return dataclasses.replace(table, options=_formats.Options(decimal=decimal)).numbers(column)


def _people_per_day(table: Table, column: int) -> np.ndarray:
    header = table.header[column]
    if is_no_count(header) or stated_days(header) or _shapes.percentages(table, [column]).any():
        raise DataError(
            f"{table.source}: column {header!r} does not seem to hold people per day. "
            "Convert it, or give it another name."
        )
    return _shapes.read_people(table, [column], header_unit(header) or 1, required=False)[:, 0]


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


def _attribute_table(path: Path, name: str | None, layer: Any, options: _formats.Options) -> Table:
    """Return a layer's attributes as a table whose row 2 is the first feature."""
    fields = pd.DataFrame(layer.drop(columns=layer.geometry.name)).astype(object)
    rows = [list(fields.columns), *fields.where(fields.notna(), None).to_numpy().tolist()]
    cells, texts = _formats.encode_blocks(
        path, [_formats.padded(path, [list(map(_formats.cell_text, r)) for r in rows])]
    )
    sheet = _formats.Sheet(path, cells, texts, name, form="boundaries")
    return Table(sheet, options, tuple(sheet.row(0)), 1, cells[1:], np.arange(len(layer)) + 2)
