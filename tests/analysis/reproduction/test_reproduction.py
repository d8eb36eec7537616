import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import metapop as mp
from metapop import growth_rate, reproduction_number
from metapop.analysis._reproduction._next_generation import linearised
from metapop.engine import one_day
from metapop.graph import Network
from metapop.models import SEIQHR, SEIR, SI, SIAR, SIR

COUPLINGS = ["counts", "rates", "commuting"]
rates = st.floats(0.01, 3)


def town(**node):
    G = mp.region_graph({"A": 1000})
    G.nodes["A"].update(node)
    return G


def pair(coupling="rates", there=100, back=200):
    flows = [("A", "B", there), ("B", "A", back)]
    return mp.region_graph({"A": 1000, "B": 1000}, flows, coupling=coupling)


def three_towns(coupling):
    flows = [("A", "B", 9e4), ("B", "A", 7e4), ("B", "C", 2e4), ("C", "A", 2e4)]
    G = mp.region_graph({"A": 1e6, "B": 4e5, "C": 2e5}, flows, coupling=coupling)
    G.nodes["C"].update(outflow=1e4, inflow=1e4)
    return G


# Two stages that infect, one that is kept home, and a recovery that slows as wards fill.
UNEVEN = mp.Model(
    [
        "S -> E: beta * S * (I + 0.3 * E) / N",
        "E -> I: 0.4 * E",
        "I -> H: 0.1 * I",
        "I -> R: 0.2 * I / (1 + 20 * H / N)",
        "H -> R: 0.15 * H",
    ],
    params={"beta": {"A": 0.2, "B": 0.5, "C": 0.7}},
    infected=["E", "I", "H"],
    travel={"S": 1, "E": 1, "I": 0.4, "R": 1},
)


@given(rates, rates, rates)
def test_sir_and_seir_equal_their_closed_forms(beta, sigma, gamma):
    sir, seir = SIR(beta=beta, gamma=gamma), SEIR(beta=beta, sigma=sigma, gamma=gamma)
    assert reproduction_number(town(), sir) == approx(beta / gamma, rel=1e-12)
    assert reproduction_number(town(), seir) == approx(beta / gamma, rel=1e-12)
    assert growth_rate(town(), sir) == approx(beta - gamma, abs=1e-12)
    root = (math.sqrt((sigma - gamma) ** 2 + 4 * sigma * beta) - sigma - gamma) / 2
    assert growth_rate(town(), seir) == approx(root, abs=1e-12)


@given(st.fixed_dictionaries(dict.fromkeys(SEIQHR.params, rates)))
def test_seiqhr_equals_the_formula_of_its_paper(p):
    infectious = p["epsilon"] + p["g"] / (p["d"] + p["mu"] + p["theta"] + p["xi"])
    expected = p["beta"] * infectious / (p["e"] + p["g"] + p["mu"])
    assert reproduction_number(town(), SEIQHR, params=p) == approx(expected, rel=1e-12)


@pytest.mark.parametrize("coupling", ["counts", "rates"])
def test_two_regions_worked_by_hand(coupling):
    # V = [[.3, -.2], [-.1, .4]], so inv(V) = [[4, 2], [1, 3]] and K = [[2.4, 1.2], [.1, .3]].
    model, G = SIR(beta={"A": 0.6, "B": 0.1}, gamma=0.2), pair(coupling)
    assert reproduction_number(G, model) == approx((2.7 + math.sqrt(2.7**2 - 4 * 0.6)) / 2)
    # F - V = [[.3, .2], [.1, -.3]]
    assert growth_rate(G, model) == approx(math.sqrt(0.11))
    assert reproduction_number(G, model, local=True).to_dict() == approx({"A": 3, "B": 0.5})
    assert growth_rate(G, model, local=True).to_dict() == approx({"A": 0.4, "B": -0.1})


