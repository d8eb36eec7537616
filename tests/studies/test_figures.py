"""Every figure of the four studies against an independent computation in plain SciPy."""

import pytest
from pytest import approx

from metapop.studies import _arrival, _hubei
from tests.studies import plain


def near(value):
    return approx(value, rel=0.005)


@pytest.mark.parametrize("name", ["arrival", "hubei", "henan", "chongqing"])
def test_every_figure_is_what_plain_scipy_gives(study, name):
    ours = study(name).table["ours"].drop("Refit: warnings", errors="ignore")
    assert ours.to_dict() == approx(getattr(plain, name)(), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("arrival", "^k$|outflow|Correlation|without|through 12|R0|Prison"),
        ("hubei", "Stage 1: Wuhan|times rho|Stage 2: cities"),
        ("henan", "^Final size($| with C0)|Day of the peak"),
    ],
)
def test_figures_that_follow_from_a_paper_are_the_papers(study, name, pattern):
    rows = study(name).table.filter(regex=pattern, axis=0)
    assert len(rows) >= 3
    assert list(rows["ours"]) == near([float(text.replace(",", "")) for text in rows["paper"]])


def test_the_papers_own_table_has_the_error_that_our_note_quotes(study):
    assert study("arrival").table.at["beta 0.2159: mean error, days", "paper"] == "2.24"


def test_mean_shares_put_every_province_within_two_days_of_the_paper():
    G = _arrival.graph()
    for beta in _arrival.BETAS:
        assert _arrival.days_apart(_arrival.forecast(G, float(beta))["expected"], beta).max() <= 2


def test_hubeis_third_stage_city_by_city():
    paper = _hubei.cities()
    ours = _hubei.reproduction_numbers(_hubei.simulator().run())["Rc3"].set_axis(paper["name_en"])
    gap = (ours - paper["Rc3"].to_numpy()).abs()
    assert list(gap[["Huangshi", "Tianmen"]]) == approx([0.21, 0.21], abs=0.005)
    assert gap.drop(["Huangshi", "Tianmen"]).max() < 0.07
    assert list(ours[["Ezhou", "Xiantao"]]) == near([1.04, 1.03])


def test_the_henan_refit_reports_that_delta_has_no_effect(study):
    assert "delta has no effect" in study("henan").table.at["Refit: warnings", "note"].replace(
        "'", ""
    )


def test_stopping_travel_sooner_leaves_chongqing_fewer_cases(study):
    early, late, never = study("chongqing").table.filter(like="from travel", axis=0)["ours"]
    assert 0 < early < late < never
