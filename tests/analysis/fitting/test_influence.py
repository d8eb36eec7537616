import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metapop as mp
from metapop.analysis._fitting._free import Unknowns
from metapop.analysis._fitting._screening import screened
from metapop.analysis._fitting._trials import Trials
from metapop.engine import solver_of
from tests.analysis.fitting.outbreaks import fit

REGIONS = dict.fromkeys("ABCD", 10_000)
PAIRS = [(a, b) for a in REGIONS for b in REGIONS if a != b]
FREE = mp.Free("beta", 0.1, 1, per_region=True, stages=[4])


def simulator(last_days, coupling="counts"):
    """Each route carries people up to its last day."""
    G = mp.region_graph(REGIONS, coupling=coupling)
    for pair, last in last_days.items():
        G.add_edge(*pair, flow=300.0 * (np.arange(1, 9) <= last))
    initial = {region: {"I": 10 + 30 * k} for k, region in enumerate(REGIONS)}
    return mp.Simulator(G, mp.models.SIR(beta=0.5, gamma=0.2), initial=initial, days=8)


def trials_of(sim):
    observations = screened(sim.run()["I"], "I", solver_of(sim).inputs, False, None, False, [])
    return Trials(sim, Unknowns(solver_of(sim).inputs, FREE), observations).precise()


@settings(max_examples=20)
@given(
    st.dictionaries(st.sampled_from(PAIRS), st.integers(0, 8), max_size=4),
    st.sampled_from(["counts", "rates", "commuting"]),
)
def test_slopes_that_share_a_run_equal_those_taken_one_by_one(last_days, coupling):
    trials, point = trials_of(simulator(last_days, coupling)), np.linspace(0.2, 0.8, 8)
    plain = [(trials(point + h) - trials(point - h)) / 2e-4 for h in 1e-4 * np.eye(8)]
    slopes, _ = trials.slopes(point, trials(point), map)
    np.testing.assert_allclose(slopes, np.transpose(plain), rtol=1e-3, atol=0.05)


def test_regions_that_only_receive_travellers_share_their_runs():
    assert len(trials_of(simulator({("A", other): 8 for other in "BCD"}))._batches) == 4


def test_separate_regions_are_fitted_together():
    sim, beta = simulator({}), dict(zip(REGIONS, (0.2, 0.4, 0.6, 0.9), strict=True))
    fitted = fit(sim, sim.run(params={"beta": beta})["I"], "I", FREE, starts=3)
    assert list(fitted.params["estimate"]) == pytest.approx(np.repeat([*beta.values()], 2), 1e-4)
