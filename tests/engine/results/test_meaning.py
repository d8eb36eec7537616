"""Only people add up, and totals, fits, pictures and sensitivity agree on what those are."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import metapop as mp
from metapop.engine import meaning_in, record_of
from tests.plain_cases import FIRST, SIR, one, twins

REPORTED = mp.Model(["S -> I: 0.4 * S * I / N", "I -> R: 0.2 * I"], params={"reported": 0.2})


@pytest.fixture(scope="module")
def unequal():
    model = mp.Model(
        ["S -> I: contacts", "I -> R: 0.4 * I / (1 + I / 900)"],
        define={"contacts": "c * S * I", "caution": "exp(-R / 500)"},
        params={
            "c": {"A": 5e-4, "B": 4e-6},
            "share": {"A": 0.2, "B": 0.7},
            "size": {"A": 1e3, "B": 1e5},
        },
    )
    G = mp.region_graph({"A": 1e3, "B": 1e5}, [("A", "B", 5), ("B", "A", 50)])
    return mp.simulate(G, model, initial=FIRST, days=20)


def drawn(outcome, quantity="infected"):
    ax = mp.plot.curves(outcome, quantity)
    plt.close(ax.figure)
    return ax.lines[0].get_ydata(), ax.get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize(
    "text",
    ["share * I", "contacts", "c * S * I", "0.4 * I / (1 + I / 900)", "S * I / N", "max(I - 50, 0)",
     "where(t > 3, I, 0)", "I / N * N", "size", "N * (I > 1)", "cumulative(share * incidence(I))"],
)  # fmt: skip
def test_numbers_of_people_are_added_up(unequal, text):
    meaning = meaning_in(record_of(unequal), text)
    assert meaning.counts_people
    np.testing.assert_allclose(meaning.total(record_of(unequal)), unequal[text].sum(axis=1))


@pytest.mark.parametrize(
    ("text", "top", "bottom"),
    [
        ("100 * (I + R) / N", "100 * (I + R)", "N"),
        ("I / N * share", "I * share", "N"),
        ("(I + share) / N", "I + share", "N"),
        ("I / size", "I", "size"),
        ("1 - S / N", "I + R", "N"),
        ("R / cumulative(I)", "R", "cumulative(I)"),
        ("caution", "caution * size", "size"),
        ("share", "share * size", "size"),
        ("I > 20", "(I > 20) * size", "size"),
    ],
)
def test_anything_else_is_a_ratio_of_sums(unequal, text, top, bottom):
    expected = unequal[top].sum(axis=1) / unequal[bottom].sum(axis=1)
    np.testing.assert_allclose(drawn(unequal, text)[0], expected)


def test_a_parameter_called_n_is_a_number_of_people():
    model = mp.Model(["S -> I: 0.4 * S * I / N"], params={"N": 2000})
    assert drawn(twins(model).run(), "I / N")[0][0] == 0.05


def test_a_long_chain_of_definitions_is_followed():
    define = {f"x{k + 1}": f"(x{k} + x{k}) / 2" for k in range(1500)} | {"x0": "I / N"}
    assert drawn(twins(mp.Model(["S -> I: 0"], define=define)).run(), "x1500")[0][0] == 0.1


def test_a_fit_and_sensitivity_do_not_add_up_a_percentage():
    sim, text = twins(), "100 * (I + R) / N"
    fitted = mp.fit(sim, sim.run()[text].mean(axis=1), text, mp.Free("beta", 0.05, 2), starts=1)
    assert fitted.params.at["beta", "estimate"] == pytest.approx(0.4, rel=1e-4)
    G = mp.region_graph({"A": 200, "B": 1e6})
    sim = mp.Simulator(G, SIR, initial=FIRST | {"B": {"I": 1e5}}, days=30)
    ranges = {"beta[A]": (0.1, 0.9), "beta[B]": (0.39, 0.41)}
    shares, people = (mp.sensitivity(sim, ranges, q, samples=32) for q in (text, "I + R"))
    pd.testing.assert_frame_equal(shares, people)


@pytest.mark.parametrize(
    ("keep", "first", "legend"),
    [
        (lambda run: run["I / N"], 0.1, "Mean of all regions, by population"),
        (lambda run: run["I + R"], 200, "All regions"),
        (lambda run: run["I"] / run["N"], 0.2, "Sum of all regions"),
    ],
)
def test_kept_values_are_added_only_if_they_are_people_or_it_says_so(keep, first, legend):
    line, text = drawn(twins(method="stochastic").ensemble(3, seed=1, keep=keep))
    assert (line[0], text) == (first, legend)


def test_a_factor_that_changes_under_a_running_total_is_named():
    better = mp.Intervention(21, params={"reported": 0.6})
    sim = mp.Simulator(one(), REPORTED, initial=FIRST, days=21, interventions=[better])
    result, text = sim.run(), "reported * cumulative(I)"
    for read in (
        lambda: result[text],
        lambda: result["1e5 * (R / N) * reported"],
        lambda: result.arrival(by=text),
        lambda: drawn(result, text),
        lambda: sim.ensemble(1).quantile(0.5, text),
        lambda: mp.sensitivity(sim, {"I": (10, 200)}, text, samples=16),
    ):
        with pytest.warns(mp.MetapopWarning, match=r"reported changes with time.* incidence\("):
            read()
    new = result["incidence(I)"]["A"]
    reports = result["cumulative(reported * incidence(I))"]["A"]
    assert reports[21] == pytest.approx(0.2 * new[:21].sum() + 0.6 * new[21])
    assert 20 + reports[21] == pytest.approx(3532, abs=1)
    assert sim.replace(interventions=[]).run()[text].iloc[0, 0] == 20


def test_stages_of_a_reporting_rate_are_recovered_from_running_totals():
    better = mp.Intervention(21, params={"reported": 0.6})
    sim = mp.Simulator(one(), REPORTED, initial=FIRST, days=30)
    totals = sim.replace(interventions=[better]).run()["reported * incidence(I)"].cumsum()
    free = mp.Free("reported", 0.05, 1, stages=[21])
    fitted = mp.fit(sim, totals, "cumulative(reported * incidence(I))", free, starts=1)
    np.testing.assert_allclose(fitted.params["estimate"], [0.2, 0.6], rtol=1e-4)
    with pytest.warns(mp.MetapopWarning) as caught:
        mp.fit(sim, totals, "reported * cumulative(I)", free, starts=1)
    assert any("reported changes with time" in str(each.message) for each in caught)
