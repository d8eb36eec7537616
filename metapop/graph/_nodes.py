"""The attributes of each region, from a mapping, a table or a file."""

import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import listing
from metapop.errors import GraphError
from metapop.tables import (
    best_columns,
    header_unit,
    is_no_count,
    likeliest_key,
    load_regions,
    name_column,
    named_column,
    stated_days,
)

Nodes = dict[Hashable, dict[str, Any]]


def region_nodes(regions: Any, key: Any, population: Any) -> tuple[Nodes, Any]:
    """Return the attributes by key, and the CRS of their geometry if they have one."""
    if isinstance(regions, str | os.PathLike):
        regions, key, population = load_regions(regions, key, population)[0], None, None
    crs = None
    if isinstance(regions, pd.DataFrame):
        keys, records, crs = _table_records(regions, key, population)
    elif isinstance(regions, Mapping | pd.Series):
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
    return nodes, crs


def _table_records(
    frame: pd.DataFrame, key: Any, population: Any
) -> tuple[list[Any], list[dict[Any, Any]], Any]:
    headers = list(frame.columns)
    shapes = getattr(frame, "active_geometry_name", None)
    people = _population_column(headers, population)
    free = [i for i, header in enumerate(headers) if i != people and header != shapes]
    words = [i for i in free if pd.api.types.infer_dtype(_plain(frame.iloc[:, i])) == "string"]
    keys = _key_column(frame, key, free, words)
    name = name_column(
        headers,
        [i for i in words if i != keys],
        lambda i: frame.iloc[:, i].nunique() / len(frame),
        keys,
    )
    columns = {header: frame.iloc[:, i].tolist() for i, header in enumerate(headers) if i != keys}
    renamed = {"population": people, "name": None if "name" in headers else name}
    renamed["geometry"] = None if shapes is None else headers.index(shapes)
    for attribute, column in renamed.items():
        if column is not None:
            columns.pop(headers[column], None)
            columns[attribute] = frame.iloc[:, column].tolist()
    labels = (frame.index if keys is None else frame.iloc[:, keys]).tolist()
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return labels, records, None if shapes is None else frame.crs


def _plain(column: pd.Series) -> Any:
    return column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column


def _population_column(headers: list[Any], population: Any) -> int:
    if not isinstance(population, Hashable):
        raise GraphError("population names a column of the regions. Add the numbers as a column.")
    if population is not None:
        return named_column(headers, population, "the table of regions")
    found = [headers.index("population")] if "population" in headers else []
    found = found or best_columns(headers, "population")
    if len(found) != 1:
        raise GraphError(
            "cannot tell which column of the regions holds the populations, among "
            f"{listing(map(repr, headers))}. Name it with population=."
        )
    refuse_units(headers[found[0]], "population", "people")
    return found[0]


def refuse_units(header: object, name: str, unit: str) -> None:
    """A DataFrame may have been converted already, so its header's unit cannot be applied."""
    text = str(header)
    if header_unit(text) or is_no_count(text) or (name == "flow" and stated_days(text)):
        raise GraphError(
            f"the column {header!r} does not seem to hold {unit}. Convert it, and name it {name}."
        )


def _key_column(frame: pd.DataFrame, key: Any, free: list[int], words: list[int]) -> int | None:
    """Return the column of keys, or None if they are the index."""
    index = frame.index
    if key is not None:
        in_index = (
            isinstance(key, str) and key in (index.name, "index") and key not in frame.columns
        )
        return None if in_index else named_column(list(frame.columns), key, "the table of regions")
    # Unnamed whole numbers are taken for row numbers, unless the columns offer nothing better.
    if index.name is not None or not pd.api.types.is_integer_dtype(index):
        return None
    free = [i for i in free if i in words or frame.dtypes.iloc[i].kind in "iuf"]
    return likeliest_key(
        list(frame.columns), free, words.__contains__, lambda i: frame.iloc[:, i].nunique()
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
        node[name] = value.item() if isinstance(value, np.number) else value
    return node


def is_absent(value: object) -> bool:
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))
