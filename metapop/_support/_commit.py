"""Several files replace their old ones as one step, however the process ends.

Each folder that gets files has them ready in a scratch folder of its own. The write is committed
once each also has its plan, which is renamed to `.metapop-plan`. That rename fails while another
write's plan is there, so writes take turns. Whoever finds the plan of a process that has ended
carries it out.

A record, such as `graph.json`, vouches for the files beside it. It is withdrawn first and placed
last, so that even a copy of the visible files is never taken for whole when it is a mix.
"""

import errno
import json
import os
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from metapop._support._scratch import held, is_scratch, renew
from metapop.errors import DataError, MetapopError

_PLAN, _PLAN_FILE = ".metapop-plan", "plan.json"
_READY, _OLD = "ready", "old"
_SECONDS_TO_MOVE, _SECONDS_TO_WAIT, _MOST_READINGS = 10, 60, 20
_T = TypeVar("_T")


class Part(NamedTuple):
    """What a write does in one folder, which is the parent of `scratch`. Names have no folder."""

    scratch: Path
    files: list[str]
    records: list[str]
    outdated: list[str]

    def ready(self, name: str) -> Path:
        return self.scratch / _READY / name

    def old(self, name: str) -> Path:
        return self.scratch / _OLD / name

    def final(self, name: str) -> Path:
        return self.scratch.parent / name


def resolved(path: Path) -> Path:
    """Follow links. A process may be let into its working folder, but not into those above it."""
    real = os.path.realpath(path)
    barred = not path.is_absolute() and not os.path.exists(Path.cwd())  # noqa: PTH110
    return Path(os.path.relpath(real) if barred else real)


def commit(parts: Sequence[Part]) -> None:
    """Move the files that are ready into place. If that fails, bring the old ones back."""
    parts, settled = sorted(parts), True  # one order, so that two writes never wait for each other
    try:
        for part in parts:
            _write_plan(part, parts)
            _take_turn(part)
        for part in parts:
            for name in part.files:
                _keep_copy(part.final(name), part.old(name))
        settled = False
        try:
            _carry_out(parts)
        except BaseException:
            with _stop_reported(parts[0].scratch.parent):
                _undo(parts)
            settled = True
            raise
        settled = True
    finally:
        if settled:
            _end_turns(parts)


def is_planned(scratch: Path) -> bool:
    """Tell whether a plan needs this scratch folder."""
    try:
        plan = _read_plan(scratch.parent)
    except OSError:
        return True
    return plan is not None and plan[0].scratch == scratch


def finish_writes(folder: Path) -> None:
    """Wait for a write that is moving files into the folder, or finish one that was stopped."""
    deadline = time.monotonic() + _SECONDS_TO_WAIT
    with _stop_reported(folder):
        while _has_plan(folder) and (plan := _read_plan(resolved(folder))):
            if not _finish(plan[1]):
                if time.monotonic() > deadline:
                    raise TimeoutError("its process is still there, but does not go on")
                time.sleep(0.01)


def _has_plan(folder: Path) -> bool:
    return os.path.lexists(folder / _PLAN / _PLAN_FILE)


