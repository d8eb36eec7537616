import logging
import sys

import pytest

from metapop import MetapopWarning, region_graph
from metapop._support import _progress
from metapop._support._messages import did_you_mean, listing
from metapop._support._settings import bundled, cache_folder, offline


def test_only_a_near_name_is_offered():
    known = ["Wuhan", "武汉", 420100]
    assert did_you_mean("WUHN", known) == " Did you mean 'Wuhan'?"
    assert did_you_mean("武漢", known) == " Did you mean '武汉'?"
    assert did_you_mean("Paris", known) == ""


def test_a_long_list_is_counted():
    assert listing(range(1203), 3) == "0, 1, 2 and 1,200 more"
    assert listing("abc", 3) == "a, b, c"


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(MetapopWarning) as caught:
        region_graph({"A": 1, "B": 1}, [("A", "B", 1)] * 2)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal_and_never_nests(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", -1)
    with _progress.progress("Outer", 2) as outer, _progress.progress("Inner", 2) as inner:
        outer()
        inner()
    out, err = capsys.readouterr()
    assert (out, "Outer" in err, "Inner" in err) == ("", terminal, False)


def test_a_notice_goes_to_the_log_if_that_is_on(capsys, caplog, monkeypatch):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)  # a notebook's test may load it
    _progress.notice("unheard")
    with caplog.at_level(logging.INFO, "metapop"):
        _progress.notice("heard")
    assert (caplog.messages, capsys.readouterr().err) == (["heard"], "")


def test_settings_come_from_the_environment(monkeypatch, tmp_path):
    for text, expected in {"1": True, "yes": True, "": False, "0": False, "False": False}.items():
        monkeypatch.setenv("METAPOP_OFFLINE", text)
        assert offline() is expected
    monkeypatch.setenv("METAPOP_CACHE", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert cache_folder() == tmp_path and bundled("example/regions.csv").is_file()