def test_two_commuting_regions_worked_by_hand():
    # A spends a quarter of its time in B, where nobody else goes out: 750 and 1,250 are present.
    # Only B transmits, so R = beta / gamma x (250 x 1/4 + 1,000 x 1) / 1,250.
    G = pair("commuting", there=750, back=0)
    assert reproduction_number(G, SIR(beta={"A": 0, "B": 0.4}, gamma=0.2)) == approx(1.7)


def test_outflow_removes_the_infected_but_not_from_a_region_cut_off():
    G, model = town(outflow=100), SIR(beta=0.6, gamma=0.2)
    assert reproduction_number(G, model) == approx(2)
    assert reproduction_number(G, model, local=True)["A"] == approx(3)
    G.graph.update(coupling="commuting", time_away=1)
    assert reproduction_number(G, model) == approx(3 * 0.9)
    G.nodes["A"]["inflow"] = 300
    assert reproduction_number(G, model) == approx(3 * 0.9 * 900 / 1200)


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("target", [0.98, 1.02])
def test_outbreaks_grow_just_above_one_and_fade_just_below(coupling, target):
    G = three_towns(coupling)
    factor = target / reproduction_number(G, UNEVEN)
    model = UNEVEN(beta={key: factor * beta for key, beta in UNEVEN.params["beta"].items()})
    assert reproduction_number(G, model) == approx(target)
    result = mp.simulate(G, model, initial={"A": {"I": 0.001}}, days=500, rtol=1e-10)
    infected = result["infected"].sum(axis=1)
    observed = math.log(infected[500] / infected[450]) / 50
    assert (observed > 0) == (target > 1)
    assert observed == approx(growth_rate(G, model), rel=1e-3)


@pytest.mark.parametrize("coupling", COUPLINGS)
def test_the_linear_equations_give_the_engines_own_change_in_mid_epidemic(coupling):
    G = mp.simulate(three_towns(coupling), UNEVEN, initial={"B": {"I": 2e4}}, days=15).to_graph()
    step = mp.simulate(G, UNEVEN, days=1, method="daily")
    before, after = np.hstack([step[name].to_numpy() for name in UNEVEN.infected])
    infected = linearised(one_day(Network(G), UNEVEN, None, None, False))
    change = infected.catching @ (infected.force @ before) - infected.removal @ before
    assert change == approx(after - before, rel=1e-9)


def test_the_effective_number_is_r0_times_the_susceptible_share_and_one_at_the_peak():
    model = SIR(beta=0.3, gamma=0.1)
    result = mp.simulate(town(), model, initial={"A": {"I": 1}}, days=80)
    peak = result["I"]["A"].idxmax()
    numbers = [reproduction_number(result.to_graph(day), model) for day in (peak - 1, peak + 1)]
    assert numbers == approx(list(3 * result["S / N"]["A"][[peak - 1, peak + 1]]))
    assert numbers[0] > 1 > numbers[1]


@pytest.mark.parametrize("infectious", [0, 1e-12, 1e-3, 50])
def test_isolated_cases_still_make_the_public_careful(infectious):
    G = town(state={"I": infectious, "A": 100, "R": 20})
    expected = 0.0434 * 23 * math.exp(-0.0073 * 120) * (880 - infectious) / 1000 * 9.64
    assert reproduction_number(G, SIAR) == approx(expected)


@pytest.mark.parametrize(
    ("infection", "recovery", "state", "expected"),
    [
        ("S * (1 - exp(-0.6 * I / N))", "0.2 * I", {}, 3),
        ("S * (1 - exp(-0.6 * I / N))", "0.2 * I", {"I": 1e-13}, 3),
        ("where(I > 0, 0.6 * S * I / N, 0)", "min(0.2 * I, 5)", {}, 3),
        ("0.6 * S * I / N", "min(0.2 * I, 5)", {"I": 100}, 0.6 * 0.9 / 0.05),
        ("0.6 * S * I / N / (1 + I / 100)", "0.2 * I", {"I": 100}, 3 * 0.9 / 2),
        ("0.6 * (1 + 0.5 * cos(t)) * S * I / N", "0.2 * I", {}, 4.5),
    ],
)
def test_rates_that_are_not_plain_products(infection, recovery, state, expected):
    model = mp.Model([f"S -> I: {infection}", f"I -> R: {recovery}"])
    assert reproduction_number(town(state=state), model) == approx(expected)