@contextmanager
def _stop_reported(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(
            f"a write to {folder} stopped part-way, and cannot be finished: "
            f"{error.strerror or error}. Try again where the folder can be changed, such as in a "
            "copy that has its hidden .metapop-* folders. Or delete those, and write it afresh."
        ) from error


def read_whole(record: Path, read: Callable[[], _T]) -> _T:
    """Return what `read` makes of a record and the files beside it, all from the same write."""

    def stamp() -> tuple[int, int] | None:
        with suppress(OSError):
            state = record.stat()
            return state.st_ino, state.st_ctime_ns
        return None

    def undisturbed() -> bool:
        return before == stamp() and not _has_plan(record.parent) and before == stamp()

    for _ in range(_MOST_READINGS):
        finish_writes(record.parent)
        before = stamp()
        try:
            found = read()
        except MetapopError:
            if undisturbed():
                raise
        else:
            if undisturbed():
                return found
    raise DataError(f"{record.parent} keeps changing as it is read. Wait until it is written.")


def sync_folder(folder: Path) -> None:
    """Make its renames outlast a power cut. Windows and some file systems have no such call."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _write_plan(part: Part, parts: Sequence[Part]) -> None:
    folder, draft = part.scratch.parent, part.scratch / _PLAN
    plan = part._asdict() | {"scratch": part.scratch.name}
    plan["all"] = [relative_path(each.scratch, folder) for each in parts]
    draft.mkdir()
    (part.scratch / _OLD).mkdir()
    sync_folder(part.scratch / _READY)
    with (draft / _PLAN_FILE).open("w", encoding="ascii") as file:
        json.dump(plan, file)
        file.flush()
        os.fsync(file.fileno())
    sync_folder(draft)
    sync_folder(part.scratch)


def relative_path(path: Path, folder: Path) -> str:
    """Write a path so that it still holds when the folder is moved or copied."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _read_plan(folder: Path) -> tuple[Part, list[Path]] | None:
    """Return the folder's part in a write, and the scratch folders of all its parts."""
    try:
        plan = json.loads((folder / _PLAN / _PLAN_FILE).read_bytes())
        scratches = [resolved(folder / each) for each in plan.pop("all")]
        part = Part(**plan | {"scratch": folder / plan["scratch"]})
        # A folder may come from anybody, so its plan must not reach outside it.
        names = [plan["scratch"], *part.files, *part.records, *part.outdated]
        inside = all(name == Path(name).name != ".." for name in names)
        inside &= not any((part.scratch / name).is_symlink() for name in (_READY, _OLD))
        if not (inside and part.scratch in scratches and all(map(is_scratch, scratches))):
            raise ValueError
    except FileNotFoundError:
        return None
    except (ValueError, TypeError, KeyError, AttributeError):
        raise OSError("its plan is damaged") from None
    return part, scratches


def _take_turn(part: Part) -> None:
    folder, deadline = part.scratch.parent, time.monotonic() + _SECONDS_TO_WAIT
    while True:
        finish_writes(folder)
        renew(part.scratch)
        try:
            (part.scratch / _PLAN).rename(folder / _PLAN)
        except OSError as error:
            if error.errno not in (errno.EEXIST, errno.ENOTEMPTY):
                raise
            if time.monotonic() > deadline:
                raise OSError(f"{_PLAN} is in the way") from error
        else:
            return sync_folder(folder)


def _end_turns(parts: Sequence[Part]) -> None:
    for part in parts:
        if is_planned(part.scratch):
            part.final(_PLAN).rename(part.scratch / _PLAN)
            sync_folder(part.scratch.parent)


def _planned_parts(scratches: list[Path]) -> list[Part]:
    plans = [(scratch, _read_plan(scratch.parent)) for scratch in scratches]
    return [plan[0] for scratch, plan in plans if plan and plan[0].scratch == scratch]


def _finish(scratches: list[Path]) -> bool:
    """Carry out or drop the plan, unless its process is still at work."""
    with ExitStack() as locks:
        for scratch in [part.scratch for part in _planned_parts(scratches)]:
            if not locks.enter_context(held(scratch, is_planned, _SECONDS_TO_MOVE)):
                return False
        parts = _planned_parts(scratches)
        if len(parts) == len(scratches) and _still_applies(parts):
            _carry_out(parts)
        _end_turns(parts)
    return True


def _still_applies(parts: Sequence[Part]) -> bool:
    """Not if somebody has since deleted the new files, or put a whole set in their place."""
    waiting = [(part, name) for part, name in _moves(parts) if part.ready(name).exists()]
    restored = any(name in part.records and part.final(name).exists() for part, name in waiting)
    return bool(waiting) and not (restored and len(waiting) < len(list(_moves(parts))))


def _moves(parts: Sequence[Part]) -> Iterator[tuple[Part, str]]:
    """Records come last, and that of a folder after those of the folders in it."""
    yield from ((part, name) for part in parts for name in part.files)
    inner_first = sorted(parts, key=lambda part: -len(part.scratch.parts))
    yield from ((part, name) for part in inner_first for name in part.records)


def _carry_out(parts: Sequence[Part]) -> None:
    """It may be stopped at any point, and begun again."""
    waiting = [(part, name) for part, name in _moves(parts) if part.ready(name).exists()]
    records = [(part, name) for part, name in waiting if name in part.records]
    outdated = [(part, name) for part in parts for name in part.outdated]
    for part, name in records[::-1] + outdated:
        if part.final(name).is_file():
            part.final(name).replace(part.old(name))
    for moves in (waiting[: len(waiting) - len(records)], records):
        for part in parts:
            sync_folder(part.scratch.parent)
        for part, name in moves:
            part.ready(name).replace(part.final(name))


def _undo(parts: Sequence[Part]) -> None:
    """The new files go back to wait, so that the plan still holds if this is stopped too."""
    moves = list(_moves(parts))
    for part, name in reversed(moves):
        if not part.ready(name).exists():
            part.final(name).replace(part.ready(name))
    outdated = [(part, name) for part in parts for name in part.outdated]
    for part, name in outdated + moves:
        if os.path.lexists(part.old(name)) and not part.final(name).exists():
            part.old(name).replace(part.final(name))


def _keep_copy(path: Path, backup: Path) -> None:
    # The old file stays in place until the new one replaces it, so that neither is ever missing.
    if path.exists():
        try:
            backup.hardlink_to(path)
        except OSError:
            shutil.copy2(path, backup)
