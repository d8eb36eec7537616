"""Each picture is shown once in a notebook, and is left to `plt.show()` in a script."""

import matplotlib.pyplot as plt
import pytest

from metapop import plot
from tests.plot import cases

CELLS = [
    "plot.spread_map(result, dates=days)",
    "figure = plot.spread_map(result, dates=days)",
    "plot.spread_map(result, dates=days); plt.show()",
    "plot.choropleth(result, 'population').figure",
    "plot.curves(result)",
]


def test_a_notebook_shows_each_picture_once(scratch, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(scratch))
    nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
    start = """
%matplotlib inline
import matplotlib.pyplot as plt, metapop as mp
from metapop import plot
result, days = mp.load_result("run.nc"), ["2020-01-09"]
"""
    cases.result().save("run.nc")
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, [start, *CELLS])))
    nbclient.NotebookClient(book, kernel_name="python3").execute()
    shown = [sum("image/png" in out.get("data", {}) for out in cell.outputs) for cell in book.cells]
    assert shown == [0, *[1] * len(CELLS)]


def test_elsewhere_a_figure_stays_open_and_a_file_leaves_none(scratch):
    plot.report(cases.result(), "report.html")
    plot.animate(cases.result(), "film.gif", dates=["2020-01-09"])
    assert plt.get_fignums() == []
    figure = plot.spread_map(cases.result(), dates=["2020-01-09"])
    figure._repr_mimebundle_()  # as IPython in a terminal may
    assert plt.get_fignums() == [figure.number]
