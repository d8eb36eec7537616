"""A DataFrame or a Parquet file as the grid of cells that it would be if saved as CSV."""

import dataclasses
import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import damage_reported
from metapop.errors import DataError
from metapop.tables._formats._bytes import check_cells, check_size
from metapop.tables._formats._sheet import Sheet, cell_text, pooled
from metapop.tables._vocabulary import hints

PARQUET = b"PAR1"


def frame_sheet(frame: pd.DataFrame, name: str, *, index: bool | None = None) -> Sheet:
    """Return the cells under a row for each level of headers, with the index in front.

    By default an index of unnamed whole numbers is taken for row numbers, and left out.
    """
    axis = frame.index
    if index is None:
        index = any(axis.names) or not pd.api.types.is_integer_dtype(axis)
    levels = range(axis.nlevels if index else 0)
    columns = [axis.get_level_values(i) for i in levels] + [column for _, column in frame.items()]
    depth = frame.columns.nlevels
    heads = [[*[""] * (depth - 1), _header_text(axis.names[i])] for i in levels]
    if heads and depth == 1 and hints(str(frame.columns.name), "origin", "destination"):
        heads[-1][0] += f"\\{frame.columns.name}"  # as the corner of a matrix says it
    heads += [list(map(_header_text, h if depth > 1 else [h])) for h in frame.columns.tolist()]
    check_cells(name, len(frame), len(columns))
    found = [_distinct(column) for column in columns]
    recodings, texts = pooled(
        [np.array([*head, *seen, ""], object) for head, (_, seen) in zip(heads, found, strict=True)]
    )
    cells = np.empty((depth + len(frame), len(columns)), dtype=np.int32, order="F")
    for i, (recoding, (codes, _)) in enumerate(zip(recodings, found, strict=True)):
        cells[:depth, i], cells[depth:, i] = recoding[:depth], recoding[depth:][codes]
    return Sheet(Path(name), cells, texts, form="DataFrame", header_rows=depth, row_labels=axis)


def read_parquet(data: bytes, path: Path) -> Sheet:
    """Return the cells of a Parquet file, which needs pyarrow."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise DataError(
            f"{path} is a Parquet file, and reading those needs pyarrow. Install it with "
            'pip install "metapop-graph[parquet]".'
        ) from None
    with damage_reported(
        lambda error: f"{path} cannot be read as Parquet ({error!s:.100}). Copy it again."
    ):
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        check_cells(path, about.num_rows, about.num_columns)
        check_size(
            path, sum(about.row_group(i).total_byte_size for i in range(file.num_row_groups))
        )
        # As categories, a long text that many rows share is not copied for each.
        file = parquet.ParquetFile(io.BytesIO(data), read_dictionary=file.schema_arrow.names)
        sheet = frame_sheet(file.read().to_pandas(), str(path))
    return dataclasses.replace(sheet, form="Parquet", row_labels=None)


def _distinct(column: Any) -> tuple[np.ndarray, list[str]]:
    """Return each cell's position among the texts, or -1 if it is missing."""
    if column.dtype.name == "geometry":
        return np.full(len(column), -1), []
    try:
        codes, seen = pd.factorize(column)
    except TypeError:  # lists and the like
        codes, seen = pd.factorize(np.array(list(map(_object_text, column)), dtype=object))
    return codes, list(map(cell_text if seen.dtype.kind in "iuf" else _object_text, seen.tolist()))


def _object_text(value: object) -> str:
    if isinstance(value, pd.Period):
        return "/".join(
            dict.fromkeys(str(end.date()) for end in (value.start_time, value.end_time))
        )
    if hasattr(value, "geom_type") or isinstance(value, pd.Series | dict):
        return ""
    if isinstance(value, list | np.ndarray):
        return "|".join(map(str, value[:100]))
    return cell_text(value)


def _header_text(header: object) -> str:
    """pandas calls a blank header "Unnamed: 0"."""
    return re.sub(r"^Unnamed: \d+(_level_\d+)?$", "", _object_text(header))
