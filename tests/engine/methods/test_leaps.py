"""Method "stochastic" in steps of its own choosing, against closed forms and method "exact"."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm

import metapop as mp
from metapop.errors import MetapopWarning
from tests import dsmts
from tests.benchmarks.workloads import make_workload
from tests.chance_cases import CASES, Case, chancy, gaps, ks, model, outcomes
from tests.engine.methods.test_stochastic import UNLIKELY, repeats
from tests.engine.reference import random_world, states_of


def assert_moments(found, mean, variance):
    """Hold runs, along the last axis, to 4.5 standard errors."""
    runs = found.shape[-1]
    assert (abs(found.mean(axis=-1) - mean) <= 4.5 * np.sqrt(variance / runs)).all()
    squares = (found - np.asarray(mean)[..., None]) ** 2
    assert (abs(squares.mean(axis=-1) - variance) <= 4.5 * squares.std(axis=-1) / runs**0.5).all()


@pytest.mark.parametrize("method", ["stochastic", "exact"])
@pytest.mark.parametrize("number", ["01", "03", "05", "07", "20", "23", "30", "34", "37", "39"])
def test_the_discrete_stochastic_model_test_suite(reference_data, number, method):
    busy = method == "exact" and number in ("05", "23", "39")
    means, variances = dsmts.scores(reference_data, "000" + number, method, 200 if busy else 4000)
    assert means < dsmts.MOST_Z
    assert variances < dsmts.MOST_Y


@pytest.mark.parametrize(
    ("infected", "beta", "days"), [(1e4, 0.99, 100), (500, 1.1, 10), (1e6, 0.2, 10), (1e8, 1.01, 5)]
)
def test_a_branching_process_has_its_mean_and_variance(infected, beta, days):
    sir, growth = mp.models.SIR(beta=beta, gamma=1), np.exp((beta - 1) * np.arange(1, days + 1))
    found = repeats(sir, 1e15, {"I": infected}, 2000, days=days)["I"].to_numpy()[1:]
    variance = infected * (beta + 1) / (beta - 1) * growth * (growth - 1)
    assert_moments(found, infected * growth, variance)


@pytest.mark.parametrize("people", [150, 3000, 1e7, 1e11])
@pytest.mark.parametrize("pace", [0.004, 0.3, 2])
def test_people_who_move_independently_are_multinomial(people, pace):
    """Between them, these reach every way in which travellers are drawn."""
    rates = pace * np.array([[0, 0.7, 0.3], [0.4, 0, 1e-3], [0, 0.5, 0]])
    sizes = np.round(people * np.array([1, 0.5, 2]))
    flows = [(i, j, rates[i, j] * sizes[i]) for i, j in np.argwhere(rates).tolist()]
    case = Case(model("A -> B: 0.2 * A"), [(size, {}) for size in sizes], 3, flows)
    sample = case.sample("stochastic", 200, 20)
    assert (sample["N"].sum(axis=1) == sizes.sum()).all()
    for day in (1, 3):
        there, fresh = expm(day * (rates - np.diag(rates.sum(axis=1)))), math.exp(-0.2 * day)
        for name, part in {"A": fresh, "B": 1 - fresh, "N": 1}.items():
            chance = part * there
            assert_moments(sample[name][day - 1], sizes @ chance, sizes @ (chance * (1 - chance)))


@pytest.mark.parametrize("flow", [0.3, 7, 5000])
def test_imports_between_large_counts_are_poisson(flow):
    case = Case(mp.models.SI(beta=0), [(1e8, {"I": 1e8}), (1e8, {"I": 1e7})], 1, [(0, 1, flow)])
    imports = case.sample("stochastic", 4000)["imports"][0, 1]
    spread_out = stats.poisson.cdf(imports - 1, flow) + np.random.default_rng(1).random(4000) * (
        stats.poisson.pmf(imports, flow)
    )
    assert stats.kstest(spread_out, "uniform").pvalue > UNLIKELY


@pytest.mark.parametrize("seats", [3, 900, 6e5])
@pytest.mark.parametrize("infected", [20, 3e5, 9e5])
def test_head_counts_are_exact_and_their_passengers_hypergeometric(seats, infected):
    case = Case(
        mp.models.SI(beta=0),
        [(1e6, {"I": infected}), (1e6, {"I": 1e3})],
        1,
        [(0, 1, seats)],
        "counts",
    )
    sample, law = case.sample("stochastic", 1000, 3), stats.hypergeom(1e6, infected, seats)
    assert (sample["N"][0, 1] == 1e6 + seats).all()
    assert (sample["imports"][0, 1] == sample["I"][0, 1] - 1e3).all()
    if law.mean() > 0.01:
        assert_moments(sample["imports"][0, 1], law.mean(), law.var())


@pytest.mark.parametrize("name", CASES)
def test_means_and_variances_are_those_of_the_exact_method(name):
    busy = name.startswith(("Cities", "Travel w", "Fast g", "Shed"))
    case = dataclasses.replace(CASES[name], days=min(CASES[name].days, 2 if busy else 12))
    ours, theirs = (
        case.sample("stochastic", 200, 20),
        case.sample("exact", 200, 5 if busy else 10, 2),
    )
    assert max(abs(score).max() for each in ours for score in gaps(ours[each], theirs[each])) < 5


@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
def test_so_are_extinction_final_size_and_arrival(coupling):
    ours, theirs = (
        outcomes(chancy(coupling).sample(each, 500, 4)) for each in ("stochastic", "exact")
    )
    assert min(ks(ours[each], theirs[each]) for each in ours) > UNLIKELY


@pytest.mark.parametrize("coupling", ["counts", "rates", "commuting"])
def test_a_huge_population_follows_the_ode(coupling):
    world = random_world(1, coupling, days=15)
    for name in ("population", "flow", "outflow", "inflow", "first_cases"):
        setattr(world, name, getattr(world, name) * 1e9)
    runs = np.array(
        [states_of(world.run(method="stochastic", seed=seed))[-1] for seed in range(30)]
    )
    assert (runs.std(axis=0) < 1e-3 * runs.mean(axis=0)).all()
    assert abs(stats.ttest_1samp(runs, world.solution("ode")[-1:]).statistic).max() < 5


@pytest.mark.parametrize("seeds", [1, 90])
def test_so_does_a_dense_graph_however_many_regions_are_infected(seeds):
    sim = make_workload(90, 5, 1e12).simulator()
    sim = sim.replace(initial={i: {"I": 1e10} for i in range(seeds)})
    mean, found = states_of(sim.run()), states_of(sim.replace(method="stochastic").run(seed=1))
    assert (abs(found - mean) < 8 * np.sqrt(mean) + 3 + 1e-7 * mean).all()


@pytest.mark.filterwarnings("ignore:.*sum of all the others")
@given(
    st.lists(st.sampled_from([0, 3, 39, 44, 400, 1e5, 1e9]), min_size=4, max_size=4),
    st.sampled_from([0.001, 0.05, 0.6]),
    st.sampled_from(["counts", "rates"]),
    st.sampled_from([0.3, 4]),
)
def test_people_stay_whole_and_inside_a_sealed_province(sizes, share, coupling, beta):
    flows = [(i, j, share * min(sizes[i], sizes[j])) for i in range(4) for j in range(4) if i != j]
    G = mp.region_graph(dict(enumerate(sizes)), flows, coupling=coupling)
    initial = {i: {"I": size // 3} for i, size in enumerate(sizes[:3])}
    sealed = [mp.Intervention(1, regions=[0, 1], travel=0)]
    options = {"initial": initial, "interventions": sealed, "method": "stochastic", "seed": 1}
    result = mp.simulate(G, mp.models.SIR(beta=beta, gamma=0.5), days=6, **options)
    states = states_of(result)
    assert states.min() >= 0
    assert (states == np.floor(states)).all()
    assert (states[:, :, :2].sum(axis=(1, 2)) == sum(sizes[:2])).all()
    assert (states[:, :, 2:].sum(axis=(1, 2)) == sum(sizes[2:])).all()
    assert (np.diff(states[:, 2].sum(axis=1)) == result["incidence(R)"].sum(axis=1)[1:]).all()


def test_a_flow_that_starts_within_a_day_is_poisson_however_large():
    born = repeats(model("-> X: 1e8 * (t > 0.37)"), 0, None, 1000, days=1)["X"].loc[1]
    assert_moments(born.to_numpy(), 0.63e8, 0.63e8)


def test_a_flood_that_one_person_sets_off_has_the_right_mean():
    flood = model("A -> B: A", "-> W: 1e9 * B")
    found = repeats(flood, 1, None, 300, days=1)["W"].loc[1] / 1e9
    assert stats.ttest_1samp(found, math.exp(-1)).pvalue > UNLIKELY


def test_a_stage_of_no_time_is_run_in_fixed_steps_with_a_warning():
    with pytest.warns(MetapopWarning, match="day 1 .* 24 fixed steps a day"):
        result = repeats(model("A -> B: A", "B -> C: 1e9 * B"), 1e13, None, 1, days=2)
    assert result["C"].loc[2].item() == pytest.approx(1e13 * (1 - math.exp(-2)), rel=0.01)


@pytest.mark.parametrize("infected", [300, 1e9])
def test_infected_commuters_trips_follow_their_numbers_all_day(infected):
    states, flows = [(2 * infected, {"I": infected}), (9, {})], [(0, 1, infected / 2)]
    case = Case(mp.models.SIR(beta=0, gamma=0.4), states, 1, flows, "commuting")
    # Each is ill for an exponential time, cut off at one day, and makes a quarter of a trip a day.
    mean, square = -math.expm1(-0.4) / 0.4, 2 * (1 - 1.4 * math.exp(-0.4)) / 0.4**2
    trips = case.sample("stochastic", 3000)["imports"][0, 1]
    assert_moments(4 * trips, infected * mean, infected * (square - mean**2))
