"""Find the table in a sheet, among titles, footnotes and empty rows and columns."""

import dataclasses
import re

import numpy as np

from metapop._support import PathLike, arguments, listing
from metapop.errors import DataError
from metapop.tables._cells import Table, are_row_numbers, is_numeric, place
from metapop.tables._formats import DEFAULTS, Options, Sheet, read_sheets, warn_of_unused
from metapop.tables._shapes._in_sheet._header_row import (
    NOTE,
    find_header,
    first_row_is_data,
    is_value,
    numbers_columns,
)
from metapop.tables._shapes._in_sheet._spelt_out import (
    unpacked,
    with_headings_as_column,
    with_labels_repeated,
)
from metapop.tables._shapes._in_sheet._stacked_header import with_whole_header

_EDGE_ROWS = 100


def find_table(sheet: Sheet, options: Options) -> Table | None:
    """Return the sheet's table, or None if it has no header with rows under it."""
    used = np.flatnonzero(sheet.cells.any(axis=1))
    if sheet.header_rows:
        warn_of_unused(
            f"{sheet.source}: this is one table, with headers of its own",
            sheet=options.sheet if sheet.form == "DataFrame" else None,
            header_row=options.header_row if (options.header_row or 0) > 1 else None,
        )
    stated = 1 if sheet.header_rows else options.header_row
    if stated and stated > len(sheet.cells):
        raise DataError(f"{sheet.source} has no row {stated}. Check {arguments(header_row=...)}.")
    if len(used) < 2:
        return None
    top = find_header(sheet, used[:_EDGE_ROWS].tolist()) if stated is None else stated - 1
    table = _table_under(sheet, options, used, int(used[0]) if stated == 0 else top)
    if table is None or sheet.form == "DataFrame":
        return table and _completed(_checked_frame(table))
    if stated is None and sheet.form != "JSON":
        headless = first_row_is_data(table)
        # The header of a printed table can be narrower than its rows, and lie some way up.
        for row in used[used < top][::-1][: 10 * (headless or numbers_columns(table.header))]:
            words = [text for text in sheet.filled(row) if not is_numeric(text)]
            if len(words) > max(len(table.header) / 3, 2):
                return (found := _table_under(sheet, options, used, int(row))) and _completed(found)
        stated = 0 if headless else None
    return _completed(table.with_header_as_row() if stated == 0 else table)


def _completed(table: Table) -> Table:
    if table.header_row:
        table = with_headings_as_column(unpacked(with_whole_header(table)))
    return with_labels_repeated(table)


def _table_under(sheet: Sheet, options: Options, used: np.ndarray, top: int) -> Table | None:
    above, body = used[used < top], used[used > top]
    below = used[:0]
    if not sheet.header_rows and len(body):  # a DataFrame has no notes
        if not sheet.cells[top].any():
            raise DataError(f"{place(sheet, top + 1)} is empty. Check {arguments(header_row=...)}.")
        body, below = _split_footnotes(sheet, top, body)
        body = _without_interruptions(sheet, top, body) if options.header_row != 0 else body
    if not len(body):
        return None
    unbroken = body[-1] - body[0] == len(body) - 1
    cells = sheet.cells[body[0] : body[-1] + 1] if unbroken else sheet.cells[body]
    header = _aligned_header(sheet, top, cells)
    _check_rows(sheet, top, header, body, cells)
    kept = cells.any(axis=0) | (np.array(header, dtype=object) != "")
    return Table(
        sheet,
        options,
        header=tuple(name for name, keep in zip(header, kept, strict=True) if keep),
        header_row=top + 1,
        cells=cells if kept.all() else cells[:, kept],
        rows=body + 1,
        titles=tuple(" ".join(sheet.filled(row)) for row in above),
        footnotes=tuple(" ".join(sheet.filled(row)) for row in below),
        above=sheet.texts[sheet.cells[max(top - 3, 0) : top][:, kept]],
    )


def _checked_frame(table: Table) -> Table:
    """pandas numbers the columns if told of no header, and else takes the first row for one."""
    numbered = [str(i) for i in range(len(table.header))]
    is_place = table.options.is_place or (lambda _: False)
    if list(table.header) == numbered and not all(map(is_place, numbered)):
        return dataclasses.replace(table, header_row=0)
    if table.header[0] and table.options.header_row is None and first_row_is_data(table):
        raise DataError(
            f"{table.source} have the headers {listing(map(repr, table.header), 4)}, which look "
            "like a row of data, or of a matrix with no labels. Read the file with header=None, "
            "or give its path."
        )
    return table


