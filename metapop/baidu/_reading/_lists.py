"""From a grid of values to records: whose figures they are, and of what kind."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd

from metapop._support import Refusal, arguments, listing, warn
from metapop.baidu import _figures
from metapop.baidu._reading import _units
from metapop.baidu._reading._context import Context
from metapop.baidu._reading._grid import Axis, Grid, grids
from metapop.baidu._reading._sides import direction_of, direction_of_list, known_facts, sides_of
from metapop.errors import DataError
from metapop.tables import Lists, one_row_each


def table_parts(lists: Lists, context: Context) -> list[_figures.Part]:
    """Return the index and the lists that a table holds."""
    table = lists.table
    context = dataclasses.replace(context, source=table.source)
    context = context.under(table.sheet.name or "").under_titles(table.titles)
    found = [grid for grid in grids(lists, context.level) if len(grid.value)]
    if not found:
        raise _figures.NoFigures(f"{table.source} has headers, but no numbers under them.")
    if len(found[0].axes) > 2:
        area, *_, other = headers = [axis.header for axis in found[0].axes]
        raise Refusal(
            f"{table.source} has places in the columns {headers!r:.200}. Name the area, and where "
            "people go to or come from, as in",
            columns={**(table.options.columns or {}), "area": area, "other": other},
        )
    if any(_figures.says_share(grid.header) for grid in found):
        # An "index" that differs along a list is index × share, which adds nothing to the share.
        found = [grid for grid in found if not _is_product_beside_share(grid, context)]
    indexes = [_is_index(grid, context, table.sheet.path, alone=len(found) == 1) for grid in found]
    used = {i for grid in found for i in grid.layout.roles()}
    unused = [name for i, name in enumerate(table.header) if name and i not in used]
    note = f"; columns not used: {listing(unused)}" if unused else ""
    parts, areas = [], None
    context = dataclasses.replace(context, beside_index=context.beside_index or any(indexes))
    for grid in (grid for grid, index in zip(found, indexes, strict=True) if not index):
        areas, rows, unit = _list_records(grid, context)
        words = f"{_roles(grid, 'shares')}, {'index × fraction' if unit == 'product' else unit}"
        parts.append(_figures.Part(table.source, rows, words + note, unit))
    for grid in (grid for grid, index in zip(found, indexes, strict=True) if index):
        rows = _combined(grid, _index_records(grid, context, areas))
        parts.append(_figures.Part(table.source, rows, _roles(grid, "index") + note, "index"))
    return parts


def _roles(grid: Grid, figures: str) -> str:
    layout = grid.layout
    named = {"places": [i for role, i in layout.places.items() if role != "direction"]}
    named |= {"direction": [i for role, i in layout.places.items() if role == "direction"]}
    named |= {"dates": [] if layout.day is None else [layout.day]}
    named |= {figures: layout.values if grid.shape == "long" else []}
    names = {
        role: " and ".join(repr(layout.table.name(i)) for i in some) for role, some in named.items()
    }
    return ", ".join([grid.shape, *(f"{role} in {name}" for role, name in names.items() if name)])


def _is_product_beside_share(grid: Grid, context: Context) -> bool:
    if not grid.axes or not _figures.says_index(grid.header):
        return False
    one_list = dataclasses.replace(grid, axes=[Axis("", np.zeros(len(grid.value), dtype=int))])
    return not _is_constant_by_area(grid if len(grid.axes) == 2 else one_list)


def _combined(grid: Grid, rows: pd.DataFrame) -> pd.DataFrame:
    """Make one of a table's differing values for one figure, or say how. Equal ones wait."""
    key = (_figures.list_keys(rows) << 10) + rows["other"].to_numpy()
    if np.diff(np.sort(key)).all():
        return rows
    table, again = grid.layout.table, pd.Index(key).duplicated(keep=False)
    some, key = rows[again], key[again]
    if not (table.options.combine or some.groupby(key)["value"].nunique().max() > 1):
        return rows

    def what(position: int) -> str:
        one = some.iloc[[position]].to_dict("records")[0]
        share = one["kind"] != _figures.INDEX
        name = f"the share of {_figures.place_text(one['other'])}" if share else "the index"
        return f"{name} for {_figures.list_text(one['day'], one['direction'], one['area'])}"

    layout = dataclasses.replace(
        grid.layout, table=table.take(table.rows.searchsorted(some["row"]))
    )
    kept, values = one_row_each(layout, key, some[["value"]].to_numpy(), what)
    return pd.concat([rows[~again], some.iloc[kept].assign(value=values[:, 0])], ignore_index=True)


