"""A continued or repeated run is the same run."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metapop as mp
from tests.plain_cases import FIRST, SIR, one, twins


@pytest.fixture(scope="module")
def april():
    return mp.simulate(one(), SIR, initial=FIRST, start="2024-01-01", days=100).to_graph()


def test_the_clock_carries_on_or_is_said_to_restart(april):
    assert mp.simulate(april, SIR, start="2024-04-10", days=5)["t"].iloc[0, 0] == 100
    assert mp.simulate(april, SIR, start="2024-04-11", days=5)["t"].iloc[0, 0] == 101
    for start in ("2024-04-09", "2024-04-12"):
        with pytest.warns(mp.MetapopWarning, match="2024-04-10.* t starts again at 0, not at 100"):
            assert mp.simulate(april, SIR, start=start, days=5)["t"].iloc[0, 0] == 0
    anew = april.copy()
    del anew.graph["date"], anew.graph["elapsed"]
    assert mp.simulate(anew, SIR, start="2024-04-11", days=5)["t"].iloc[0, 0] == 0


@pytest.mark.parametrize("start", [None, "2024-01-01"])
def test_parts_with_one_seed_vary_as_one_run_does(start):
    model = mp.Model(["S -> I: 0.0001 * S"], infected=["I"])

    def last(seed):
        G = one()
        for day in range(10):
            options = {"method": "stochastic", "seed": seed, "start": None if day else start}
            G = mp.simulate(G, model, days=1, **options).to_graph()
        return G.nodes["A"]["state"]["I"]

    found, law = [last(seed) for seed in range(40)], stats.binom(10**6, -np.expm1(-0.001))
    assert stats.kstest(found, law.cdf).pvalue > 1e-3
    assert np.std(found) == pytest.approx(law.std(), rel=0.35)
    assert last(0) == found[0]


def test_a_members_seed_repeats_it_also_once_saved(tmp_path):
    sim = twins(method="stochastic")
    members = sim.ensemble(4, seed=1)
    members[2].save(tmp_path / "run.nc")
    for member in [*members, mp.load_result(tmp_path / "run.nc")]:
        assert sim.run(seed=member.seed)["I"].equals(member["I"])
    assert members.seed == members[0].seed == 1
    assert list(sim.ensemble(4, seed=1, keep=lambda run: run.seed)) == [m.seed for m in members]


def test_draws_for_another_start_are_named():
    sim = mp.Simulator(one(), SIR, initial={"A": {"I": 10}}, days=30)
    cases = sim.run()["incidence(I)"].iloc[1:].round()
    fitted = mp.fit(sim, cases, "incidence(I)", mp.Free("I", 1, 100), loss="poisson", starts=1)
    draws = fitted.sample(5, seed=1)
    assert sim.ensemble(draws)[0]["I"].iloc[0, 0] == draws["I"][0]
    later = mp.Simulator(fitted.result.to_graph(), SIR, days=5)
    for table in (draws, pd.DataFrame(draws.to_dict())):
        with pytest.warns(mp.MetapopWarning, match="day 30.*: 'I'. An initial size replaces"):
            later.ensemble(table)
    with pytest.warns(mp.MetapopWarning, match="'beta@3..'.* day numbers count from it"):
        later.ensemble(draws.set_axis(["beta@3.."], axis=1) / 25)
    assert later.ensemble(pd.DataFrame({"beta@3..": [0.3]}))[0]["I"].iloc[0, 0] > 3900


def test_an_initial_that_undoes_a_continued_state_is_named():
    sim = mp.Simulator(one(), SIR, initial=FIRST, days=30)
    later = sim.run().to_graph()
    for again in (
        lambda: mp.simulate(later, SIR, initial=FIRST, days=1),
        lambda: mp.Simulator(later, SIR, days=1).run(initial=FIRST),
        lambda: sim.replace(G=later),
        lambda: sim.replace(G=sim.replace(days=300).run().to_graph()),
    ):
        with pytest.warns(mp.MetapopWarning, match="initial replaces the state .* in 'A'"):
            again()
    infected = later.nodes["A"]["state"]["I"]
    assert sim.replace(G=later, initial={}).run()["I"].iloc[0, 0] == infected
    more = mp.simulate(later, SIR, initial={"A": {"I": infected + 5}}, days=1)
    assert more["I"].iloc[0, 0] == infected + 5


def test_day_numbers_that_are_given_again_are_named():
    lockdown, always = mp.Intervention(20, 40, travel=0), mp.Intervention(0, scale={"beta": 0.9})
    beta = pd.Series(np.linspace(0.4, 0.2, 60), range(1, 61))
    sim = mp.Simulator(one(), SIR, initial=FIRST, days=30, interventions=[lockdown, always])
    later = sim.run(params={"beta": beta}).to_graph()
    for again in ({"interventions": [lockdown]}, {"params": {"beta": beta}}):
        with pytest.warns(mp.MetapopWarning, match="Subtract 30 from them"):
            mp.simulate(later, SIR, days=30, **again)
    shifted = {"beta": beta.set_axis(beta.index - 30)}
    rest = mp.simulate(later, SIR, days=30, params=shifted, interventions=[always])
    whole = sim.replace(days=60).run(params={"beta": beta})
    np.testing.assert_allclose(rest["I"], whole["I"].loc[30:], rtol=1e-5)
