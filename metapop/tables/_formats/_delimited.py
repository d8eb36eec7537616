"""Split text into cells, whatever separates them."""

import csv
import functools
import io
import itertools
import re
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metapop.errors import DataError
from metapop.tables._formats._bytes import BLOCK, check_cells
from metapop.tables._formats._sheet import Sheet, encode_blocks, encode_columns, padded
from metapop.tables._vocabulary import count_known

FAST_FROM_BYTES = 2**19
_NAMES = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    "，": "commas",
    " ": "spaces",
}
_HEAD_ROWS = 200
_DISTINCT_IN_A_CATEGORY = 0.25  # as a share of the rows
_END = "\0"  # no text file holds this, so it shows whether the last quote was closed
_CSV_LIMIT = threading.Lock()


@contextmanager
def _long_cells() -> Iterator[None]:
    """The limit of `csv` is 128 KiB, which one boundary can pass. All its users share it."""
    with _CSV_LIMIT:
        usual = csv.field_size_limit(BLOCK)
        try:
            yield
        finally:
            csv.field_size_limit(usual)


@_long_cells()
def read_delimited(data: bytes, path: Path, encoding: str) -> Sheet:
    """Return the cells of UTF-8 text. Every record is a row, as in a spreadsheet."""
    if b"\r" in data:
        data = re.sub(rb"\r+\n|\r", b"\n", data) if b"\r\r" in data else _unix_lines(data)
    _refuse_endless_line(data, path)
    declared = re.match(rb'"?sep=([\t;|, ])"?[\t;|,]*\n', data)
    data = data[declared.end() :] if declared else data
    head = data[: 2**18].decode("utf-8", "ignore")
    delimiter = declared[1].decode() if declared else _find_delimiter(head)
    splitter = delimiter
    if delimiter == " " and _is_aligned(head):
        data, splitter = re.sub(rb"(?m)(?<=\S) {2,}", b"\t", data), "\t"
    widths = tuple(map(len, itertools.islice(_records(data, splitter, path), _HEAD_ROWS)))
    width = max(widths, default=0)
    check_cells(path, data.count(b"\n"), max(width, 4))
    grid = _read_fast(data, splitter, width) if len(data) >= FAST_FROM_BYTES else None
    cells, texts = grid or encode_blocks(path, _blocks(_records(data, splitter, path), path))
    last = _split(data[data.rfind(b"\n") + 1 :].decode(), splitter)
    return Sheet(
        path,
        cells,
        texts,
        form=f"{encoding} text with {_NAMES[delimiter]}",
        delimiter=delimiter,
        widths=widths,
        open_width=len(last[0]) if last else None,
    )


def _unix_lines(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _refuse_endless_line(data: bytes, path: Path) -> None:
    for start in range(0, len(data) - BLOCK, BLOCK):
        if data.find(b"\n", start, start + BLOCK) < 0:
            raise DataError(
                f"{path} has a line of more than {BLOCK // 2**20} MiB, which is the limit. "
                "Remove any huge cell, or check that it is the right file."
            )


def _split(text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [row for row in itertools.islice(reader, _HEAD_ROWS) if row]
    except csv.Error:
        return []


def _find_delimiter(head: str) -> str:
    """Choose the mark that reveals known headers, else the one that splits the most rows."""
    scores = {}
    head = re.sub(r"(?m)^# .*\n", "", head)
    for delimiter in _NAMES:
        rows = [row for row in _split(head, delimiter) if len(row) > 1]
        if delimiter == " " and rows:
            # Names and titles have spaces too, so only rows of the usual width count.
            rows = [[cell for cell in row if cell] for row in rows]
            usual = Counter(map(len, rows)).most_common(1)[0][0]
            rows = [row for row in rows if len(row) in (usual, usual - 1) and len(row) > 1]
            rows = [row for row in rows if not any(cell[-1] in ",;" for cell in row)]
        known = max((count_known(row[:50]) for row in rows[:30]), default=0)
        usual_rows = max(Counter(map(len, rows)).values(), default=0)
        scores[delimiter] = (min(known, 2), usual_rows, len(rows))
    most = max(score[2] for score in scores.values())
    viable = [delimiter for delimiter, score in scores.items() if score[2] >= most / 2]
    if " " in viable and any(scores[other][2] >= most for other in viable if other != " "):
        viable.remove(" ")
    return max(viable, key=scores.__getitem__) if most else ","


def _is_aligned(head: str) -> bool:
    """Tell whether runs of spaces part the columns, so that single ones belong to names."""
    lines = [line.strip() for line in head.split("\n")[:_HEAD_ROWS] if line.strip()]
    by_run = Counter(len(re.split(" {2,}", line)) for line in lines).most_common(1)
    by_space = Counter(len(line.split()) for line in lines).most_common(1)
    return bool(lines) and by_run[0][0] > 1 and by_run[0][1] > by_space[0][1]


def _records(data: bytes, delimiter: str, path: Path) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    row = 1
    try:
        for record in reader:
            if record == [_END]:
                return
            if record and record[-1].endswith(_END):
                break
            yield record
            row += 1
    except csv.Error:
        raise DataError(
            f"{path}, row {row}: a cell has more than {BLOCK:,} characters, which is the limit. "
            "Remove it, or close its quotation mark if that is open."
        ) from None
    raise DataError(
        f"{path}, row {row}: a cell has no end. A quotation mark is not closed, or the file is "
        "cut short. Close the quote, or copy the file again."
    )


def _blocks(records: Iterator[list[str]], path: Path) -> Iterator[np.ndarray]:
    height = width = 0
    while rows := list(itertools.islice(records, 20_000)):
        height, width = height + len(rows), max(width, *map(len, rows))
        check_cells(path, height, width)
        yield padded(path, rows)


def _read_fast(data: bytes, delimiter: str, width: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Use the C parser of pandas, or return None where it cannot give the same cells."""
    if delimiter not in ",;|\t" or not 0 < width < 100:
        return None
    read: Callable[..., Any] = functools.partial(
        pd.read_csv,
        sep=delimiter,
        header=None,
        # A spare column shows rows that are too long, which pandas may trim unasked.
        names=range(width + 1),
        index_col=False,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        encoding="utf-8",
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            sample = read(io.BytesIO(data), dtype=object, nrows=20_000)
            # Categories are quickest where values repeat, and slowest where they do not.
            repeats = sample.nunique() <= _DISTINCT_IN_A_CATEGORY * len(sample)
            kinds = {column: "category" if few else object for column, few in repeats.items()}
            frame = read(io.BytesIO(data), dtype=kinds)
            # pandas 3.1 makes numbers or booleans of categories where it can, so 01 would be 1.
            if retyped := [column for column in frame if _is_retyped(frame[column])]:
                frame = read(io.BytesIO(data), dtype=kinds | dict.fromkeys(retyped, object))
    except (ValueError, TypeError, pd.errors.ParserWarning):
        return None
    cells, texts = encode_columns(frame)
    return None if cells[:, -1].any() else (cells[:, :-1], texts)


def _is_retyped(column: pd.Series) -> bool:
    return column.dtype == "category" and column.cat.categories.inferred_type != "string"
