"""Kill a write at each of its file operations in turn, and check what is left.

Run as `python -m tests.support.killed_writes FOLDER`, since an audit hook cannot be taken off
again. Each write is forked from this one process, which spares it the imports.
"""

import itertools
import json
import os
import re
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely

import metapop as mp
from metapop._support import finish_writes, staged_folder
from metapop.graph import graph_files
from metapop.scenario import last_record, output_folder

CHANGES = {"os.rename", "os.link", "os.mkdir", "os.remove", "os.rmdir", "os.chmod", "os.utime"}
SCRATCH = re.compile("(?<=metapop-)[0-9a-f]+")
rng = np.random.default_rng(10)


def killed_at(step, write, *arguments):
    """Write in a child that is killed just before that change. Tell whether it came to one."""
    count, way = itertools.count(), rng.choice([signal.SIGKILL, signal.SIGTERM])

    def hook(event, details):
        changes = event in CHANGES or (event == "open" and details[2] & os.O_CREAT)
        if changes and next(count) == step:
            signal.raise_signal(way)

    if not (child := os.fork()):
        sys.addaudithook(hook)
        try:
            write(*arguments)
            os._exit(0)
        finally:
            os._exit(1)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, -way)
    return code != 0


def content(path):
    """Some versions of HDF5 put the time in a file, so a result is known by its numbers."""
    return mp.load_result(path)["I"].to_csv() if path.name == "run.nc" else path.read_bytes()


def files(folder):
    """What a user sees, and copies with `cp -rL folder/*`."""
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {
        name: content(path)
        for name, path in found.items()
        if ".metapop-" not in name and path.is_file()
    }


def kills(place, prepare, write, stride=1):
    """Yield the folder after each kill, and its files before a write and after a whole one."""
    before, work = place / "before", place / "work"
    (before / "out").mkdir(parents=True)
    prepare(before / "out")

    def afresh():
        shutil.rmtree(work, ignore_errors=True)
        return shutil.copytree(before, work, symlinks=True) / "out"

    write(afresh())
    old, new, seen = files(before / "out"), files(work / "out"), set()
    step = 0
    while killed_at(step, write, afresh()):
        names = [path.relative_to(work).as_posix() for path in work.rglob("*")]
        # Most steps only fill or empty a scratch folder, and a sample of those is enough.
        step += 1 if any(".metapop-plan" in name for name in names) else rng.integers(1, stride + 1)
        state = frozenset(SCRATCH.sub("", name) for name in names)
        if state in seen:  # the last operation changed nothing, or only a mode or a time
            continue
        seen.add(state)
        # The copy shows that a stopped write can be finished under another path.
        shutil.rmtree(place / "copy", ignore_errors=True)
        yield shutil.copytree(work, place / "copy", symlinks=True) / "out", old, new
        write(work / "out")
        assert files(work / "out") == new
        assert not list(work.rglob(".metapop-*"))
    assert len(seen) > 4


def graph(coupling, shapes):
    people = dict(zip("ABC", rng.integers(1000, 2000, 3).tolist(), strict=True))
    G = mp.region_graph(people, [("A", "B", rng.random()), ("B", "C", 2)], coupling=coupling)
    if shapes:
        nx.set_node_attributes(G, {key: shapely.Point(rng.random(2)) for key in G}, "geometry")
    return G


def check_graph(place, earlier, later, linked=False):
    def prepare(folder):
        if earlier is not None:
            mp.write_graph(earlier, folder)
        if linked:
            (folder / "flows.csv").rename(folder.parent / "kept.csv")
            (folder / "flows.csv").symlink_to("../kept.csv")

    found = set()
    for folder, old, new in kills(place, prepare, lambda f: mp.write_graph(later, f), stride=5):
        assert files(folder) in (old, new) or "graph.json" not in files(folder)
        try:
            G = mp.read_graph(folder)
        except mp.DataError:
            assert earlier is None and not files(folder)
            found.add(False)
            continue
        assert files(folder) in (old, new)
        found.add(files(folder) == new)
        meant = later if files(folder) == new else earlier
        assert G.graph["coupling"] == meant.graph["coupling"]
        assert dict(G.nodes) == dict(meant.nodes) and dict(G.edges) == dict(meant.edges)
        assert (folder / "flows.csv").is_symlink() == linked
    assert found == {False, True}


def check_result(place):
    model, G = mp.models.SI(beta=0.4), graph("counts", False)
    earlier, later = (mp.simulate(G, model, initial={"A": {"I": 1}}, days=n) for n in (2, 3))
    writes = (lambda folder: earlier.save(folder / "run.nc"), lambda f: later.save(f / "run.nc"))
    found = {len(mp.load_result(f / "run.nc")["I"]) for f, *_ in kills(place, *writes)}
    assert found == {3, 4}


def check_output_folder(place):
    def writer(*names):
        content = rng.bytes(8)

        def write(folder):
            with output_folder(folder, [], list) as stage:
                (stage.path / "graph").mkdir()
                for name in (*names, "arrival.csv", "graph/flows.csv", "graph/graph.json"):
                    (stage.path / name).write_bytes(content)
                (stage.path / "run.json").write_text(json.dumps({"outputs": names}))

        return write

    for folder, old, new in kills(place, writer("chance.png"), writer("result.nc")):
        assert files(folder) in (old, new) or "run.json" not in files(folder)
        if rng.random() < 0.5:
            assert last_record(folder, "outputs", list) in (["chance.png"], ["result.nc"])
        else:  # the reader of the inner folder finishes it too
            graph_files(folder / "graph")
        assert files(folder) in (old, new)


def check_second_kill(place):
    """A failure is undone, or a kill is made good, and that is killed too."""

    def write(folder, content, fails=False):
        replace = Path.replace

        def fail_at_record(source, target):
            if fails and source.parent.name == "ready" and target.name == "record":
                raise PermissionError
            return replace(source, target)

        with pytest.MonkeyPatch.context() as patch, suppress(mp.DataError):
            patch.setattr(Path, "replace", fail_at_record)
            with staged_folder(folder, records=["record"]) as stage:
                for name in ("a", "b", "record"):
                    (stage / name).write_bytes(content)

    wholes = [dict.fromkeys(("a", "b", "record"), content) for content in (b"old", b"new")]
    for step in itertools.count():
        write(folder := place / str(step), b"old")
        if not killed_at(step, write, folder, b"new", True):
            break
        for again in itertools.count():
            assert files(folder) in wholes or "record" not in files(folder)
            if not (folder / ".metapop-plan").exists() or not killed_at(
                again, finish_writes, folder
            ):
                break
        assert files(folder) in wholes
    assert files(folder) == wholes[0]


CASES = {
    "first graph": lambda place: check_graph(place, None, graph("rates", False)),
    "shapes go": lambda place: check_graph(place, graph("counts", True), graph("rates", False)),
    "shapes come, and the flows are linked": lambda place: check_graph(
        place, graph("counts", False), graph("rates", True), linked=True
    ),
    "result": check_result,
    "output folder": check_output_folder,
    "second kill": check_second_kill,
}

if __name__ == "__main__":
    os.fsync = lambda _: None  # it is slow, and matters only in a power cut
    for name, check in CASES.items():
        check(Path(sys.argv[1], name))
        print(name, flush=True)
