import pytest


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def no_pictures(monkeypatch):
    """Write empty files in place of maps and reports, which take most of a small run's time."""
    monkeypatch.setattr("metapop.plot.arrival_map", lambda *_, **__: None)
    monkeypatch.setattr("metapop.plot.report", lambda _, path, **__: path.touch())
    monkeypatch.setattr("metapop.plot.save_figure", lambda _, path: path.touch())
