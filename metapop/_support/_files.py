"""Writes that either finish or leave the old files whole."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from metapop.errors import DataError

PathLike = str | os.PathLike[str]


def as_path(path: object) -> Path:
    """Return the path with `~` expanded, or refuse what is not a path."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not str(path):
        raise DataError(f"expected the path of a file, but got {path!r:.60}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib raises on an unknown ~user)


@contextmanager
def staged_file(path: PathLike, *, inputs: Iterable[PathLike] = ()) -> Iterator[Path]:
    """Yield a scratch path of the same name, which becomes `path` if the block succeeds."""
    target = as_path(path)
    with staged_folder(target.parent, inputs=inputs) as stage:
        yield stage / target.name


@contextmanager
def staged_folder(
    folder: PathLike, *, inputs: Iterable[PathLike] = (), outdated: Iterable[str] = ()
) -> Iterator[Path]:
    """Yield a scratch folder whose files all move into `folder` if the block succeeds.

    Other files in `folder` stay, except the relative paths in `outdated`, which go in the
    same step. Nothing moves if that would replace or remove one of `inputs`.
    """
    target = as_path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp: on Windows, files keep its owner-only access when they move out.
        scratch = target / f".metapop-{secrets.token_hex(6)}"
        scratch.mkdir()
        try:
            (scratch / "new").mkdir()
            yield scratch / "new"
            _publish(scratch, target, list(inputs), outdated)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise DataError(
            f"cannot write to {target}: {error.strerror or error}. Earlier files are unchanged. "
            "Choose a folder that can be written to and has room, and close its files in other "
            "programs."
        ) from error


def _publish(scratch: Path, target: Path, inputs: list[PathLike], outdated: Iterable[str]) -> None:
    stage = scratch / "new"
    names = sorted(path.relative_to(stage) for path in stage.rglob("*") if path.is_file())
    stale = [Path(n) for n in outdated if Path(n) not in names and (target / n).is_file()]
    _refuse_to_overwrite([target / name for name in names + stale], inputs)
    for name in names:
        with (stage / name).open("rb+") as file:
            os.fsync(file.fileno())  # a full disk may only show now
    touched: list[tuple[Path, Path]] = []
    try:
        for number, name in enumerate(names + stale):
            final, backup = target / name, scratch / f"old-{number}"
            final.parent.mkdir(parents=True, exist_ok=True)
            if final.exists():
                _keep_copy(final, backup)
            touched.append((final, backup))
            if name in stale:
                final.unlink()
            else:
                (stage / name).replace(final)
    except BaseException:
        for final, backup in touched:
            if backup.exists():
                backup.replace(final)
            else:
                final.unlink(missing_ok=True)
        raise


def _keep_copy(path: Path, backup: Path) -> None:
    # The old file stays in place until the new one replaces it, so a kill cannot lose both.
    try:
        backup.hardlink_to(path)
    except OSError:
        shutil.copy2(path, backup)


def _refuse_to_overwrite(outputs: list[Path], inputs: list[PathLike]) -> None:
    present = [path for path in map(as_path, inputs) if path.exists()]
    for output in filter(Path.exists, outputs):
        if any(output.samefile(path) for path in present):
            raise DataError(
                f"{output} is an input, and the output would overwrite it. "
                "Choose another output folder."
            )


def check_version(path: Path, version: int, newest: int) -> None:
    """Refuse what a later metapop saved."""
    if version > newest:
        raise DataError(
            f"{path} has format version {version}, and this metapop reads up to version {newest}. "
            "Upgrade metapop to open it."
        )
