"""Ask calamine for a workbook's cells, in this process or, run as a script, in one of its own.

Nothing of metapop is imported here, so that the script starts in a few hundredths of a second.
"""

import contextlib
import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Grids = tuple[list[str], dict[str, list[list[Any]]]]
_MAX_MEMORY = 2**31


def read_grids(data: bytes, wanted: str | None) -> Grids:
    """Return all sheets' names, and the rows of the wanted one or else of each visible one."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    names = [about.name for about in grids]
    if wanted is None:
        chosen = [about.name for about in grids if about.visible == SheetVisibleEnum.Visible]
    else:
        alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        chosen = [wanted] if wanted in names else alike[:1]
    return names, {
        name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in chosen
    }


if __name__ == "__main__":
    with contextlib.suppress(ImportError, OSError, ValueError):  # only Linux is sure to allow it
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    pickle.dump(read_grids(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
