"""The one way to write a CSV file."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from metapop._support import PathLike, as_path, staged_file

# What a spreadsheet would run, and text that only looks as if it had been protected.
_NEEDS_APOSTROPHE = re.compile(r"(?![-+]\d+(\.\d+)?\Z)('*\s*[-=+@]|'+\d+\Z)")
_BLOCK_ROWS = 100_000


def write_csv(frame: pd.DataFrame, path: PathLike, *, inputs: Iterable[PathLike] = ()) -> Path:
    """Write the columns, without the index, so that a spreadsheet opens them safely.

    Text that would run as a formula gets a leading apostrophe, which our reader removes. A file
    with text beyond ASCII gets a byte-order mark, without which Excel garbles it.
    """
    header = [_cell(name) for name in frame.columns]
    columns = [_coded(column) for _, column in frame.items()]
    texts = [header, *(cells.tolist() for _, cells in columns if cells is not None)]
    encoding = "utf-8" if all("".join(cells).isascii() for cells in texts) else "utf-8-sig"
    with (
        staged_file(path, inputs=inputs) as stage,
        stage.open("w", encoding=encoding, errors="replace", newline="") as file,
    ):
        file.write(",".join(header) + "\n")
        # Quicker than DataFrame.to_csv, since each distinct text is prepared once.
        for top in range(0, len(frame), _BLOCK_ROWS):
            block = [_cells(values[top : top + _BLOCK_ROWS], cells) for values, cells in columns]
            lines = map(",".join, zip(*block, strict=True))
            file.write("".join([(line or '""') + "\n" for line in lines]))
    return as_path(path)


def _coded(column: pd.Series) -> tuple[np.ndarray, np.ndarray | None]:
    """Return floats as they are, and anything else as positions in its distinct cells."""
    if column.dtype == np.float64:
        return column.to_numpy(), None
    codes, distinct = pd.factorize(column.map(_hashable) if column.dtype == object else column)
    return codes, np.array([*map(_cell, distinct), ""], dtype=object)


def _hashable(value: object) -> object:
    return str(value) if isinstance(value, list | dict | set | np.ndarray) else value


def _cells(values: np.ndarray, cells: np.ndarray | None) -> list[str]:
    if cells is not None:
        return cells[values].tolist()
    return [repr(value) if value == value else "" for value in values.tolist()]


def _cell(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    text = str(value)
    if isinstance(value, str) and _NEEDS_APOSTROPHE.match(text):
        text = f"'{text}"
    # Some spreadsheets split at semicolons or tabs, after which a formula could begin.
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"\t\r\n]', text) else text
