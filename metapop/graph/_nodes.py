"""The attributes of each region, from a mapping, a table or a file."""

import dataclasses
import os
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable, is_scalar

from metapop import tables
from metapop._support import is_number, spelt, warn
from metapop.errors import DataError, GraphError, MetapopWarning
from metapop.graph._network import plain

Nodes = dict[Hashable, dict[str, Any]]


def region_nodes(regions: Any, key: Any, population: Any) -> tuple[Nodes, Any]:
    """Return the attributes by key, and the CRS of their geometry if they have one."""
    crs = None
    if isinstance(regions, str | os.PathLike | pd.DataFrame):
        if not isinstance(population, Hashable | list):
            raise GraphError("population names a column of the regions. Add the numbers to it.")
        options = tables.Options(key=key, population=population)
        with spelt(reader="read_regions", own=("key", "population")):
            if not isinstance(regions, pd.DataFrame):
                return read_nodes(regions, options)[:2]
            keys, records, crs = _table_records(_tidy(regions, options))
    elif isinstance(regions, Mapping | pd.Series):
        tables.warn_of_unused("the regions have no columns", key=key, population=population)
        keys = list(regions.keys())
        records = [
            dict(value) if isinstance(value, Mapping) else {"population": value}
            for _, value in regions.items()
        ]
    else:
        raise GraphError(
            f"regions is {regions!r:.60}. Give populations as a mapping such as {{'A': 1000}}, "
            "a Series, a DataFrame or the path of a file."
        )
    nodes: Nodes = {}
    for position, (region, record) in enumerate(zip(keys, records, strict=True)):
        if is_absent(region) or not isinstance(region, Hashable):
            raise GraphError(f"region number {position + 1} has the key {region!r}. Give it one.")
        if region in nodes:
            raise GraphError(
                f"region {region!r} is listed twice. Keep one row, or name the column that "
                "tells the regions apart with key= ('index' for a DataFrame's index)."
            )
        nodes[region] = _attributes(record)
    if not isinstance(regions, pd.DataFrame):
        _warn_of_total(nodes)
    return nodes, crs


def has_row_numbers(regions: Any, nodes: Nodes) -> bool:
    """Tell whether the keys are those of a DataFrame's unnamed index of whole numbers."""
    if not isinstance(regions, pd.DataFrame) or any(regions.index.names):
        return False
    return regions.index.dtype.kind in "iu" and list(nodes) == regions.index.tolist()


def warn_of_other_keys(
    nodes: Nodes, labels: Sequence[Any], source: str, *, row_numbers: bool
) -> None:
    """Name a column that holds the regions of the flows, where the keys may not be what is meant.

    Row numbers match flows between 1, 2, 3 by chance. With no flows, such a column is enough.
    """
    if not row_numbers or len(nodes) < 2:
        return
    wanted = set(map(tables.code_number, labels or range(1, len(nodes) + 1)))
    keys = list(map(tables.code_number, nodes))
    first = next(iter(nodes.values()))
    numbered = [name for name in first if name != "population" and tables.code_number(first[name])]
    for name in numbered:
        codes = [tables.code_number(node.get(name)) for node in nodes.values()]
        distinct = None not in codes and len(set(codes)) == len(codes)
        if distinct and wanted <= set(codes) and codes != keys:
            warn(
                f"{source}: took the keys from the index, though column {name!r} could hold them. "
                f"Give key={name!r}, or confirm it with key='index'."
            )
            return


def _warn_of_total(nodes: Nodes) -> None:
    """The readers do this for tables. Numbers that are typed in add up by chance more often."""
    given = [node.get("population") for node in nodes.values()]
    people, rows = np.array([p if is_number(p) else 0 for p in given], float), np.arange(len(given))
    named = (i for i, key in enumerate(nodes) if isinstance(key, str) and tables.is_total(key))
    total = next(named, tables.total_among(rows, 0 * rows, people))
    if total is not None and people[total] >= people.sum() / 2.01 and len(nodes) > 2:
        warn(
            f"the regions: {list(nodes)[total]!r} is the sum of all the others. If it contains "
            "them, remove it, or its people count twice."
        )


