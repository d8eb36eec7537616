"""Observations meet the model as they were counted."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import metapop as mp
from tests.plain_cases import FIRST, SIR, one, unwarned

SIM = mp.Simulator(one(), SIR(beta=0.25), initial=FIRST, start="2023-12-31", days=91)
FREE = [mp.Free("I", 1, 1000), mp.Free("beta", 0.05, 1)]


@pytest.fixture(scope="module")
def daily():
    return SIM.run()["incidence(I)"].iloc[1:]


def assert_recovered(observed, quantity="incidence(I)", sim=SIM, **options):
    fitted = mp.fit(
        sim.replace(initial={"A": {"I": 5}}), observed, quantity, FREE, starts=1, **options
    )
    np.testing.assert_allclose(fitted.params["estimate"], [100, 0.25], rtol=1e-3)


@pytest.mark.parametrize("loss", ["least_squares", "poisson", "negative_binomial"])
def test_four_weekly_totals_give_the_true_values(daily, loss):
    assert_recovered(daily.resample("W").sum()[:4], period=7, loss=loss)


@pytest.mark.parametrize("unit", ["W", "M", "D"])
def test_a_period_index_says_which_days_it_totals(daily, unit):
    totals = daily.groupby(daily.index.to_period(unit)).sum()
    assert_recovered(totals)
    assert_recovered(totals.iloc[::-1].set_axis(pd.Index(list(totals.index[::-1]), dtype=object)))
    assert_recovered(totals.cumsum() + 100, "cumulative(I)")


def test_day_numbers_gaps_and_the_total_of_a_share_work_too(daily):
    weeks = daily["A"].resample("W").sum().set_axis(range(7, 92, 7)).rename(None)
    weeks.iloc[3] = np.nan
    G = mp.region_graph({"A": 1e6, "B": 1e6})
    sim = mp.Simulator(G, SIR, days=91)
    assert_recovered(weeks / 20, "1e5 * incidence(I) / N", sim, period=7)


def test_rows_at_uneven_gaps_total_the_days_since_the_row_before(daily):
    totals = SIM.run()["cumulative(I)"]
    reports = totals[totals.index.day_of_week < 5].diff()
    assert_recovered(reports, period="since_previous")
    with pytest.warns(mp.MetapopWarning, match="2024-01-01 are left out: no row before"):
        assert_recovered(reports.fillna(1e6), period="since_previous")


def test_a_file_may_say_that_its_dates_begin_their_weeks(daily, tmp_path):
    weeks = daily.resample("W").sum().shift(-6, "D").rename_axis("week_start")
    weeks.to_csv(tmp_path / "cases.csv")
    cases = mp.read_cases(tmp_path / "cases.csv")
    assert_recovered(cases, period=7)
    assert_recovered(cases.shift(6, "D"), period=7)
    for observed in (cases, daily.resample("MS").sum()):
        with pytest.warns(mp.MetapopWarning) as caught:
            mp.plot.curves(SIM.run(), "incidence(I)", observed=observed, period="since_previous")
        plt.close()
        assert "first days of their periods" in str(caught[0].message)


def test_the_advice_for_weekly_totals_names_the_period(daily):
    weeks = daily.resample("W").sum()
    with pytest.warns(mp.MetapopWarning) as caught:
        mp.fit(SIM, weeks, "incidence(I)", FREE[0], starts=1)
    assert "give period=7. If not, give period=1" in str(caught[0].message)
    assert_recovered(daily.iloc[::7], period=1)


def test_a_period_that_the_run_covers_in_part_is_left_out(daily):
    weeks = daily.resample("W-WED").sum()
    with pytest.warns(mp.MetapopWarning, match="partly outside.*2024-01-03, 2024-04-03"):
        assert_recovered(weeks, period=7)


def test_periods_that_overlap_are_named(daily):
    with pytest.warns(mp.MetapopWarning, match="periods of 7 days overlap"):
        assert_recovered(daily.rolling(7).sum(), period=7)


def test_a_level_by_period_is_that_of_its_last_day_unless_it_is_said_to_be_a_total():
    infected = SIM.run()["I"].iloc[1:]
    with pytest.warns(mp.MetapopWarning, match="compared with the quantity on its last day"):
        assert_recovered(infected.resample("W").last().to_period("W"), "I")
    assert_recovered(infected.resample("W").sum().to_period("W"), "I", period=7)


@pytest.mark.parametrize(
    ("quantity", "period", "message"),
    [
        *[("incidence(I)", bad, "Give the days") for bad in (0, 2.5, "week", True, [7], 10**30)],
        ("incidence(I)", 5, "periods of 7 days"),
        ("cumulative(I)", 7, "does not add up over days"),
        ("incidence(R) / incidence(I)", 7, "does not add up over days"),
    ],
)
def test_a_period_that_cannot_be_meant_is_refused(daily, quantity, period, message):
    with pytest.raises(mp.DataError, match=message):
        mp.fit(SIM, daily.resample("W").sum().to_period("W"), quantity, FREE, period=period)


def test_a_picture_has_each_total_as_a_mean_in_the_middle_of_its_period(daily):
    weeks = daily.resample("W").sum()
    for observed, period in [(weeks, 7), (weeks.to_period("W"), None)]:
        ax = mp.plot.curves(SIM.run(), "incidence(I)", observed=observed, period=period)
        days, points = ax.lines[1].get_data()
        np.testing.assert_allclose(points, daily["A"][days], rtol=0.01)
        assert ax.get_legend().get_texts()[-1].get_text() == "Observed, mean per day"
        plt.close(ax.figure)


def test_running_totals_from_before_a_continued_run_are_doubted():
    whole = SIM.run()
    later = mp.Simulator(whole.to_graph(30), SIR, days=20)
    with pytest.warns(mp.MetapopWarning) as caught:
        mp.fit(later, whole["cumulative(I)"].iloc[30:51], "cumulative(I)", FREE[1], starts=1)
    assert "counts only from 2024-01-30" in str(caught[0].message)


@pytest.mark.parametrize("loss", ["least_squares", "poisson", "negative_binomial"])
def test_errors_that_all_regions_share_are_named(loss):
    G = mp.region_graph(dict.fromkeys(range(10), 1e6))
    sim = mp.Simulator(G, SIR, initial=dict.fromkeys(G, FIRST["A"]), days=30)
    expected, rng = sim.run()["incidence(I)"].iloc[1:], np.random.default_rng(1)

    def is_named(factors):
        cases = expected * 0 + rng.poisson(expected * rng.gamma(25, 1 / 25, factors))
        with unwarned():
            fitted = mp.fit(sim, cases, "incidence(I)", FREE[1], loss=loss, starts=1)
        return any("errors move together" in text for text in fitted.warnings)

    assert all(is_named((30, 1)) for _ in range(3))
    assert not any(is_named((30, 10)) for _ in range(3))
