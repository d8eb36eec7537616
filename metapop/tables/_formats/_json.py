"""JSON, in the shapes in which tables are usually saved."""

import json
import re
from pathlib import Path
from typing import Any

from metapop.errors import DataError
from metapop.tables._formats._bytes import check_cells
from metapop.tables._formats._options import warn_of_unused
from metapop.tables._formats._sheet import Sheet, cell_text, encode_blocks, padded
from metapop.tables._vocabulary import count_known, hints, shared_start

Rows = list[list[Any]]
# Parsed JSON is a Python object for each value, many times the size of its text.
MAX_JSON_BYTES = 2**27
MAX_JSON_VALUES = 10_000_000


def is_json(data: bytes) -> bool:
    return re.match(rb'\s*(\{\s*["}]|\[\s*[\[{\]])', data) is not None


def read_json(data: bytes, path: Path, wanted: str | None = None) -> list[Sheet]:
    """Return a sheet for each table in the document. Row 1 holds the names of the fields."""
    _check_size(path, len(data), 0)  # before the text is copied
    try:
        tables = _tables(parse_json(data.decode(), path), path)
        if wanted not in tables:
            warn_of_unused(f"{path} has no table {wanted!r}", sheet=wanted)
        tables = {wanted: tables[wanted]} if wanted in tables else _stacked(tables, path)
    except RecursionError:
        raise DataError(f"{path} is nested too deeply to be a table. Check the file.") from None
    if not tables:
        raise DataError(
            f"{path} is JSON, but holds no table. Save a list of records, such as "
            '[{"origin": "A", "destination": "B", "flow": 10}].'
        )
    sheets = []
    for name, rows in tables.items():
        block = padded(path, [[_text(value) for value in row] for row in rows])
        cells, texts = encode_blocks(path, [block])
        sheets.append(Sheet(path, cells, texts, name if len(tables) > 1 else None, form="JSON"))
    return sheets


def parse_json(text: str, path: Path) -> Any:
    """Return the document, or a list of them if there is one a line."""
    _check_size(path, len(text), sum(map(text.count, ",[{")))

    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, value in pairs:
            if fields.setdefault(name, value) != value and value == value:
                raise DataError(f"{path} gives {name!r} two different values. Keep one.")
        return fields

    decoder, space = json.JSONDecoder(object_pairs_hook=no_repeats), re.compile(r"\s*")
    documents, position = [], 0
    try:
        while (position := space.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
            _check_size(path, 0, len(documents))
    except (ValueError, RecursionError) as error:
        raise DataError(
            f"{path} is not valid JSON ({error}). It may be cut short: save or download it again."
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _check_size(path: Path, size: int, values: int) -> None:
    if size > MAX_JSON_BYTES or values > MAX_JSON_VALUES:
        raise DataError(
            f"{path} is past the limit for JSON, which is {MAX_JSON_BYTES // 2**20} MiB and "
            f"{MAX_JSON_VALUES:,} values. Save it as CSV, or split it into several files."
        )


def _tables(value: Any, path: Path, name: str = "") -> dict[str, Rows]:
    rows = _as_rows(value, path)
    if rows is not None:
        return {name: rows}
    found: dict[str, Rows] = {}
    if isinstance(value, dict):
        for key, part in value.items():
            found |= _tables(part, path, f"{name}.{key}".lstrip("."))
    return found


def _stacked(tables: dict[str, Rows], path: Path) -> dict[str, Rows]:
    """Join tables with the same fields that are kept under a key each, such as a region's name."""
    headers = {tuple(map(str, rows[0])) for rows in tables.values()}
    if len(tables) < 3 or len(headers) > 1:
        return tables
    check_cells(path, sum(map(len, tables.values())), len(next(iter(headers))))
    shared = len(shared_start(list(tables)).rpartition(".")[0])
    body = [[name[shared:].lstrip("."), *row] for name, rows in tables.items() for row in rows[1:]]
    return {"": [["", *headers.pop()], *body]}


def _as_rows(value: Any, path: Path) -> Rows | None:
    if not value or not isinstance(value, list | dict):
        return None
    if isinstance(value, dict):
        return _mapping_rows(value, path)
    if all(isinstance(item, dict) for item in value):
        return _record_rows(value, path)
    return value if all(isinstance(item, list) for item in value) else None


def _mapping_rows(value: dict[str, Any], path: Path) -> Rows | None:
    columns, data, parts = value.get("columns"), value.get("data"), list(value.values())
    if isinstance(columns, list) and isinstance(data, list) and all(map(_is_flat, data)):
        labels = value.get("index")
        if isinstance(labels, list) and len(labels) == len(data) and labels != [*range(len(data))]:
            return [["", *columns], *([at, *row] for at, row in zip(labels, data, strict=True))]
        return [columns, *map(list, data)]
    if not any(isinstance(part, list | dict) for part in parts):
        if count_known(list(value)) > 1:
            return _record_rows([value], path)
        return [["key", "value"], *map(list, value.items())]
    if all(isinstance(part, list) and _is_flat(part) for part in parts):
        if len(set(map(len, parts))) > 1:
            raise DataError(f"{path} has columns of different lengths. Give each the same rows.")
        return [list(value), *map(list, zip(*parts, strict=True))]
    if all(isinstance(part, dict) and _is_flat(part) for part in parts):
        rows = _record_rows([{"": key, **part} for key, part in value.items()], path)
        by_column = count_known(list(value)) > count_known(rows[0])  # as pandas saves by default
        return list(map(list, zip(*rows, strict=True))) if by_column else rows
    return None


def _record_rows(records: list[dict[str, Any]], path: Path) -> Rows:
    records = [row for record in records for row in _flattened(record)]
    names = list(dict.fromkeys(name for record in records for name in record))
    check_cells(path, len(records), len(names))
    return [names, *([record.get(name) for name in names] for record in records)]


def _flattened(record: dict[str, Any]) -> list[dict[str, Any]]:
    """Bring inner fields up, and make a row of each record in the one inner list of records."""
    if _is_flat(record):
        return [record]
    flat: dict[str, Any] = {}
    lists = {}
    for name, value in record.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            lists[name] = value
        elif isinstance(value, dict) and len(inner := _flattened(value)) == 1:
            flat |= {f"{name}.{field}": part for field, part in inner[0].items()}
        else:
            flat[name] = value
    # A record with counts of its own is a row, whatever details hang under it.
    counted = any(type(v) in (int, float) and _heads_counts(name) for name, v in flat.items())
    if len(lists) != 1 or counted:
        return [flat]
    [(name, items)] = lists.items()
    rows = (row for item in items for row in _flattened(item))
    return [flat | {f"{name}.{k}" if k in flat else k: v for k, v in row.items()} for row in rows]


def _heads_counts(name: str) -> bool:
    return hints(name, "flow", "cases", "population")


def _is_flat(part: Any) -> bool:
    values = part.values() if isinstance(part, dict) else part
    return isinstance(part, list | dict) and not any(isinstance(v, list | dict) for v in values)


def _text(value: Any) -> str:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = "|".join(value)
    # JSON can spell half of a surrogate pair, which no encoding can write.
    return cell_text(value).encode("utf-8", "replace").decode().replace("\0", "")
