import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from metapop._support import _memory, check_memory, free_memory, size_text
from metapop.errors import DataError

MB = 10**6
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has these limits")


@pytest.fixture
def system(tmp_path, monkeypatch):
    """A machine with 8 GB free, and a function that writes its /proc/self and its cgroups."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=8000 * MB))
    monkeypatch.setattr(_memory, "_process_limits", list)
    monkeypatch.setattr(_memory, "_PROCESS", tmp_path)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n".replace("HERE", tmp_path.as_posix()))

    return write


def test_without_other_limits_the_machine_says_what_is_free(system):
    assert free_memory() == 8000 * MB
    check_memory(7100 * MB, "This", "Do less.", DataError)
    with pytest.raises(DataError) as refusal:
        check_memory(7300 * MB, "This", "Do less.", DataError)
    assert str(refusal.value).startswith("This would take 7.3 GB, and 8.0 GB of memory is free, ")
    assert str(refusal.value).endswith("too little to spare. Do less.")


@linux_only
def test_the_limit_of_a_job_binds_its_steps_and_cached_files_count_as_free(system):
    system(
        {
            "cgroup": "0::/job/step",
            "mountinfo": "30 20 0:26 / HERE/groups rw shared:4 - cgroup2 cgroup2 rw,nsdelegate",
            "groups/job/step/memory.max": "max",
            "groups/job/step/memory.current": 100 * MB,
            "groups/job/memory.max": 1000 * MB,
            "groups/job/memory.current": 900 * MB,
            "groups/job/memory.stat": f"anon 5\nactive_file {50 * MB}\ninactive_file {150 * MB}",
        }
    )
    assert free_memory() == 300 * MB
    with pytest.raises(DataError, match="300 MB of memory is free under .* 1.0 GB .*cgroup"):
        check_memory(400 * MB, "This", "Do less.", DataError)


@linux_only
@pytest.mark.parametrize(("own", "above"), [(500 * MB, 500 * MB), (2**63 - 4096, 500 * MB)])
def test_a_container_with_the_older_cgroups_finds_its_limit_at_the_mount(system, own, above):
    system(
        {
            "cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n0::/",
            "mountinfo": "40 36 0:36 /docker/abc HERE/memory ro - cgroup cgroup rw,memory",
            "memory/memory.limit_in_bytes": own,
            "memory/memory.usage_in_bytes": 450 * MB,
            "memory/memory.stat": f"inactive_file 1\nhierarchical_memory_limit {above}\n"
            f"total_inactive_file {70 * MB}",
        }
    )
    assert free_memory() == 120 * MB


@linux_only
@pytest.mark.parametrize(("kind", "used", "flag"), [("AS", "vms", "-v"), ("DATA", "data", "-d")])
def test_what_is_said_to_be_free_under_a_ulimit_can_be_had_and_no_more(kind, used, flag):
    script = f"""
import resource, psutil, pytest
from metapop._support import check_memory, free_memory
from metapop.errors import DataError
resource.setrlimit(resource.RLIMIT_{kind}, (psutil.Process().memory_info().{used} + 10**8,) * 2)
bytes(int(0.95 * free_memory()))
with pytest.raises(MemoryError):
    bytes(int(1.05 * free_memory()))
with pytest.raises(DataError, match="ulimit {flag}"):
    check_memory(2e8, "This", "Do less.", DataError)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_small_work_does_not_ask_the_system(monkeypatch):
    asked = []
    monkeypatch.setattr(_memory, "_tightest", lambda: asked.append(True) or (10**12, ""))
    check_memory(MB, "This", "Do less.", DataError)
    assert not asked
    check_memory(100 * MB, "This", "Do less.", DataError)
    assert asked


def test_sizes_are_in_units_that_fit():
    sizes = [0, 999, 8000, 999_600, 32_100_000, 3e8, 6.7e9, 4e15]
    texts = ["0 bytes", "999 bytes", "8.0 kB", "1.0 MB", "32.1 MB", "300 MB", "6.7 GB", "4,000 TB"]
    assert [size_text(size) for size in sizes] == texts
