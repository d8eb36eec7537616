import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metapop as mp
from tests.engine.runs.worlds import DAYS, WORLDS, assert_same, simulator

DECAY = mp.Model(["I -> R: gamma * I"], params={"gamma": 0.1})


def decaying(**options):
    return mp.Simulator(mp.region_graph({"A": 1000, "B": 500}), DECAY, days=10, **options)


@pytest.mark.parametrize("world", WORLDS, ids="-".join)
@settings(max_examples=8)
@given(st.lists(st.integers(0, DAYS), max_size=DAYS))
def test_any_chunks_give_the_rows_of_one_run(world, stops):
    sim = simulator(*world)
    run, whole, done = sim.start(), sim.run(), 0
    for stop in [*sorted(stops), DAYS]:
        run.advance(stop - done)
        done, run.state = stop, run.state
        assert run.date == whole["I"].index[stop]
        assert run.state["I"].tolist() == whole["I"].iloc[stop].tolist()
        assert len(run.result()["I"]) == stop + 1
    assert_same(run.result(), whole)


@pytest.mark.parametrize("world", WORLDS, ids="-".join)
def test_so_does_a_day_at_a_time_with_a_runs_own_arguments(world):
    sim = simulator(*world)
    region = sim.start().state.index[1]
    arguments = {"params": {"beta": 0.9}, "initial": {region: {"I": 4}}, "seed": 3}
    run, other, whole = sim.start(**arguments), sim.start(), sim.run(**arguments)
    for _ in range(DAYS):
        run.advance()
        other.advance()  # two runs of one simulator share nothing that changes
        assert_same(run.result(), whole)


@pytest.mark.parametrize(("method", "kept"), [("ode", math.exp(-0.1)), ("daily", 0.9)])
def test_a_run_goes_on_from_an_assigned_state(method, kept):
    run = decaying(method=method).start()
    run.advance(4)
    before, state = run.result(), run.state
    state.loc["B", "I"] = 2000
    assert run.state.at["B", "I"] == pytest.approx(500 * kept**4)
    run.state = state.iloc[::-1, ::-1]
    run.advance(6)
    found = run.result()
    assert found["I"]["B"].loc[4:].tolist() == pytest.approx(2000 * kept ** np.arange(7))
    assert found["I"].at[10, "A"] == pytest.approx(1000 * kept**10)
    assert found["incidence(I)"].to_numpy().sum() == 0
    assert before["I"].at[4, "B"] == pytest.approx(500 * kept**4)


def test_a_tiny_seed_that_is_assigned_grows_accurately():
    sim = mp.Simulator(mp.region_graph({"A": 1e9}), mp.models.SI(beta=2), days=6)
    run = sim.start()
    run.advance()
    run.state = run.state.assign(I=1e-9)
    run.advance(5)
    assert run.state.at["A", "I"] == pytest.approx(1e-9 * math.exp(10), rel=1e-4)


def test_assigned_fractions_are_rounded_without_bias_each_time():
    run = mp.Simulator(mp.region_graph({"A": 0}), DECAY, days=1, method="stochastic").start(seed=1)
    for _ in range(400):
        run.state = run.state.add([0.25, 0])
    people = run.state.at["A", "I"]
    assert people == round(people) == pytest.approx(100, abs=4 * math.sqrt(400 * 0.25 * 0.75))


def test_assigning_does_not_draw_the_same_numbers_again():
    run = decaying(method="stochastic").start(seed=1)
    first = run.state
    for _ in range(10):
        run.state = first
        run.advance()
    assert run.result()["incidence(R)"]["A"].iloc[1:].nunique() > 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda state: state.to_numpy(), "ndarray, not a DataFrame"),
        (lambda state: state.drop(index="B"), "must have 'B' exactly once"),
        (lambda state: state.drop(columns="R"), "must have R exactly once"),
        (lambda state: state[["I", "R", "I"]], "must have I exactly once"),
        (lambda state: state.assign(r=1), "unknown compartment 'r'.*Did you mean 'R'"),
        (lambda state: state.rename(index={"B": "Z"}), "'Z' is not in the graph"),
        (lambda state: state.rename(index={"B": "A"}), "one region twice"),
        (lambda state: state.assign(R=[0, -1])[::-1], "R is -1 in the state of region 'B'"),
        (lambda state: state.assign(I=[np.nan, 1]), "I is nan in the state of region 'A'"),
        (lambda state: state.assign(I=[1, "many"]), "I is 'many' in the state of region 'B'"),
    ],
)
def test_a_bad_state_is_refused_and_changes_nothing(change, message):
    run = decaying().start()
    with pytest.raises(mp.MetapopError, match=message):
        run.state = change(run.state)
    assert run.state.to_numpy().tolist() == [[1000, 0], [500, 0]]


@pytest.mark.parametrize("days", [8, -1, 0.5, "2", None, True])
def test_days_that_the_run_does_not_have_are_refused(days):
    run = decaying().start()
    run.advance(3)
    with pytest.raises(mp.SimulationError, match="from 0 to 7: the run is at day 3"):
        run.advance(days)
    run.advance(7)
    assert (run.date, repr(run)) == (10, "<Run of day 0 to day 10, now at day 10>")


@pytest.mark.parametrize("method", ["ode", "daily", "stochastic", "exact"])
def test_after_a_fault_the_days_before_it_stand(method):
    gamma = pd.Series([0.1] * 5 + [-1] * 5, pd.RangeIndex(1, 11, name="day"))
    run = decaying(method=method, params={"gamma": gamma}).start(seed=1)
    with pytest.raises(mp.SimulationError, match="on day 6"):
        run.advance(10)
    assert run.date == 5
    assert_same(run.result(), decaying(method=method).run(seed=1))
    with pytest.raises(mp.SimulationError, match="was stopped after day 5"):
        run.advance()


@pytest.mark.parametrize("days", [0, 1, 5])
def test_the_rows_so_far_can_be_saved_and_continued(tmp_path, days):
    sim = simulator("ode", "rates", "stiff").replace(interventions=[])
    run = sim.start()
    run.advance(days)
    run.result().save(tmp_path / "part.nc")
    part = mp.load_result(tmp_path / "part.nc")
    pd.testing.assert_frame_equal(part.summary(), run.result().summary(), check_dtype=False)
    rest = mp.simulate(part.to_graph(), part.model)
    np.testing.assert_allclose(rest["I"], sim.run()["I"][days:], rtol=1e-4, atol=1e-5)
