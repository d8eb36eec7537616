"""The engine runs wherever it is installed, and never runs old code."""

import shutil
import sys

import pytest

from tests.engine.kernels.test_kernels import ROOT, compiled_anew, python

SMALL = (
    "from metapop.engine._kernels._compiling import entry\n@entry\ndef double(x): return 2 * x\n"
)
RUN = "import small; assert small.double(2) == 4"


def test_the_cache_survives_a_read_only_install_two_processes_and_damage(tmp_path):
    """A small kernel stands in for the real ones, which take long to compile."""
    install, cache = tmp_path / "install", tmp_path / "cache"
    install.mkdir()
    (install / "small.py").write_text(SMALL)
    # A file in the way stops even root, whom permissions do not.
    (install / "__pycache__").write_text("")

    def start():
        folders = dict.fromkeys(["METAPOP_CACHE", "XDG_CACHE_HOME"], str(cache))
        return python(RUN, install, **folders)

    assert any([compiled_anew(process) for process in [start(), start()]])  # noqa: C419
    assert not compiled_anew(start())
    for path in cache.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert compiled_anew(start())
    assert not compiled_anew(start())
    shutil.rmtree(cache)
    cache.write_text("")
    assert compiled_anew(start())


@pytest.fixture
def install(tmp_path):
    (tmp_path / "small.py").write_text(SMALL)
    return tmp_path


def started(code, install, **settings):
    places = {"XDG_CACHE_HOME": str(install / "theirs"), "PYTHONPATH": str(ROOT)}
    return python(code, install, **places | settings)


def test_nothing_is_kept_in_a_folder_that_lacks_the_fingerprint(install):
    (install / "blocked").write_text("")
    assert compiled_anew(started(RUN, install, METAPOP_CACHE=str(install / "blocked")))
    assert not list(install.rglob("*.nb?"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no password file")
def test_a_user_with_no_home_can_run_it(install):
    homeless = """
import os, pwd
for name in ("HOME", "METAPOP_CACHE", "XDG_CACHE_HOME"):
    os.environ.pop(name, None)
pwd.getpwuid = {}.__getitem__
"""
    assert compiled_anew(started(homeless + RUN, install))
    assert {path.name for path in install.iterdir()} <= {"small.py", "__pycache__"}
    assert not list(install.rglob("*.nb?"))


def test_it_runs_if_numbas_private_cache_changes(install):
    gone = "import numba.core.caching as caching; del caching.Cache.cache_path\n"
    assert compiled_anew(started(gone + RUN, install, METAPOP_CACHE=str(install / "cache")))