def test_a_disease_carried_by_a_vector_counts_each_bite_as_a_generation():
    model = mp.Model(
        ["S -> I: 0.002 * S * W", "I -> S: 0.1 * I", "M -> W: 0.0004 * M * I", "W -> M: 0.5 * W"],
        infected=["I", "W"],
    )
    expected = math.sqrt(0.002 * 400 / 0.5 * 0.0004 * 600 / 0.1)
    assert reproduction_number(town(state={"M": 600}), model) == approx(expected)


def test_a_stage_that_never_ends_is_harmless_if_it_infects_nobody():
    assert reproduction_number(town(), SIAR(delta=0)) == approx(0.0434 * 23 * 9.64)


def test_an_empty_region_and_no_transmission_give_zero():
    G = mp.region_graph({"A": 1000, "B": 0})
    assert list(reproduction_number(G, SIR(beta=0.4, gamma=0.2), local=True)) == approx([2, 0])
    assert reproduction_number(G, SEIR(beta=0, sigma=0.2, gamma=0.2)) == 0
    assert growth_rate(G, SEIR(beta=0, sigma=0.2, gamma=0.2)) == approx(-0.2)


def test_a_region_with_next_to_nobody_left_to_infect_gives_zero():
    G = town(state={"S": 1e-280, "I": 10, "R": 990})
    assert reproduction_number(G, SIR(beta=0.4, gamma=0.2)) == approx(0)


def test_a_date_picks_that_days_flows_and_parameters():
    days = pd.date_range("2020-01-01", periods=3)
    G = town(outflow=pd.Series([0, 100, 400], days))
    model = SIR(beta=pd.Series([0.2, 0.6, 0.3], days), gamma=0.2)
    assert [reproduction_number(G, model, date=day) for day in days] == approx([1, 2, 0.5])
    assert reproduction_number(G, model) == approx(1)
    assert reproduction_number(town(), model, date="2020-01-02") == approx(3)
    assert reproduction_number(town(outflow=[0, 100]), SIR(beta=0.6, gamma=0.2), date=2) == approx(
        2
    )
    with pytest.raises(mp.GraphError, match="no value for 2020-01-04"):
        reproduction_number(G, model(beta=0.3), date="2020-01-04")
    with pytest.raises(mp.SimulationError, match="starts on 2019-12-31"):
        reproduction_number(G, model, date="2019-06-01")


def test_t_counts_from_the_start_of_the_run():
    model = mp.Model(["S -> I: 0.1 * t * S * I / N", "I -> R: 0.2 * I"])
    result = mp.simulate(town(), model, start="2020-01-01", days=9)
    assert reproduction_number(result.to_graph("2020-01-07"), model) == approx(3)
    assert reproduction_number(town(), model, date=4) == approx(2)
    with pytest.raises(mp.SimulationError, match="Give a day number"):
        reproduction_number(town(), model, date="2020-01-07")


