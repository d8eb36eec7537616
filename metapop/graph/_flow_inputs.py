"""Flows given as triples, tables, matrices or paths, brought into one form."""

import dataclasses
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop import tables
from metapop._support import is_number, spelt
from metapop.errors import DataError, GraphError
from metapop.graph._edges import CodeMatcher
from metapop.graph._network import RegionIndex
from metapop.graph._nodes import is_absent

_FORMS = (
    "Give (origin, destination, flow) triples, a table with those columns, a DataFrame with "
    "regions on both axes, or the path of a file."
)


def flow_rows(flows: Any, index: RegionIndex) -> tuple[tables.FlowRows, dict[int, Any] | None]:
    """Return the rows and, for triples, those flows by position that are a Series or an array."""
    if isinstance(flows, tables.FlowRows):
        return flows, None
    if isinstance(flows, pd.Series) and flows.index.nlevels > 1:
        names = (
            ["origin", "destination"] if flows.index.names == [None, None] else flows.index.names
        )
        commuters = tables.hints(str(flows.name), "commuters")
        flows = flows.rename_axis(names).rename("commuters" if commuters else "flow").to_frame()
    if isinstance(flows, pd.DataFrame):
        return _frame_rows(flows, index) if len(flows) else _triple_rows([])[0], None
    if isinstance(flows, Mapping) and all(isinstance(pair, tuple) for pair in flows):
        flows = [(*pair, flow) for pair, flow in flows.items()]
    if isinstance(flows, str | os.PathLike):
        return _loaded(flows, index), None
    # A bare 3 x 3 matrix would pass for three triples.
    if flows is not None and (
        isinstance(flows, np.ndarray | Mapping | pd.Series | nx.Graph)
        or not isinstance(flows, Iterable)
    ):
        raise GraphError(f"flows is of type {type(flows).__name__}. {_FORMS}")
    items = [] if flows is None else list(flows)
    if items and all(isinstance(item, str | os.PathLike) for item in items):
        return _loaded(items, index), None
    return _triple_rows(items)


def _rows(
    origin: Any, destination: Any, flow: Any, day: np.ndarray | None, locate: Callable[[int], str]
) -> tables.FlowRows:
    try:
        ends = tables.shared_codes(origin, destination)
    except TypeError:
        raise GraphError("a region among the flows is a list or the like. Use its key.") from None
    flow = pd.Series(flow)
    values, marks = np.empty(len(flow)), np.arange(len(flow))
    rows = tables.FlowRows(*ends, values, day, marks, locate, GraphError)
    if flow.dtype.kind not in "iuf":
        for position, value in enumerate(flow):
            if not is_number(value):
                raise GraphError(
                    f"{locate(position)}: {rows.describe(position)} is {value!r:.60}. "
                    "Give people per day as a number."
                )
    rows.flow[:] = flow.to_numpy(dtype=float, na_value=np.nan)
    return rows


def _triple_rows(items: list[Any]) -> tuple[tables.FlowRows, dict[int, Any]]:
    columns = np.empty((3, len(items)), dtype=object)
    varying = {}
    for position, item in enumerate(items):
        if not isinstance(item, Sequence) or isinstance(item, str | bytes) or len(item) != 3:
            raise GraphError(f"flows[{position}] is {item!r:.80}. {_FORMS}")
        origin, destination, flow = item
        if isinstance(flow, pd.Series | np.ndarray | list | tuple):
            varying[position], flow = flow, 0.0
        for row, value in enumerate((origin, destination, flow)):
            columns[row, position] = value
    return _rows(columns[0], columns[1], columns[2], None, "flows[{}]".format), varying


def _frame_rows(frame: pd.DataFrame, index: RegionIndex) -> tables.FlowRows:
    if _holds_triples(frame, index):
        frame = frame.set_axis(["origin", "destination", "flow"], axis="columns")
    if _is_tidy(dated := _with_dates(frame)):
        frame = dated
        days = next((frame[name] for name in ("date", "day") if name in frame), None)
        labels = frame.index

        def locate(position: int) -> str:
            return f"the flows, row {labels[position]}"

        rows = _rows(frame["origin"], frame["destination"], frame["flow"], _days(days), locate)
        rows.warn_of_shares()
        rows.warn_of_totals()
        return dataclasses.replace(rows, commuting=frame.attrs.get("commuting", ()))
    # Whole numbers in the index are row numbers, unless the columns are those regions too.
    labelled = len(frame.columns) and all(map(CodeMatcher(index).knows, frame.columns))
    sheet = tables.frame_sheet(frame, "the flows", index=True if labelled else None)
    try:
        rows = _loaded(sheet, index)
    except DataError as error:
        raise GraphError(str(error)) from None
    keys: dict[Any, Any] = {tables.as_code(tables.cell_text(key)): key for key in index.keys}
    keys |= {key: key for key in index.keys}
    own = [keys.get(label, label) for label in rows.labels]
    return dataclasses.replace(rows, labels=own, error=GraphError)


def _loaded(source: Any, index: RegionIndex) -> tables.FlowRows:
    with spelt(reader="read_flows"):
        return tables.load_flows(source, tables.Options(is_place=CodeMatcher(index).knows))[0]


def _with_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Convert dates such as 2020-01-22, which pandas reads as text."""
    if list(frame.columns).count("date") != 1 or frame["date"].dtype.kind != "O":
        return frame
    with suppress(TypeError, ValueError):
        if pd.api.types.infer_dtype(frame["date"]) == "string":
            return frame.assign(date=pd.to_datetime(frame["date"], format="%Y-%m-%d"))
    return frame


def _is_tidy(frame: pd.DataFrame) -> bool:
    """Tell what `read_flows` returns. There is nothing to recognise, so it skips being text."""
    kinds = {name: dtype.kind for name, dtype in frame.dtypes.items()}
    ends = [kinds.pop(end, None) for end in ("origin", "destination")]
    plain = frame.columns.is_unique and not any(frame.index.names) and frame.index.dtype.kind == "i"
    if not plain or None in ends or kinds.pop("flow", "O") not in "iuf":
        return False
    if frame[list(kinds)].isna().any(axis=None):
        return False
    if kinds == {"date": "M"}:
        return bool(frame["date"].dt.year.between(tables.FIRST_YEAR, tables.LAST_YEAR).all())
    return not kinds or (kinds == {"day": "i"} and bool((frame["day"].abs() < 10_000).all()))


def _days(column: pd.Series | None) -> np.ndarray | None:
    if column is None or column.empty:
        return None
    if column.dtype.kind == "i":
        return column.to_numpy(dtype=np.int64)
    return pd.DatetimeIndex(column).tz_localize(None).normalize().to_numpy(dtype="datetime64[ns]")


def _holds_triples(frame: pd.DataFrame, index: RegionIndex) -> bool:
    """Tell DataFrame(triples) from DataFrame(matrix), whose default labels may both be regions."""
    if list(frame.columns) != [0, 1, 2] or any(frame.index.names) or frame.columns.name:
        return False
    cells = frame.to_numpy(dtype=object)
    if set(frame.index) != {0, 1, 2}:
        return isinstance(frame.index, pd.RangeIndex) or _are_regions(cells[:, :2], index)
    diagonal = (frame.loc[i, i] for i in range(3))
    empty = all(is_absent(cell) or (is_number(cell) and cell == 0) for cell in diagonal)
    return not empty and _are_regions(cells[:, :2], index)


def _are_regions(cells: np.ndarray, index: RegionIndex) -> bool:
    return all(index.find(cell) is not None for cell in cells.ravel())
