import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import metapop as mp
from metapop.analysis._fitting._screening import _out_of_order, screened
from metapop.engine import solver_of
from tests.analysis.fitting.outbreaks import (
    BETA,
    GAMMA,
    cases,
    counted,
    estimates,
    fit,
    steady,
    two_towns,
    warned,
)

TRUTH = approx({"beta": 0.4, "gamma": 0.2}, rel=1e-5)
DATED = {"start": "2020-01-01"}
RATE = mp.Free("rate", 0, 100)


@pytest.mark.parametrize("quantity", ["incidence(I)", "cumulative(I)"])
def test_gaps_are_not_zeros_and_order_does_not_matter(quantity):
    observed = cases(quantity, **DATED)
    observed = observed.mask(np.random.default_rng(0).random(observed.shape) < 0.4)
    observed = observed.drop(observed.index[5:9]).sample(frac=1, random_state=0)[["B", "A"]]
    fitted = fit(two_towns(**DATED), observed, quantity, [BETA, GAMMA], loss="poisson")
    assert estimates(fitted) == TRUTH


@pytest.mark.parametrize(
    "form",
    [
        lambda table: table["B"],
        lambda table: table.sum(axis=1),
        lambda table: table.rename(columns=str.lower),
        lambda table: table.set_axis(table.index.strftime("%Y-%m-%d")),
        lambda table: table.set_axis(table.index.date),
        lambda table: table.to_period("D"),
        lambda table: table.shift(9, freq="h").tz_localize("Asia/Shanghai"),
        lambda table: table.set_axis(pd.RangeIndex(1, 41, name="day")),
        lambda table: table.astype("Float64").mask(table > 500),
    ],
)
def test_usual_forms_of_table_mean_the_same(form):
    fitted = fit(two_towns(**DATED), form(cases(**DATED)), "incidence(I)", [BETA, GAMMA])
    assert estimates(fitted) == TRUTH


def test_observations_outside_the_run_are_named_and_left_out():
    sim = two_towns(days=38, **DATED)
    fitted, text = warned(sim, cases(**DATED), "incidence(I)", [BETA, GAMMA])
    assert "4 of the observations are left out" in text
    assert "those of 2020-02-09, 2020-02-10." in text
    assert estimates(fitted) == TRUTH


def test_new_cases_on_the_day_of_the_initial_state_are_left_out():
    sim, observed = steady([5, 5, 5])
    observed[0] = 50
    fitted, text = warned(sim, observed, "incidence(C)", RATE, loss="poisson")
    assert "Start the run a day earlier" in text
    assert estimates(fitted) == approx({"rate": 5})


def test_a_region_with_no_values_is_named():
    _, text = warned(two_towns(), cases().assign(B=np.nan), "incidence(I)", [BETA, GAMMA])
    assert text == "observed has no values for B."


def test_weekly_totals_warn_beside_incidence_and_fit_as_running_totals():
    sim, weekly = steady([5] * 28)[0], pd.Series(35.0, index=[7, 14, 21, 28])
    assert "7 or more days apart" in warned(sim, weekly, "incidence(C)", RATE)[1]
    assert estimates(fit(sim, weekly.cumsum(), "cumulative(C)", RATE)) == approx({"rate": 5})


@pytest.mark.parametrize(("slip", "fall"), [(2, 4), (400, 5)])
def test_a_slip_in_a_running_total_is_left_out_of_a_count_loss(slip, fall):
    sim, observed = steady([10, 20, 30, slip, 50, 60, 70])
    fitted, text = warned(sim, observed, "cumulative(C)", RATE, loss="poisson")
    assert f"falls for 'A' on day {fall}" in text
    assert "leaves out 'A' on day 4," in text
    assert fitted.rmse == approx(0, abs=1e-5)


def test_least_squares_keeps_a_fall_and_names_it():
    totals, days = np.array([10, 20, 30, 28, 50, 60, 70]), np.arange(1, 8)
    fitted, text = warned(*steady(totals), "cumulative(C)", RATE)
    assert "falls for 'A' on day 4. The values are fitted as they stand." in text
    assert estimates(fitted) == approx({"rate": totals @ days / (days @ days)})


