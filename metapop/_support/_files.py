"""Writes that either finish or leave the old files whole."""

import os
import shutil
import stat
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from metapop._support._commit import Part, commit, finish_writes, is_planned, resolved, sync_folder
from metapop._support._messages import warn
from metapop._support._scratch import new_scratch, renew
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
    folder: PathLike,
    *,
    inputs: Iterable[PathLike] = (),
    outdated: Iterable[str] = (),
    records: Collection[str] = (),
) -> Iterator[Path]:
    """Yield a scratch folder whose files all move into `folder` if the block succeeds.

    Other files in `folder` stay, except the names in `outdated`, which go in the same step.
    Nothing moves if that would replace or remove one of `inputs`. Files with a name in `records`
    are there only while the rest are all old or all new.
    """
    target = as_path(folder)
    try:
        with ExitStack() as cleanup:
            _make_folder(target, cleanup)
            scratch = _scratch_in(resolved(target), cleanup)
            stage = scratch / "new"
            stage.mkdir()
            try:
                yield stage
            except DataError as error:  # a write inside this one knows only the scratch folder
                if str(stage) in str(error):
                    error.args = (str(error).replace(str(stage), str(target)),)
                raise
            renew(scratch)
            names = sorted(path.relative_to(stage) for path in stage.rglob("*") if path.is_file())
            stale = [name for name in outdated if Path(name) not in names]
            changed = [target / name for name in (*names, *map(Path, stale))]
            _refuse_to_overwrite(changed, list(inputs))
            _refuse_protected(changed)
            parts = {scratch.parent: Part(scratch, [], [], stale)}
            for name in names:
                _make_ready(stage / name, target / name, name.name in records, parts, cleanup)
            _publish(list(parts.values()))
    except OSError as error:
        raise DataError(
            f"cannot write to {target}: {error.strerror or error}. Earlier files are unchanged. "
            "Choose a folder that can be written to and has room, and close its files in other "
            "programs."
        ) from error


def _make_folder(folder: Path, cleanup: ExitStack) -> None:
    """Make what is missing of the path. A write that fails takes it away again."""

    def remove_if_failed(failure: object, *_: object) -> None:
        for path in missing if failure else ():
            with suppress(OSError):
                path.rmdir()

    missing = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    cleanup.push(remove_if_failed)
    folder.mkdir(parents=True, exist_ok=True)
    for path in missing:
        sync_folder(path.parent)


def _scratch_in(folder: Path, cleanup: ExitStack) -> Path:
    finish_writes(folder)
    return cleanup.enter_context(new_scratch(folder, is_planned))


def _make_ready(
    staged: Path, path: Path, is_record: bool, parts: dict[Path, Part], cleanup: ExitStack
) -> None:
    """Bring a file within one rename of its place, which a link may put on another disk."""
    _make_folder(path.parent, cleanup)
    final = resolved(path)
    if final.parent not in parts:
        parts[final.parent] = Part(_scratch_in(final.parent, cleanup), [], [], [])
    part = parts[final.parent]
    if final.name in (*part.files, *part.records, *part.outdated):
        raise OSError(f"links make two of its files the same file, {final}")
    (part.records if is_record else part.files).append(final.name)
    ready = part.ready(final.name)
    ready.parent.mkdir(exist_ok=True)
    shutil.move(staged, ready)
    with ready.open("rb+") as file:
        _keep_access(final, ready)
        os.fsync(file.fileno())  # a full disk may only show now


def _publish(parts: list[Part]) -> None:
    moves = [(part, name) for part in parts for name in (*part.files, *part.records)]
    if len(moves) > 1 or any(part.outdated for part in parts):
        commit(parts)
        return
    for part, name in moves:  # one rename needs no plan
        finish_writes(part.scratch.parent)
        part.ready(name).replace(part.final(name))
        sync_folder(part.scratch.parent)


def _keep_access(old: Path, new: Path) -> None:
    """Give the new file the old one's group, owner and permissions, as far as is allowed."""
    if not old.exists():
        return
    if sys.platform != "win32":
        state = old.stat()
        for owner, group in ((-1, state.st_gid), (state.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):
        shutil.copystat(old, new)  # unlike copymode, with any access control list
    os.utime(new)


def _refuse_protected(paths: list[Path]) -> None:
    """A rename asks only the folder's leave, and would replace anything."""
    for path in paths:
        try:
            mode = path.stat().st_mode
        except FileNotFoundError:
            continue
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
            raise DataError(f"cannot write {path}: it is {kind}. Move it, or write elsewhere.")
        marked = not mode & stat.S_IWUSR
        denied = not os.access(path, os.W_OK, effective_ids=os.access in os.supports_effective_ids)
        if marked and denied:
            raise DataError(
                f"cannot write {path}: it is read-only. Earlier files are unchanged. Make it "
                "writable, or write elsewhere."
            )
        if marked or denied:  # for root, or in a folder that several users share
            warn(f"{path} is {'read-only' if marked else 'not yours'}, but is being replaced.")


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