def _is_index(grid: Grid, context: Context, path: Path, *, alone: bool) -> bool:
    shares = _figures.says_share(grid.header) or grid.percent_sign.any()
    if not grid.axes:
        if shares:
            raise DataError(
                f"{context.source} has shares, but names no Chinese place that they are of."
            )
        return True
    if len(grid.axes) == 2:
        # Beside a list, an index is the same for all of the list's places.
        return not alone and _figures.says_index(grid.header) and _is_constant_by_area(grid)
    # An area's list does not hold just that area.
    own = grid.axes[0].role == "area" or bool((grid.axes[0].places == context.clues.area).all())
    if not shares and (own or _units.bear_marks_of_index(grid.value)):
        return True
    if (
        shares
        or grid.axes[0].role
        or (
            direction_of_list(grid.axes[0].header) is not None
            and "index" not in (context.options.columns or ())
        )
    ):
        return False
    if _figures.says_index(grid.header):
        return True
    trial = _figures.records(
        kind=_figures.SHARE, area=0, other=grid.axes[0].places, **known_facts(grid)
    )
    totals = _units.list_totals(_units.with_levels(trial))
    area = context.clues.area
    directed = _figures.direction_in(grid.header) is not None
    if area is None and (directed or _figures.says_index(path.name) or context.unit == "index"):
        return True
    if _units.are_whole_lists(totals) or (area is not None and area not in grid.axes[0].places):
        return False
    if context.unit is not None or _figures.says_index(path.name):
        return context.unit in (None, "index")
    raise DataError(
        f"{context.source}: values such as {grid.value.max():.10g} could be each place's index, or "
        f"its share in another area's list. Give {arguments(unit='index')}, or else "
        f"{arguments(unit='percent', area=...)} and that area."
    )


def _is_constant_by_area(grid: Grid) -> bool:
    facts = known_facts(grid)
    verdicts = []
    for axis in grid.axes:
        rows = _figures.records(kind=_figures.INDEX, area=axis.places, **facts)
        values = rows.groupby(_figures.list_keys(rows))["value"]
        if values.size().max() > 1:  # a place that comes once a day shows nothing
            verdicts.append(values.nunique().max() == 1)
    rounded = np.array_equal(grid.value, grid.value.round(2))
    return any(verdicts) if verdicts else rounded or _units.bear_marks_of_index(grid.value)


def _index_records(grid: Grid, context: Context, areas: np.ndarray | int | None) -> pd.DataFrame:
    if grid.direction is None and _figures.direction_in(grid.header) is None:
        context.refuse_within_city()
    beside_list = areas is not None and np.shape(areas) in ((), grid.value.shape)
    if not beside_list and len(grid.axes) == 2:
        raise DataError(
            f"{context.source}: the column {grid.header!r} needs one area for each value, but the "
            "table has two columns of places. If it is the share, give "
            f"{arguments(columns={'share': grid.header})}."
        )
    if not beside_list:
        areas = grid.axes[0].places if grid.axes else context.need("area")
    rows = _figures.records(
        kind=_figures.INDEX,
        day=context.need("day") if grid.day is None else grid.day,
        direction=direction_of(grid, context),
        area=areas,
        value=grid.value,
        row=grid.row,
    )
    return rows[~rows.drop(columns="row").duplicated()] if beside_list else rows


def _list_records(grid: Grid, context: Context) -> tuple[np.ndarray | int, pd.DataFrame, str]:
    day = context.need("day") if grid.day is None else grid.day
    direction, area, other = sides_of(grid, context)
    rows = _figures.records(
        kind=_figures.SHARE,
        day=day,
        direction=direction,
        area=area,
        other=other,
        value=grid.value,
        row=grid.row,
    )
    if (rows["other"] == _figures.COUNTRY).any():
        warn(f"{context.source}: left out the whole country as a place in a list.")
        rows = rows[rows["other"] != _figures.COUNTRY]
    if rows.empty:
        raise _figures.NoFigures(f"{context.source} lists no province or city.")
    rows, stated = _combined(grid, _units.with_levels(rows)), _stated_unit(grid, context)
    try:
        unit = _units.list_unit(rows, stated, context.source, beside_index=context.beside_index)
    except DataError:
        rows = _units.without_odd_lists(rows, context.source)
        unit = _units.list_unit(rows, stated, context.source)
    if unit == "fraction":
        rows["value"] = np.round(rows["value"] * 100, 12)
    if unit == "product":
        return area, rows.assign(kind=np.int8(_figures.PRODUCT)), unit
    return area, rows, unit


def _stated_unit(grid: Grid, context: Context) -> str | None:
    if grid.percent_sign.any():
        bare = ~grid.percent_sign & (grid.value > 0)
        if bare.any() and grid.value[bare].max() <= 1 and context.unit != "percent":
            raise DataError(
                f"{context.source}, row {grid.row[bare][0]}: {grid.value[bare][0]:.10g} has no "
                "percent sign, as other shares do, so it may be a fraction. Write them all one way."
            )
        return "percent"
    return context.unit
