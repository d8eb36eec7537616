"""How much more memory this process can have, and the refusal of work that needs more."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from metapop.errors import MetapopError

# Asking the system takes a millisecond, which is as long as work of this size.
_TOO_SMALL_TO_ASK = 4_000_000
_PROCESS = Path("/proc/self")
# For each kind of cgroup: the files of its limit and of its use, and the prefix in its statistics.
_CGROUP_FILES = {
    "cgroup2": ("memory.max", "memory.current", ""),
    "cgroup": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}


def free_memory() -> int:
    """Return the bytes that are left under the tightest limit on this process."""
    return _tightest()[0]


def check_memory(needed: float, what: str, advice: str, error: type[MetapopError]) -> None:
    """Refuse work that needs over 90% of the free memory, in bytes that it has yet to ask for.

    The message is "`what` would take 2.0 GB, and 300 MB of memory is free. `advice`".
    """
    if needed <= _TOO_SMALL_TO_ASK:
        return
    free, limit = _tightest()
    if needed > 0.9 * free:
        close = ", which leaves too little to spare" if needed <= free else ""
        raise error(
            f"{what} would take {size_text(needed)}, and {size_text(free)} of memory is "
            f"free{limit}{close}. {advice}"
        )


@contextmanager
def shortage_reported(what: str, advice: str, error: type[MetapopError]) -> Iterator[None]:
    """Put `error` in place of a MemoryError, in work whose needs are not all known beforehand."""
    try:
        yield
    except MemoryError:
        raise error(f"there is not enough memory for {what}{_tightest()[1]}. {advice}") from None


def size_text(size: float) -> str:
    """Return bytes as "300 MB" or "6.7 GB"."""
    units = ["bytes", "kB", "MB", "GB", "TB"]
    while size >= 999.5 and len(units) > 1:
        size, units = size / 1000, units[1:]
    return f"{size:,.{int(size < 99.95 and units[0] != 'bytes')}f} {units[0]}"


def _tightest() -> tuple[int, str]:
    """Return the bytes that are free, and words for the limit if it is not the machine's."""
    import psutil

    rooms = [(psutil.virtual_memory().available, "")]
    for name, limit, used in (*_process_limits(), *_cgroup_limits()):
        rooms.append((max(0, limit - used), f" under the limit of {size_text(limit)} on {name}"))
    return min(rooms)


def _process_limits() -> Iterator[tuple[str, int, int]]:
    if sys.platform == "win32" or sys.platform == "darwin":  # macOS does not enforce them
        return
    import resource

    import psutil

    for kind, measure, name in (
        (resource.RLIMIT_AS, "vms", "this process's address space (ulimit -v)"),
        (resource.RLIMIT_DATA, "data", "this process's data (ulimit -d)"),
    ):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            yield name, limit, getattr(psutil.Process().memory_info(), measure, 0)


def _cgroup_limits() -> Iterator[tuple[str, int, int]]:
    for kind, folder in _cgroups():
        limit_file, use_file, prefix = _CGROUP_FILES[kind]
        with suppress(OSError, ValueError):  # a group with no limit says "max", or has no file
            limit, used = (int(_text(folder / name)) for name in (limit_file, use_file))
            figures = dict(re.findall(r"(\w+) (\d+)", _text(folder / "memory.stat")))
            # Only this figure tells of the groups above a container, which it cannot see.
            limit = min(limit, int(figures.get("hierarchical_memory_limit", limit)))
            cache = sum(
                int(figures.get(f"{prefix}{age}_file", 0)) for age in ("active", "inactive")
            )
            yield "this job or container (its cgroup)", limit, max(0, used - cache)


def _cgroups() -> Iterator[tuple[str, Path]]:
    """Yield the kind and folder of each group that counts this process's memory."""
    groups = {}
    for controllers, path in re.findall(r"(?m)^\d+:(.*?):(.*)$", _text(_PROCESS / "cgroup")):
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    mounts = r"(?m)^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$"
    for root, mount, kind, options in re.findall(mounts, _text(_PROCESS / "mountinfo")):
        if kind in groups and (kind == "cgroup2" or "memory" in options.split(",")):
            # A container's mount may start part of the way down.
            inside = groups[kind].is_relative_to(root)
            below = groups[kind].relative_to(root) if inside else PurePosixPath()
            for group in (below, *below.parents):
                yield kind, Path(mount, group)


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace")
    except OSError:
        return ""
