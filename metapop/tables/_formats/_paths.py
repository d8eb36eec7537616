"""Turn files, folders and patterns into a list of files."""

import glob
import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

import pandas as pd

from metapop._support import PathLike, as_path, did_you_mean, listing, one_or_several, warn
from metapop.errors import DataError

_TABLE_SUFFIXES = frozenset(
    {".csv", ".tsv", ".tab", ".txt", ".dat", ".xls", ".xlsx", ".xlsm", ".json", ".jsonl", ".jsonp"}
)
# Beside other tables, these are mostly copies of them, or boundaries.
_LAST_RESORT_SUFFIXES = frozenset({".zip", ".parquet", ".ods", ".bz2", ".xz"})
_DOCUMENTS = ("readme", "license", "licence", "requirements", "说明", "使用说明", "数据说明")


def expand_paths(
    paths: PathLike | Iterable[PathLike], also: Callable[[Path], bool] | None = None
) -> list[Path]:
    """Return each file once. A folder gives every table under it, in order of name.

    `also` accepts files in a folder that are not named like tables.
    """
    if isinstance(paths, io.IOBase) or (isinstance(paths, pd.Series) and paths.dtype.kind in "iuf"):
        raise DataError(f"a {type(paths).__name__} is not read. Give a path, or a DataFrame.")
    given = one_or_several(paths)
    if not given:
        raise DataError("no files were given. Name a file, a folder or a pattern such as '*.csv'.")
    files = [file for path in given for file in _expand(as_path(path), also)]
    return list({os.path.realpath(file): file for file in files}.values())


def apart_from(files: list[Path], others: Iterable[Path]) -> list[Path]:
    """Leave out what a folder or a pattern took in by chance, such as the file of regions."""
    apart = {as_path(other).resolve() for other in others}
    return [file for file in files if file.resolve() not in apart] or files


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Report the system's refusal to read a file in our own words."""
    try:
        yield
    except FileNotFoundError:
        raise missing_file(path) from None
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror or error}.") from error


def missing_file(path: Path) -> DataError:
    """Describe a file that is not there, with the nearest name beside it."""
    try:
        hint = did_you_mean(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        hint = ""
    return DataError(f"{path} does not exist.{hint or ' Check the path.'}")


def plain_suffix(path: PurePath) -> str:
    """Return the lower-case suffix, looking through `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_named_like_table(path: PurePath) -> bool:
    return plain_suffix(path) in _TABLE_SUFFIXES


def is_wanted(inner: PurePath) -> bool:
    """Tell whether a path inside a folder or an archive is neither litter nor a document."""
    return not any(map(_is_litter, inner.parts)) and not inner.name.lower().startswith(_DOCUMENTS)


def _expand(path: Path, also: Callable[[Path], bool] | None) -> list[Path]:
    if os.path.isdir(path):  # noqa: PTH112 (pathlib raises on a name that is too long)
        return _tables_under(path, also)
    if os.path.exists(path):  # noqa: PTH110
        return [path]
    if not any(mark in str(path) for mark in "*?["):
        raise missing_file(path)
    # The shells of Windows leave patterns to the program.
    matches = sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
    files = [
        file for match in matches if not _is_litter(match.name) for file in _expand(match, also)
    ]
    if not files:
        raise DataError(f"no file matches {path}. Check the pattern.")
    return files


def _tables_under(folder: Path, also: Callable[[Path], bool] | None) -> list[Path]:
    inside = sorted(folder.rglob("*"))
    files = [file for file in inside if file.is_file() and is_wanted(file.relative_to(folder))]
    tables = [file for file in files if is_named_like_table(file) or (also and also(file))]
    tables = tables or [file for file in files if plain_suffix(file) in _LAST_RESORT_SUFFIXES]
    if not tables:
        raise DataError(f"{folder} holds no CSV, TSV, Excel or JSON files. Check the folder.")
    if len(tables) < len(files):
        others = sorted({file.name for file in set(files) - set(tables)})
        warn(f"{folder}: left out files that are not named like tables: {listing(others)}.")
    return tables


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() in {"thumbs.db", "desktop.ini"}