def test_real_series_lose_only_the_counts_that_are_out_of_order(reference_data):
    table = mp.read_cases(reference_data / "china/cases_cities.csv", value="confirmed")
    observed = table.loc["2020-01-25":"2020-02-10", ["320500"]]
    G = mp.region_graph({"320500": 1e7})
    sim = mp.Simulator(G, mp.models.SI, initial={"320500": {"I": 5}}, start="2020-01-24", days=20)
    _, text = warned(sim, observed, "I", mp.Free("beta", 0.01, 1), loss="negative_binomial")
    assert "leaves out '320500' on 2020-02-04," in text


@given(st.lists(st.integers(0, 5), min_size=1, max_size=8))
def test_no_smaller_set_of_values_would_remove_every_fall(values):
    kept = list(np.array(values)[~_out_of_order(np.array(values))])
    assert kept == sorted(kept)
    longer = itertools.combinations(values, len(kept) + 1)
    assert not any(list(each) == sorted(each) for each in longer)


@pytest.mark.parametrize(
    ("quantity", "running"),
    [
        *[(text, True) for text in ("R", "I + R", "infected + R", "imports", "1e5 * R / N")],
        *[(text, True) for text in ("gamma * cumulative(I) + 3", "cumulative(I) / 2")],
        *[(text, False) for text in ("I", "infected", "incidence(I)", "S", "N", "S + I", "t")],
        *[(text, False) for text in ("cumulative(I) - R", "R * I", "R / I", "1 / R", "-R")],
    ],
)
def test_running_totals_are_told_from_the_quantity(quantity, running):
    found = screened(cases("R"), quantity, solver_of(two_towns()).inputs, None, None, False, [])
    assert found.cumulative is running


@pytest.mark.parametrize(
    ("change", "quantity", "error", "message"),
    [
        (lambda t: t.to_numpy(), "I", mp.DataError, "observed is a ndarray"),
        (lambda t: t.iloc[:0], "I", mp.DataError, "observed is empty"),
        (lambda t: t * np.nan, "I", mp.DataError, "every value in observed is missing"),
        (lambda t: t.reset_index(drop=True), "I", mp.DataError, "Index it by dates"),
        (lambda t: t.stack(), "I", mp.DataError, "Index it by dates"),
        (lambda t: t.set_axis(t.index.strftime("%d/%m/%Y")), "I", mp.DataError, "Index it by"),
        (lambda t: t.shift(365, freq="D"), "I", mp.DataError, "all observations lie outside"),
        (lambda t: t.iloc[[0, 1, 1]], "I", mp.DataError, "two rows for 2020-01-03"),
        (lambda t: t.rename(columns={"B": "Bb"}), "I", mp.GraphError, "Did you mean 'B'"),
        (lambda t: t.assign(X=1, Y=1), "I", mp.GraphError, "columns for 'X', 'Y', which are not"),
        (lambda t: t.rename(columns={"B": "a"}), "I", mp.GraphError, "one region twice"),
        (lambda t: t["A"].rename("cases"), "I", mp.DataError, r"observed.rename\(None\)"),
        (lambda t: t.assign(B="few"), "I", mp.DataError, "'few' for 'B' on 2020-01-02"),
        (lambda t: t.assign(B=np.inf), "I", mp.DataError, "'inf' for 'B' on 2020-01-02"),
        (lambda t: t.assign(B=-1), "I", mp.DataError, "below zero for 'B' on 2020-01-02"),
        (lambda t: t.iloc[:1], "I", mp.DataError, "more observations than unknowns.* 2 for 2"),
        (lambda t: counted(0 * t + 9), "R", mp.DataError, r"For daily counts, fit incidence"),
        (lambda t: t, "incidense(I)", mp.ModelError, "incidence"),
    ],
)
def test_bad_observations_are_refused(change, quantity, error, message):
    with pytest.raises(error, match=message):
        fit(two_towns(**DATED), change(cases(**DATED)), quantity, [BETA, GAMMA], loss="poisson")


def test_dates_need_a_dated_run():
    with pytest.raises(mp.SimulationError, match="start= date"):
        fit(two_towns(), cases(**DATED), "I", BETA)


def test_running_totals_are_not_taken_for_daily_counts():
    def noticed(observed):
        notes = []
        screened(observed, "incidence(I)", solver_of(sim).inputs, None, None, False, notes)
        return any("as if it were a running total" in note for note in notes)

    sim, daily = two_towns(days=120), counted(cases(days=120))
    assert noticed(daily.cumsum())
    assert not any(noticed(daily.iloc[:days]) for days in (10, 20, 30, 120))
    assert not noticed(pd.DataFrame({"A": (30 * 1.02 ** np.arange(100)).round()}))