def read_nodes(source: Any, options: tables.Options) -> tuple[Nodes, Any, str]:
    """Return the nodes and the CRS of a file, and words on how it was read."""
    table, reading = tables.load_regions(source, options)
    with warnings.catch_warnings(action="ignore", category=MetapopWarning):  # given just now
        return *region_nodes(table, None, None), reading


def _table_records(frame: pd.DataFrame) -> tuple[list[Any], list[dict[Any, Any]], Any]:
    shapes = getattr(frame, "active_geometry_name", None)
    columns = {
        name if name != shapes else "geometry": column.tolist() for name, column in frame.items()
    }
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return frame.index.tolist(), records, None if shapes is None else frame.crs


def _tidy(regions: pd.DataFrame, options: tables.Options) -> pd.DataFrame:
    """A DataFrame's columns are recognised as a file's are, but keep their values and types."""
    key, population = options.key, options.population
    index, headers = regions.index, list(regions.columns)
    in_index = (
        key in (index.name, "index") and key not in headers if isinstance(key, str) else False
    )
    if in_index or (key is None and (any(index.names) or index.dtype.kind not in "iu")):
        options = dataclasses.replace(options, key="column 1")
    if population is None and "population" in headers:
        options = dataclasses.replace(options, population="population")
    try:
        sheet = tables.frame_sheet(_as_if_saved(regions, key), "the regions", index=True)
        layout, people, _ = tables.populations_in([sheet], options)
    except DataError as error:
        raise GraphError(str(error)) from None
    table, keys = layout.table, layout.places["key"]
    if len(table.header) != len(headers) + 1 or table.rows[0] == 1:  # joined, split or turned
        return tables.load_regions(regions, options)[0]
    if keys and key is None and table.holds_numbers(keys):
        _warn_of_unusual_key(table.header[keys], regions.iloc[:, keys - 1])
    kept = regions.iloc[table.rows - 2]
    name = None if "name" in headers else tables.name_of(layout)
    own = kept.iloc[:, layout.values[0] - 1]
    roles = {"population": own if list(map(plain, own)) == people.tolist() else people}
    roles |= {"name": kept.iloc[:, name - 1]} if name else {}
    roles |= {k: v for k, v in tables.standard_columns(layout).items() if k not in headers}
    others = [i for i in range(len(headers)) if i + 1 not in (keys, name, *layout.values)]
    tidy = kept.iloc[:, others].assign(
        **{role: np.asarray(values) for role, values in roles.items()}
    )
    return tidy.set_axis(pd.Index(kept.iloc[:, keys - 1].tolist(), dtype=object)) if keys else tidy


def _as_if_saved(regions: pd.DataFrame, key: Any) -> pd.DataFrame:
    """Label both axes with text, and blank the lists and the like, which name no region."""
    columns = {}
    for position, (header, column) in enumerate(regions.items()):
        fits = is_hashable if tables.is_usual(header, "key") else is_scalar
        odd = column.dtype == object and header != key and not all(map(fits, column))
        columns[position] = np.full(len(column), np.nan) if odd else column.array
    headers = [str(header) or "?" for header in regions.columns]
    return pd.DataFrame(columns, index=list(map(str, regions.index))).set_axis(headers, axis=1)


def _warn_of_unusual_key(header: str, column: pd.Series) -> None:
    """Numbers that look like row numbers would join the flows to the wrong regions."""
    usual = tables.is_usual(header, "key", "name")
    if not usual and column.dtype.kind in "iuf" and column.tolist() != column.index.tolist():
        warn(
            f"the regions: took the keys from column {header!r}, not from the index. "
            f"Confirm it with key={header!r}, or give key='index'."
        )


def _attributes(record: dict[Any, Any]) -> dict[str, Any]:
    node = {}
    for name, value in record.items():
        if is_absent(value) and name not in ("population", "outflow", "inflow"):
            continue
        if name in ("state", "params") and not isinstance(value, Mapping):
            name = f"{name}_label"  # a column of US states is not a state of health
        elif name == "aliases" and isinstance(value, str):
            value = [alias.strip() for alias in value.split("|") if alias.strip()]
        elif isinstance(value, dict | list | set | np.ndarray | pd.Series):
            value = value.copy()
        node[name] = value.item() if isinstance(value, np.number) else plain(value)
    return node


def is_absent(value: object) -> bool:
    return is_scalar(value) and bool(pd.isna(value))