def _split_footnotes(sheet: Sheet, top: int, body: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A lone short cell may be a region whose values are missing, and so stays in the table."""
    width, start = len(sheet.filled(top)), len(body)
    for position in range(len(body) - 1, max(len(body) - _EDGE_ROWS, 0), -1):
        cells = sheet.filled(body[position])
        marked = NOTE.match(cells[0]) is not None
        has_values = any(map(is_value, cells[1:]))
        if (has_values or len(cells) >= width) and not (marked and _is_prose(cells, width)):
            break
        apart = body[position] > body[position - 1] + 1 and len(cells) == 1
        if marked or apart or len(cells[0].split()) > 5 or cells[-1].endswith((".", "。")):
            start = position
    return body[:start], body[start:]


def _is_prose(cells: list[str], width: int) -> bool:
    """Tell a note that its own commas have split from a row whose name only begins like one."""
    plainly = re.match(
        r"(?i)#\s|(notes?|(data )?sources?|注|备注|(数据|资料)来源)\s*[:：]", cells[0]
    )
    wordy = len(cells[0].split()) > 2 or not any(map(is_numeric, cells[1:]))
    return (len(cells) < width and wordy) or plainly is not None


def _without_interruptions(sheet: Sheet, top: int, body: np.ndarray) -> np.ndarray:
    """Drop comment lines, rules, and the header where joined files repeat it."""
    header = sheet.cells[top]
    first = int(np.flatnonzero(header)[-1])
    suspects = body[sheet.cells[body, first] == header[first]]
    dropped = suspects[(sheet.cells[suspects] == header).all(axis=1)].tolist()
    leading = sheet.cells[body, 0]
    for code in np.flatnonzero(np.bincount(leading)).tolist():
        if sheet.texts[code].startswith(("# ", "---", "===", "```")):
            dropped += body[leading == code].tolist()
    return body[~np.isin(body, dropped)] if dropped else body


def _aligned_header(sheet: Sheet, top: int, cells: np.ndarray) -> list[str]:
    """R writes no header above its row names, which leaves the others one place too far left."""
    header = sheet.row(top)
    if header[0] == "#" and sheet.delimiter == " " and not cells[:, -1].any():
        return [*header[1:], ""]
    if top >= len(sheet.widths) or header[-1] or not header[0] or not cells[:, -1].any():
        return header
    labels = sheet.texts[cells[:, 0]].tolist()
    counted = are_row_numbers(labels)
    short = sheet.widths[top] == len(header) - 1 and len(header) > 2
    spaced = sheet.delimiter in (" ", "\t")
    named = header[0] in labels or (counted and cells[:, -1].all() and spaced)
    return ["", *header[:-1]] if short and named else header


def _check_rows(
    sheet: Sheet, top: int, header: list[str], body: np.ndarray, cells: np.ndarray
) -> None:
    """Refuse rows that a stray separator, a stray quote or a cut has put out of step."""
    if top >= len(sheet.widths) or sheet.delimiter is None:
        return
    named = max(position for position, name in enumerate(header) if name) + 1
    spill = cells[:, max(named, sheet.widths[top]) :]
    too_long = np.asarray(spill.any(axis=1))
    widths = np.array(sheet.widths)[body[body < len(sheet.widths)]]
    if (widths == sheet.widths[top]).any():  # the last cell of a long row may be empty
        too_long[: len(widths)] |= widths > sheet.widths[top]
    # A number that its own comma has split pushes a number past the header, or into a last
    # column of remarks.
    remarks = not any(map(is_numeric, sheet.texts[cells[:200, named - 1][~too_long[:200]]]))
    pushed = cells[:, named - 1 :] if remarks and not too_long.all() else spill
    for position in np.flatnonzero(too_long)[:1000]:
        if any(map(is_numeric, sheet.texts[pushed[position]])):
            raise DataError(
                f"{place(sheet, body[position] + 1)}: {sheet.filled(body[position])!r:.100} has "
                f"more cells than the header in row {top + 1}. Put quotes around any name or "
                f"number that contains {sheet.delimiter!r}, or give every column a header."
            )
    if body[-1] == len(sheet.cells) - 1 and (sheet.open_width or named) < named:
        raise DataError(
            f"{place(sheet, body[-1] + 1)}: the file ends in the middle of the row "
            f"{sheet.filled(body[-1])!r:.100}. It is cut short: copy or download it again."
        )
    for code in [code for code, text in enumerate(sheet.texts.tolist()) if "\n" in text]:
        lines = [line.split(sheet.delimiter) for line in sheet.texts[code].split("\n")]
        if any(len(line) == named > 1 and any(map(is_numeric, line)) for line in lines):
            for position in np.flatnonzero((cells == code).any(axis=1))[:1]:
                raise DataError(
                    f"{place(sheet, body[position] + 1)}: a quotation mark is not closed, so the "
                    f"cell {sheet.texts[code]!r:.60} takes in other rows. Close or remove it."
                )


def read_tables(path: PathLike | Sheet | list[Sheet], options: Options = DEFAULTS) -> list[Table]:
    """Return the table of each sheet that has one. There is always at least one."""
    given = [path] if isinstance(path, Sheet) else path
    sheets = given if isinstance(given, list) else read_sheets(given, options)
    tables = [find_table(sheet, options) for sheet in sheets]
    found = [table for table in tables if table is not None]
    if not found:
        name = sheets[0].path if sheets else path
        raise DataError(
            f"{name} is empty, or has no rows of data under a header. Save or download it again."
        )
    return found
