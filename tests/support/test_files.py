"""Whatever stops a write, the old files stay whole."""

import errno
import json
import os
import signal
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import metapop as mp
from metapop import DataError
from metapop._support import _commit, finish_writes, read_whole
from metapop._support._files import staged_file, staged_folder

OLD = {"a.txt": b"old a", "b.txt": b"old b", "stale.txt": b"stale"}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and permissions")


@pytest.fixture
def folder(tmp_path):
    for name, content in OLD.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


def write(folder, content=b"new", **options):
    with staged_folder(folder, outdated=["stale.txt"], **options) as stage:
        for name in ("a.txt", "added.txt", "b.txt"):
            (stage / name).write_bytes(content)


@contextmanager
def an_ordinary_user():
    """Permissions do not bind root."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


def test_new_files_replace_old_ones_and_others_stay(folder):
    (folder / "mine.txt").write_bytes(b"mine")
    write(folder)
    new = dict.fromkeys(["a.txt", "added.txt", "b.txt"], b"new")
    assert contents(folder) == new | {"mine.txt": b"mine"}


def test_a_file_gets_its_folders_and_the_usual_permissions(folder):
    with staged_file(folder / "x" / "y.csv") as stage:
        assert stage.name == "y.csv"  # writers choose their format by the suffix
        stage.write_bytes(b"new")
    assert contents(folder / "x") == {"y.csv": b"new"}
    assert (folder / "x" / "y.csv").stat().st_mode == (folder / "a.txt").stat().st_mode


@posix
def test_a_disk_that_fills_up(folder):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(DataError, match="cannot write to .*Earlier files are unchanged"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
        try:
            write(folder, b"x" * 5000)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(folder) == OLD


def test_a_full_disk_that_shows_only_when_flushed(folder, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(DataError, match="No space left on device"):
        write(folder)
    assert contents(folder) == OLD


@posix
def test_a_read_only_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    folder.chmod(0o555)
    try:
        with pytest.raises(DataError, match="Permission denied"), an_ordinary_user():
            write(Path())
    finally:
        folder.chmod(0o755)
    assert contents(folder) == OLD


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("moves", [0, 1, 2])
@pytest.mark.parametrize("failure", [KeyboardInterrupt, PermissionError])
def test_a_stop_between_two_files_brings_all_the_old_ones_back(
    folder, monkeypatch, failure, moves, links
):
    replace, count = Path.replace, iter(range(100))

    def stop_once(source, target):
        if next(count) == moves:
            raise failure
        return replace(source, target)

    def no_links(*_):
        raise OSError("this file system has no hard links")

    monkeypatch.setattr(Path, "replace", stop_once)
    if not links:
        monkeypatch.setattr(Path, "hardlink_to", no_links)
    with pytest.raises(DataError if failure is PermissionError else failure):
        write(folder)
    assert contents(folder) == OLD


def test_a_process_that_dies_while_writing(folder):
    script = (
        "import os, sys\nfrom metapop._support._files import staged_file\n"
        "with staged_file(sys.argv[1]) as stage:\n    stage.write_bytes(b'ha'); os._exit(9)"
    )
    run = subprocess.run([sys.executable, "-c", script, folder / "a.txt"], check=False)
    assert run.returncode == 9
    assert OLD.items() <= contents(folder).items()


def test_a_folder_in_the_way(folder):
    (folder / "added.txt").mkdir()
    with pytest.raises(DataError, match="cannot write"):
        write(folder)
    assert contents(folder) == OLD | {"added.txt": None}
    with pytest.raises(DataError, match="cannot write to .*a.txt"):
        write(folder / "a.txt")


@pytest.mark.parametrize("name", ["b.txt", "stale.txt", "x/../b.txt"])
def test_an_input_is_neither_replaced_nor_removed(folder, name):
    (folder / "x").mkdir()
    with pytest.raises(DataError, match="is an input, and the output would overwrite it"):
        write(folder, inputs=[folder / "gone.txt", folder / name])
    assert contents(folder) == OLD | {"x": None}


@posix
def test_an_input_is_known_through_a_link(folder, tmp_path_factory):
    link = tmp_path_factory.mktemp("elsewhere") / "link"
    link.symlink_to(folder)
    with pytest.raises(DataError, match="is an input"):
        write(link, inputs=[folder / "a.txt"])
    assert contents(folder) == OLD


@posix
def test_a_kill_at_any_step_leaves_the_old_or_the_new_and_the_write_can_be_repeated(tmp_path):
    command = [sys.executable, "-m", "tests.support.killed_writes", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert done.returncode == 0, done.stdout + done.stderr


def stopped(folder, monkeypatch):
    """Leave a write as a kill would, after `a.txt` has moved and before `b.txt` has."""
    replace = Path.replace

    def only_a(source, target):
        if source.parent.name == "ready" and target.name != "a.txt":
            raise PermissionError
        return replace(source, target)

    def no_way_back(_):
        raise PermissionError

    with monkeypatch.context() as patch, pytest.raises(DataError, match="stopped part-way"):
        patch.setattr(Path, "replace", only_a)
        patch.setattr(_commit, "_undo", no_way_back)
        write(folder, records=["b.txt"])
    assert (folder / "a.txt").read_bytes() == b"new" and not (folder / "b.txt").exists()


def test_a_later_write_of_one_file_is_not_undone_by_a_stopped_one(folder, monkeypatch):
    stopped(folder, monkeypatch)
    with staged_file(folder / "added.txt") as stage:
        stage.write_bytes(b"later")
    assert contents(folder) == {"a.txt": b"new", "added.txt": b"later", "b.txt": b"new"}


def test_files_restored_from_a_backup_are_not_mixed_with_a_stopped_write(folder, monkeypatch):
    stopped(folder, monkeypatch)
    for name, content in OLD.items():
        (folder / name).write_bytes(content)
    finish_writes(folder)
    assert contents(folder) == OLD


def test_a_plan_cannot_reach_outside_its_folder(folder, monkeypatch):
    stopped(inner := folder / "inner", monkeypatch)
    path = inner / ".metapop-plan" / "plan.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"outdated": ["../a.txt"]}))
    with pytest.raises(DataError, match="its plan is damaged"):
        finish_writes(inner)
    assert OLD.items() <= contents(folder).items()


def test_abandoned_scratch_goes_and_that_of_a_running_write_stays(folder):
    (folder / ".metapop-0123456789ab" / "new").mkdir(parents=True)
    (folder / ".metapop-notes").mkdir()
    with staged_file(folder / "outer.txt") as outer:
        outer.write_bytes(b"outer")
        write(folder)
        with ThreadPoolExecutor() as other_thread:
            other_thread.submit(write, folder).result()
    assert contents(folder)["outer.txt"] == b"outer"
    assert [path.name for path in folder.glob(".*")] == [".metapop-notes"]


@posix
@pytest.mark.parametrize("cause", ["no locks", "another machine"])
def test_where_a_lock_proves_nothing_scratch_stays_for_a_day(folder, monkeypatch, cause):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    if cause == "no locks":
        monkeypatch.setattr("fcntl.flock", no_locks)
    (lock := folder / ".metapop-0123456789ab" / "lock").parent.mkdir()
    lock.write_text("one machine")
    monkeypatch.setattr("platform.node", lambda: "one machine" if cause == "no locks" else cause)
    write(folder)
    assert lock.exists()
    os.utime(lock, (0, lock.stat().st_mtime - 90_000))
    write(folder)
    assert not list(folder.glob(".*"))


def test_writers_take_turns_and_a_reader_never_sees_a_mix(folder):
    names, done = ("a.txt", "added.txt", "b.txt"), threading.Event()

    def read():
        try:
            return {(folder / name).read_bytes() for name in names}
        except OSError:
            raise DataError("a file is missing") from None

    def writer(number):
        for turn in range(10):
            write(folder, b"%d %d" % (number, turn), records=["b.txt"])

    def reader():
        while not done.wait(0.001):
            assert len(read_whole(folder / "b.txt", read)) == 1

    write(folder)
    with ThreadPoolExecutor(4) as threads:
        reading = threads.submit(reader)
        try:
            list(threads.map(writer, range(3)))
        finally:
            done.set()
        reading.result()
    assert len(read()) == 1 and set(contents(folder)) == set(names)


def test_a_graph_that_is_replaced_while_it_is_read_is_read_again(tmp_path, monkeypatch):
    old, new = (mp.region_graph({"A": 100 * n, "B": 50}, [("A", "B", n)]) for n in (1, 2))
    mp.write_graph(old, tmp_path)
    read_bytes, waiting = mp.tables.read_bytes, [new]

    def overtaken(path):
        if path.name == "flows.csv" and waiting:
            mp.write_graph(waiting.pop(), tmp_path)
        return read_bytes(path)

    monkeypatch.setattr("metapop.tables.read_bytes", overtaken)
    G = mp.read_graph(tmp_path)
    assert (G.nodes["A"]["population"], G.edges["A", "B"]["flow"]) == (200, 2)


@posix
@pytest.mark.parametrize("several", [False, True])
def test_folders_are_synced_after_their_files_have_moved(folder, monkeypatch, several):
    inner, synced = folder / "inner", {}
    monkeypatch.setattr(
        os, "fsync", lambda fd: synced.update({os.fstat(fd).st_ino: contents(folder)})
    )
    with staged_folder(inner) as stage:
        for name in ("x", "y")[: 1 + several]:
            (stage / name).write_bytes(b"new")
    assert contents(folder).items() <= synced[inner.stat().st_ino].items()
    assert "inner" in synced[folder.stat().st_ino]


@posix
def test_a_file_keeps_its_mode_and_group(folder):
    group = max(os.getgroups(), default=os.getegid()) if os.geteuid() else 4242
    os.chown(folder / "a.txt", -1, group)
    (folder / "a.txt").chmod(0o640)
    os.utime(folder / "a.txt", (0, 0))
    write(folder)
    state = (folder / "a.txt").stat()
    assert (stat.S_IMODE(state.st_mode), state.st_gid) == (0o640, group)
    assert state.st_mtime > 0


@posix
def test_a_link_stays_and_its_file_is_written(folder, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    for name in ("a.txt", "stale.txt"):
        (folder / name).rename(elsewhere / name)
        (folder / name).symlink_to(elsewhere / name)
    write(folder)
    assert contents(elsewhere) == {"a.txt": b"new", "stale.txt": b"stale"}
    with staged_file(folder / "a.txt") as stage:
        stage.write_bytes(b"alone")
    assert (folder / "a.txt").is_symlink() and (elsewhere / "a.txt").read_bytes() == b"alone"


@posix
def test_two_links_to_one_file_and_a_pipe_are_refused(folder):
    (folder / "added.txt").symlink_to("a.txt")
    with pytest.raises(DataError, match="two of its files the same file"):
        write(folder)
    (folder / "added.txt").unlink()
    os.mkfifo(folder / "added.txt")
    with pytest.raises(DataError, match="added.txt: it is a device or a pipe"):
        write(folder)
    assert contents(folder) == OLD | {"added.txt": None}


@posix
def test_a_read_only_file_is_not_replaced_in_silence(folder, monkeypatch):
    monkeypatch.chdir(folder)
    for path in (folder, *folder.iterdir()):
        path.chmod(0o444 if path.name == "b.txt" else 0o777)
    with pytest.raises(DataError, match="b.txt: it is read-only"), an_ordinary_user():
        write(Path())
    assert contents(folder) == OLD
    if os.geteuid() == 0:
        with pytest.warns(mp.MetapopWarning, match="b.txt is read-only, but is being replaced"):
            write(folder)
        assert stat.S_IMODE((folder / "b.txt").stat().st_mode) == 0o444


@posix
def test_the_working_folder_is_written_to_where_those_above_it_are_barred(folder, monkeypatch):
    (inner := folder / "inner").mkdir()
    inner.chmod(0o777)
    folder.chmod(0o700)
    monkeypatch.chdir(inner)
    with an_ordinary_user():
        write(Path("out"))
    assert set(contents(inner / "out").values()) == {b"new"}


def test_a_failed_write_takes_away_the_folders_that_it_made(folder):
    with pytest.raises(ZeroDivisionError), staged_folder(folder / "x" / "y"):
        raise ZeroDivisionError
    assert contents(folder) == OLD


@posix
def test_a_command_that_is_terminated_leaves_no_scratch(folder):
    script = """
import signal, sys
from metapop._support import staged_file
from metapop.cli._app import app, main

@app.command()
def stopped():
    with staged_file(sys.argv[1]) as stage:
        stage.write_bytes(b"half")
        signal.raise_signal(signal.SIGTERM)

main(["stopped"])
"""
    done = subprocess.run([sys.executable, "-c", script, folder / "a.txt"], capture_output=True)
    assert done.returncode == -signal.SIGTERM, done.stderr
    assert contents(folder) == OLD


def test_a_failure_of_a_write_inside_another_names_the_users_folder(folder):
    with (
        pytest.raises(DataError, match="No space") as refusal,
        staged_folder(folder) as stage,
        staged_file(stage / "a.txt"),
    ):
        raise OSError(errno.ENOSPC, "No space left")
    assert str(refusal.value).startswith(f"cannot write to {folder}: ")