@pytest.mark.parametrize("start", [None, "2020-01-01"])
def test_a_results_graph_keeps_the_runs_params_and_interventions(start):
    measures = [mp.Intervention(3, 4, scale={"beta": 0.5}), mp.Intervention(4, 5, travel=0)]
    G, params = town(outflow=100, inflow=100), {"beta": 0.6, "gamma": 0.2}
    result = mp.simulate(G, SIR, params=params, interventions=measures, start=start, days=6)
    numbers = [reproduction_number(result.to_graph(day), SIR) for day in range(7)]
    assert numbers == approx([2, 2, 2, 1, 1.5, 3, 2])
    assert reproduction_number(result.to_graph(4), SIR, params={"beta": 0.1}) == approx(0.5)
    with pytest.warns(mp.MetapopWarning, match="another model"):
        assert reproduction_number(result.to_graph(4), SIR(beta=0.8, gamma=0.2)) == approx(4)
    with pytest.warns(mp.MetapopWarning, match="of its own day"):
        reproduction_number(result.to_graph(4), SIR, date=1)


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        (["S -> I: 0.3 * S * (I + 1) / N", "I -> R: I"], "infects people when nobody is infected"),
        (["S -> I: 0.3 * S * W / N", "I -> W: I"], "List every compartment that carries"),
        (["S -> I: S * I / N", "I -> R: I", "R -> I: R / 9"], "'R -> I: R / 9'"),
        (["S -> I: 0.3 * S * I**0.97 / N", "I -> R: I"], "not in proportion"),
        (["S -> I: 0.3 * S * I / N", "I -> R: 5"], "goes on when I is empty"),
        (["S -> I: -0.3 * S * I / N", "I -> R: I"], "region 'A': its rate is negative"),
        (["S -> I: 0.3 * S * I / N", "I -> R: log(-1) * I"], "not a number"),
        (["S -> R: 0.1 * S", "I -> R: I"], "no new infections"),
    ],
)
@pytest.mark.parametrize("measure", [reproduction_number, growth_rate])
def test_it_says_why_the_method_does_not_apply(measure, transitions, message):
    with pytest.raises(mp.ModelError, match=message):
        measure(town(), mp.Model(transitions, infected=["I"]))


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("local", [False, True])
def test_an_infection_that_never_ends_has_only_a_growth_rate(coupling, local):
    with pytest.raises(mp.ModelError, match="infectious for ever.*growth_rate"):
        reproduction_number(pair(coupling), SI(beta=0.3), local=local)
    assert np.max(growth_rate(pair(coupling), SI(beta=0.3), local=local)) == approx(0.3, rel=1e-3)


def test_bad_arguments_are_named():
    by_function = mp.Model.from_function(lambda t, x, p: x, ["S", "I"])
    with pytest.raises(mp.ModelError, match="from_function"):
        reproduction_number(town(), by_function)
    with pytest.raises(mp.ModelError, match="who is infected"):
        reproduction_number(town(), mp.Model(["X -> Y: X * Y"]))
    with pytest.raises(mp.ModelError, match="'gamma' has no value"):
        reproduction_number(town(), SIR(beta=1))
    with pytest.raises(mp.ModelError, match="Did you mean 'beta'"):
        reproduction_number(town(), SIR, params={"betta": 1})
    with pytest.raises(mp.GraphError, match="'A' would be away 200%"):
        reproduction_number(pair("commuting", there=6000), SIAR)
    with pytest.raises(mp.GraphError, match="people leave 'A', where nobody can travel"):
        reproduction_number(town(outflow=1, state={"A": 1000}), SIAR)


def large_graph(shape, regions=130):
    rng = np.random.default_rng(3)
    G = {
        "ring": nx.cycle_graph(regions).to_directed(),
        "one-way ring": nx.cycle_graph(regions, nx.DiGraph),
        "chain": nx.path_graph(regions, nx.DiGraph),
        "random": nx.gnp_random_graph(regions, 0.1, seed=1, directed=True),
        "islands": nx.gnp_random_graph(regions, 0.01, seed=1, directed=True),
    }[shape]
    G.graph["coupling"] = "rates"
    nx.set_node_attributes(G, 1000, "population")
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 30) for edge in G.edges}, "flow")
    return G, rng.uniform(0.3, 0.6, regions)


