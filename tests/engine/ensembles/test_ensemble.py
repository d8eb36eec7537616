import gc
import signal
import sys
import threading
import weakref

import numpy as np
import pandas as pd
import pytest

import metapop as mp
from metapop import MetapopWarning, ModelError, Result, SimulationError, models
from metapop.engine._ensembles._ensemble import arrival_table

SIR = models.SIR(beta=0.5, gamma=0.2)
G = mp.region_graph({"A": 2000, "B": 2000}, [("A", "B", 20), ("B", "A", 20)])


def simulator(**options):
    return mp.Simulator(G, SIR, initial={"A": {"I": 1}}, start="2020-01-01", days=40, **options)


@pytest.fixture(scope="module")
def chance():
    return simulator(method="stochastic")


def test_a_run_depends_only_on_the_seed_and_its_number(chance):
    few, many = chance.ensemble(5, seed=3), chance.ensemble(40, seed=3)
    assert all(few[k]["I"].equals(many[k]["I"]) for k in range(5))
    assert not all(
        a["S"].equals(b["S"]) for a, b in zip(few, chance.ensemble(5, seed=4), strict=True)
    )
    assert len({run.seed for seed in (3, 4) for run in chance.ensemble(40, seed=seed)}) == 80


def test_quantiles_are_those_of_the_runs_whatever_is_kept(chance):
    whole = chance.ensemble(30, seed=1)
    expected = np.quantile([run["I / N"] for run in whole], 0.9, axis=0)
    np.testing.assert_array_equal(whole.quantile(0.9, "I / N"), expected)
    kept = chance.ensemble(30, seed=1, keep=lambda result: result["I / N"])
    np.testing.assert_array_equal(kept.quantile([0.1, 0.9]).loc[0.9], expected)
    assert chance.ensemble(30, seed=1, keep=Result.arrival).arrival().equals(whole.arrival())


def test_runs_that_never_arrive_count_as_late(chance):
    ensemble = chance.ensemble(100, seed=1, keep=Result.arrival)
    days, row = ensemble.arrival()["B"].sort_values(), arrival_table(ensemble).loc["B"]
    assert 0.5 < row["probability"] == days.notna().mean() < 0.95
    assert (row["q05"], row["q50"], pd.isna(row["q95"])) == (days.iloc[4], days.iloc[49], True)
    assert "probability" in ensemble._repr_html_()


def test_each_row_of_a_table_is_the_run_with_those_values():
    table = pd.DataFrame({"gamma": [0.1, 0.3], "I": [4, 9], "beta[B]@2020-01-20..": [0.0, 0.9]})
    for run, (gamma, cases, beta) in zip(simulator().ensemble(table), table.values, strict=True):
        later = mp.Intervention("2020-01-20", regions="B", params={"beta": beta})
        alone = simulator(interventions=[later]).run(
            params={"gamma": gamma}, initial={"A": {"I": cases}}
        )
        assert run["I"].equals(alone["I"])


def test_repeating_a_run_with_no_chance_in_it_warns():
    with pytest.warns(MetapopWarning, match="all 3 runs will be the same"):
        simulator().ensemble(3)


def test_a_failing_run_reports_its_number_seed_and_parameters(chance):
    table = pd.DataFrame({"beta": [0.5] * 7 + [-1]})
    with pytest.raises(
        SimulationError, match=r"run 7 \(seed \d+, beta = -1, gamma = 0.2\).*a rate"
    ):
        chance.ensemble(table, seed=5)


def test_an_ensemble_too_large_for_memory_is_refused_at_the_start():
    towns = mp.region_graph(dict.fromkeys(range(2000), 100))
    with pytest.raises(SimulationError, match="GB of memory is free.*keep="):
        mp.Simulator(towns, SIR, days=5000, method="stochastic").ensemble(1_000_000)


