"""The report as a file. test_browser.py has what its script does."""

import re
from html import unescape

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import metapop as mp
from metapop import plot
from metapop.plot._common._delays import Delays, delay_text
from tests.plot import cases


def text_of(runs, folder, **options):
    page = plot.report(runs, folder / "report.html", **options).read_text(encoding="utf-8")
    body = page[page.index("<body>") : page.index("<script id")]
    return unescape(re.sub(r"(<[^>]*>\s*)+", "|", body))


def test_the_page_states_the_model_and_what_differs_between_alternatives(tmp_path):
    text = text_of(cases.alternatives(), tmp_path, notes=["Made-up flows"])
    assert "S -> I: beta * S * I / N" in text
    assert "|Parameters|beta = 0.5\ngamma = 0.2|" in text
    assert "|Interventions|none|travel × 0.1 everywhere, from 2 Jan 2020|travel × 0 " in text
    assert "|Notes|Made-up flows|" in text


@pytest.mark.parametrize("keep", [None, mp.Result.arrival])
def test_a_parameter_that_varies_by_run_is_given_as_its_range(keep, tmp_path):
    assert "beta = 0 to 0.5, by run" in text_of(cases.ensemble(keep), tmp_path)


def test_the_runs_warnings_are_on_the_page(tmp_path):
    with pytest.warns(mp.MetapopWarning) as caught:
        result = cases.simulator(interventions=[mp.Intervention("2030-01-01", travel=0)]).run()
    assert f"|Warnings|{caught[0].message}|" in text_of(result, tmp_path)


def test_alternatives_are_matched_by_key_not_by_position(tmp_path):
    G = cases.chain()
    backwards = mp.region_graph(cases.squares("ABCD")[::-1], list(G.edges(data="flow")))
    same = cases.simulator(backwards, initial={"A": {"I": 20}}).run()
    text = text_of({"One": cases.result(), "Other": same}, tmp_path)
    assert "|Median delay, days|0|Reached later|0|Reached on the same day|2|" in text


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), min_size=1), st.integers(0, 40))
def test_delays_bound_what_longer_runs_would_have_shown(days, end):
    before, after = np.array(days, float).T
    seen = [np.where(each <= end, each, np.nan) for each in (before, after)]
    delays = Delays.between(seen[0], end, seen[1], end)
    known = (before <= end) | (after <= end)
    assert (np.isnan(delays.least) == ~known).all()
    assert ((delays.least <= after - before) & (after - before <= delays.most))[known].all()
    if (before <= end).any():
        least, most = delays.median(np.ones(len(days), bool))
        assert least <= np.median((after - before)[before <= end]) <= most


def test_a_delay_says_as_much_as_is_known():
    bounds = [(3, 3), (-2, -2), (0, 0), (5, np.inf), (-np.inf, -4), (np.nan, np.nan)]
    assert [delay_text(*b) for b in bounds] == ["+3", "−2", "0", "+5 or more", "−4 or less", "–"]


def test_a_refused_report_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "report.html"
    path.write_bytes(b"old")
    other = cases.simulator(cases.chain("ABCE")).run()
    with pytest.raises(mp.DataError, match="only one of them has 'D'"):
        plot.report({"One": cases.result(), "Other": other}, path)
    with pytest.raises(mp.DataError, match="at least one result"):
        plot.report({}, path)
    with pytest.raises(mp.DataError, match="html"):
        plot.report(cases.result(), tmp_path / "flows.csv")
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"old")]


def test_the_baseline_is_called_so_once(tmp_path):
    text = text_of({"Baseline": cases.result(), "Again": cases.result()}, tmp_path)
    assert "|Baseline|Again|Regions reached|" in text