@pytest.mark.parametrize("shape", ["ring", "one-way ring", "chain", "random", "islands"])
@pytest.mark.parametrize("gmres_steps", [250, 1])
def test_large_graphs_equal_plain_dense_algebra(shape, gmres_steps, monkeypatch):
    monkeypatch.setattr(
        "metapop.analysis._reproduction._spectral_radius._MOST_GMRES_STEPS", gmres_steps
    )
    G, beta = large_graph(shape)
    moves = nx.to_numpy_array(G, weight="flow").T / 1000
    travel, one = np.diag(moves.sum(axis=0)) - moves, np.eye(len(G))
    V = np.block([[0.25 * one + travel, 0 * one], [-0.25 * one, 0.2 * one + travel]])
    F = np.block([[0 * one, np.diag(beta)], [0 * one, 0 * one]])
    model = SEIR(beta=dict(enumerate(beta)), sigma=0.25, gamma=0.2)
    radius = np.abs(np.linalg.eigvals(F @ np.linalg.inv(V))).max()
    assert reproduction_number(G, model) == approx(radius, rel=1e-7)
    assert growth_rate(G, model) == approx(np.linalg.eigvals(F - V).real.max(), abs=1e-7)


@pytest.mark.parametrize("shape", ["ring", "chain", "random"])
@pytest.mark.parametrize("scale", [0, 1e-6, 1])
def test_travel_between_regions_that_are_alike_changes_nothing(shape, scale):
    G, _ = large_graph(shape)
    for *_, edge in G.edges(data=True):
        edge["flow"] *= scale
    assert reproduction_number(G, SEIR(beta=0.5, sigma=0.2, gamma=0.2)) == approx(2.5, rel=1e-7)


def test_text_is_not_taken_for_true():
    with pytest.raises(mp.ModelError, match="local is 'no'"):
        mp.growth_rate(mp.region_graph({"A": 10}), mp.models.SI(beta=1), local="no")


def test_local_numbers_keep_their_regions_when_they_come_in_blocks(monkeypatch):
    monkeypatch.setattr("metapop.analysis._reproduction._spectral_radius._VALUES_AT_A_TIME", 20)
    beta = dict(zip("ABCDE", (0.1, 0.7, 0.3, 0.9, 0.5), strict=True))
    G, model = mp.region_graph(dict.fromkeys(beta, 1000)), SEIR(beta=beta, sigma=0.3, gamma=0.2)
    expected = {key: value / 0.2 for key, value in beta.items()}
    assert reproduction_number(G, model, local=True).to_dict() == approx(expected)


def test_a_factorisation_that_runs_out_of_memory_is_not_taken_for_singular(monkeypatch):
    def splu(*_, **__):
        raise RuntimeError("SUPERLU_MALLOC fails for buf in intMalloc()")

    monkeypatch.setattr("scipy.sparse.linalg.splu", splu)
    with pytest.raises(mp.SimulationError, match="not enough memory"):
        reproduction_number(mp.region_graph(dict.fromkeys(range(200), 10)), SIR(beta=1, gamma=1))


@pytest.mark.parametrize("rate", ["1e308 * I", "1e308 * 1e15 * I"])
def test_a_rate_that_overflows_is_refused(rate):
    model = mp.Model([f"S -> I: {rate}", "I -> R: I / 5"])
    with pytest.raises(mp.MetapopError, match="too large to be a number|not a number"):
        mp.reproduction_number(mp.region_graph({"A": 1000}), model)


def test_what_a_run_had_changed_is_not_lost_in_silence_when_regions_change():
    G = mp.region_graph(dict.fromkeys("ABC", 1e9), [("A", "B", 10), ("B", "C", 10)])
    model = mp.models.SIR(beta=0.4, gamma=0.2)
    plans = [mp.Intervention(1, regions="A", travel=0), mp.Intervention(1, scale={"beta": 0.5})]
    later = mp.simulate(G, model, interventions=plans, days=2).to_graph()
    assert mp.reproduction_number(later.subgraph("BC"), model) == pytest.approx(1)
    for other in (nx.relabel_nodes(later, str.lower), mp.aggregate(later, dict.fromkeys(G, "a"))):
        with pytest.warns(mp.MetapopWarning, match="had no region 'a'.* do not reach there"):
            mp.reproduction_number(other, model)