@pytest.mark.parametrize(
    ("runs", "options", "error", "message"),
    [
        (0, {}, SimulationError, "count of 1 or more"),
        (pd.DataFrame({"betta": [1]}), {}, ModelError, "Did you mean 'beta'"),
        (pd.DataFrame({"beta": [1, None]}), {}, ModelError, "'beta' is nan in run 1"),
        (pd.DataFrame({"S": [1]}), {}, ModelError, "takes whoever is left"),
        (pd.DataFrame({"I": [1e9]}), {}, SimulationError, "region 'A'"),
        (pd.DataFrame({"R": [1]}), {}, ModelError, "say where"),
        (2, {"keep": "I"}, SimulationError, "Give a function"),
        (2, {"workers": 0}, SimulationError, "workers is 0"),
        (2, {"executor": "dask"}, SimulationError, "Client"),
    ],
)
def test_bad_arguments_are_refused(chance, runs, options, error, message):
    with pytest.raises(error, match=message):
        chance.ensemble(runs, **options)


def test_what_was_not_kept_cannot_be_asked_for(chance):
    ensemble = chance.ensemble(2, keep=Result.arrival)
    with pytest.raises(SimulationError, match=r"keep=lambda result: result\['I'\]"):
        ensemble.quantile(0.5, "I")
    with pytest.raises(SimulationError, match="threshold cannot change"):
        ensemble.arrival(10)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_the_runs_and_their_threads(chance):
    done, threads = [], threading.active_count()

    def keep(result):
        done.append(result.seed)
        if len(done) == 50:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            chance.ensemble(200_000, keep=keep)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(done) < 20_000
    assert threading.active_count() <= threads


def test_kept_arrivals_are_joined_by_region_and_not_by_position(chance):
    def keep(result):
        return result.arrival().sort_values(na_position="first")

    found = chance.ensemble(30, seed=1, keep=keep).arrival()
    assert found[["A", "B"]].equals(chance.ensemble(30, seed=1).arrival())
    with pytest.raises(SimulationError, match="other regions in some runs"):
        chance.ensemble(30, seed=1, keep=lambda result: result.arrival().dropna()).arrival()


def test_tables_that_are_not_by_day_give_no_arrivals(chance):
    with pytest.raises(SimulationError, match="keep=Result.arrival"):
        chance.ensemble(2, keep=Result.summary).arrival()


@pytest.fixture
def town():
    model = mp.models.SIR(beta=0.5, gamma=0.2)
    G = mp.region_graph({"A": 1000})
    return mp.Simulator(G, model, initial={"A": {"I": 5}}, start="2020-01-01", days=10)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("beta@8..3", "ends on day 3, before it starts on day 8"),
        ("beta@11..", "lies outside the run"),
        ("beta@..2020-01-01", "lies outside the run"),
    ],
)
def test_a_column_that_would_act_on_no_day_is_refused(town, column, message):
    with pytest.raises(mp.SimulationError, match=message):
        town.ensemble(pd.DataFrame({column: [0.1, 0.9]}))


def test_dates_are_not_taken_for_numbers(town):
    with pytest.raises(mp.ModelError, match="'beta' is 1 days.* in run 0"):
        town.ensemble(pd.DataFrame({"beta": [pd.Timedelta(days=1)]}))
    with pytest.raises(mp.SimulationError, match="more than numbers, in arrival, peak_day"):
        town.ensemble(1, keep=mp.Result.summary).quantile(0.5)


@pytest.mark.parametrize("wrap", [lambda row: row, lambda row: {"last": (row,)}])
def test_a_kept_row_does_not_hold_on_to_its_table(town, wrap):
    tables = []

    def last_row(result):
        table = result["R"].to_numpy().copy()
        tables.append(weakref.ref(table))
        return wrap(pd.Series(table[-1], copy=False))

    ensemble = town.ensemble(1, keep=last_row)
    gc.collect()
    assert len(ensemble) == 1
    assert tables[0]() is None
