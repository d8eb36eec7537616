"""Flows given as triples, tables, matrices or paths, brought into one form."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop import tables
from metapop._support import as_dates, is_number, listing, warn
from metapop.errors import GraphError
from metapop.graph._network import RegionIndex
from metapop.graph._nodes import is_absent, refuse_units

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
        flows = flows.rename_axis(names).rename("flow").to_frame()
    if isinstance(flows, pd.DataFrame):
        return _frame_rows(flows, index), None
    if isinstance(flows, Mapping) and all(isinstance(pair, tuple) for pair in flows):
        flows = [(*pair, flow) for pair, flow in flows.items()]
    if isinstance(flows, str | os.PathLike):
        return tables.load_flows(flows)[0], None
    # A bare 3 x 3 matrix would pass for three triples.
    if flows is not None and (
        isinstance(flows, np.ndarray | Mapping | pd.Series | nx.Graph)
        or not isinstance(flows, Iterable)
    ):
        raise GraphError(f"flows is of type {type(flows).__name__}. {_FORMS}")
    items = [] if flows is None else list(flows)
    if items and all(isinstance(item, str | os.PathLike) for item in items):
        return tables.load_flows(items)[0], None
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
        if not isinstance(item, tuple | list) or len(item) != 3:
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
    headers = list(frame.columns)
    known = [index.find(header) is not None for header in headers]
    if sum(known) > len(known) / 2:
        corner = str(headers[0]).startswith("Unnamed") or tables.count_known([str(headers[0])])
        labelled = not known[0] and (corner or frame.dtypes.iloc[0].kind == "O")
        return _matrix_rows(frame.set_index(headers[0]) if labelled else frame)
    levels = [name for name in frame.index.names if name is not None and name not in headers]
    if isinstance(frame.index, pd.DatetimeIndex) and not levels and "date" not in headers:
        frame, levels = frame.rename_axis("date"), ["date"]
    table = frame.reset_index(levels) if levels else frame
    headers = list(table.columns)
    origin, destination = (
        tables.end_column(headers, role, []) for role in ("origin", "destination")
    )
    flow, day = (tables.best_columns(headers, role) for role in ("flow", "date"))
    if origin is None or destination is None or len(flow) != 1:
        raise GraphError(
            f"the flows have the columns {listing(map(repr, headers))}. Name them origin, "
            "destination and flow (and date), or for a matrix label both axes with regions."
        )
    refuse_units(headers[flow[0]], "flow", "people per day")
    day = day or [i for i, dtype in enumerate(table.dtypes) if dtype.kind == "M"]
    if len(day) > 1:
        raise GraphError("the flows have several columns of dates. Keep one, and name it date.")
    if not tables.says_daily(str(headers[flow[0]])):
        _warn_of_periods(table, day)
    row_labels = frame.index

    def locate(position: int) -> str:
        return f"the flows, row {row_labels[position]}"

    days = _days(table.iloc[:, day[0]], locate) if day and len(table) else None
    starts, ends, people = (table.iloc[:, i] for i in (origin, destination, flow[0]))
    return _rows(starts, ends, people, days, locate)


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


def _warn_of_periods(table: pd.DataFrame, day: list[int]) -> None:
    for column in day or range(table.shape[1]):
        header, dtype = table.columns[column], table.dtypes.iloc[column]
        periods = isinstance(dtype, pd.PeriodDtype) and dtype != "period[D]"
        if periods or tables.period_days(header):
            warn(
                f"the flows' column {header!r} holds periods, but the flows were taken as people "
                "per day. If they are totals, divide them. Then head them 'people per day'."
            )
            return


def _matrix_rows(matrix: pd.DataFrame) -> tables.FlowRows:
    if (
        tables.corner_says(matrix.index.name) == "destination"
        or tables.corner_says(matrix.columns.name) == "origin"
    ):
        matrix = matrix.T
    down, across = (_as_objects(axis) for axis in matrix.axes)
    origin, destination = down.repeat(len(across)), np.tile(across, len(down))
    flow = matrix.to_numpy().ravel()
    wanted = ~(pd.isna(flow) & (origin == destination))  # a diagonal is often left empty
    for gap in np.flatnonzero(pd.isna(flow) & wanted)[:1]:
        raise GraphError(
            f"the matrix has NaN for the flow {origin[gap]!r} -> {destination[gap]!r}. "
            "Give people per day, or use .fillna(0) if an empty cell is nobody."
        )
    return _rows(origin[wanted], destination[wanted], flow[wanted], None, lambda _: "the matrix")


def _as_objects(labels: Iterable[Hashable]) -> np.ndarray:
    return np.fromiter(labels, dtype=object)


def _days(column: pd.Series, locate: Callable[[int], str]) -> np.ndarray:
    codes, labels = pd.factorize(column, use_na_sentinel=False)
    labels = pd.Index(labels.tolist())
    whole = labels.dtype.kind in "iuf" and all(float(label).is_integer() for label in labels)
    if whole and abs(labels.to_numpy()).max() < 10_000:
        if tables.fold(str(column.name)) not in {"day", "date", "t"}:
            raise GraphError(
                f"the flows' column {column.name!r} holds numbers, not dates. "
                "Give dates, or day numbers in a column named day."
            )
        return labels.to_numpy(dtype=np.int64)[codes]
    dates = as_dates(labels)
    if dates is not None and dates.year.isin(range(tables.FIRST_YEAR, tables.LAST_YEAR + 1)).all():
        return dates.to_numpy(dtype="datetime64[ns]")[codes]
    try:
        return tables.parse_dates([str(label) for label in labels])[codes]
    except tables.BadValue as bad:
        raise GraphError(
            f"{locate(int((codes == bad.position).argmax()))}: {labels[bad.position]!r} is not "
            f"plainly a date {tables.IN_YEARS}. Convert the column with pandas.to_datetime, or "
            "give day numbers."
        ) from None
