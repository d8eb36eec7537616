import copy
import pickle
from fractions import Fraction

import pytest

from metapop import MetapopWarning, Model, ModelError, models
from tests.model.rates import rates


def test_an_error_shows_the_line_points_at_the_name_and_offers_the_near_miss():
    with pytest.raises(ModelError) as caught:
        Model(["S -> I: betta*S*I/N"], params={"beta": 0.3})
    assert str(caught.value).splitlines() == [
        "unknown name 'betta'",
        "    S -> I: betta*S*I/N",
        "            ^^^^^",
        "Did you mean 'beta'? Parameters are declared in params=.",
    ]


def test_compartments_come_in_the_order_in_which_they_are_named():
    assert Model("-> S: 1\n\nS → I: S\nI -> : I\nI -> A: I").compartments == ("S", "I", "A")


def test_definitions_may_come_in_any_order_and_may_replace_n():
    model = Model(["S -> I: force * S"], define={"force": "I / N", "N": "2 * half", "half": "S"})
    assert rates(model, {"S": 10.0, "I": 4.0}) == [2]


def test_calling_a_model_copies_it_with_new_defaults():
    assert models.SIR(beta=1).params == {"beta": 1, "gamma": None}
    assert models.SIR.params["beta"] is None
    with pytest.raises(ModelError, match="Did you mean 'gamma'"):
        models.SIR(gama=1)


@pytest.mark.parametrize(
    ("travel", "weights"),
    [(None, {"S": 1, "I": 1}), (["I"], {"I": 1}), ({"S": 0, "I": 0.5}, {"I": 0.5}), ([], {})],
)
def test_travel_is_everyone_a_list_or_weights(travel, weights):
    assert Model(["S -> I: S"], travel=travel).travel == weights


@pytest.mark.parametrize(
    ("transitions", "options", "message"),
    [
        ([], {}, "at least one transition"),
        ({"S -> I: S", "I -> R: I"}, {}, "is a set, which has no order"),
        (["S -> I: S"], {"params": {"infected": 10}}, "'infected' means I, but"),
        (["S -> E: S", "E -> I: E"], {"define": {"infected": "I"}}, r"means E \+ I, but"),
        (["S -> E: S", "E -> infected: E"], {"infected": ["E", "infected"]}, "Rename it"),
        (["S => I: S"], {}, "not a transition"),
        (["S -> S: S"], {}, "moves nobody"),
        ([("S", "I", 1)], {}, "list of strings"),
        (["S -> I: S"], {"params": {"S": 1}}, "both a compartment and a parameter"),
        (["S -> I: S"], {"params": {"t": 1}}, "both the time in days and a parameter"),
        (["S -> I: S"], {"params": {"a b": 1}}, "cannot name a parameter"),
        (["S -> I: S"], {"params": ["beta"]}, "Give a mapping"),
        (["S -> I: a"], {"define": {"a": "b", "b": "a"}}, "circle: . -> . -> ."),
        (["S -> I: S"], {"define": {"a": "nothing"}}, "unknown name 'nothing'"),
        (["S -> I: S"], {"infected": ["J"]}, "unknown compartment 'J' in infected="),
        (["S -> I: S"], {"travel": ["s"]}, "Did you mean 'S'"),
        (["S -> I: S"], {"travel": {"S": -1}}, "travel weight of S is -1"),
    ],
)
def test_a_bad_declaration_is_refused(transitions, options, message):
    with pytest.raises(ModelError, match=message):
        Model(transitions, **options)


def test_the_name_infected_may_stand_for_the_infected():
    assert Model(["S -> infected: S"], infected=["infected"]).infected == ("infected",)
    assert Model(["S -> E: S", "E -> I: E"], define={"infected": "I + E"}).infected == ("E", "I")


def test_an_order_that_would_start_everyone_infected_gives_a_warning():
    with pytest.warns(MetapopWarning, match="I is named first.*put 'S -> I: S' first"):
        Model(["I -> R: I", "S -> I: S"])


def test_a_function_must_take_three_arguments():
    with pytest.raises(ModelError, match=r"takes \(t, y\), but"):
        Model.from_function(lambda t, y: {}, ["S"])


def test_any_real_number_shows_as_a_default():
    assert "p = 0.25" in repr(Model(["S -> I: p * S"], params={"p": Fraction(1, 4)}))


def test_divisions_count_as_nesting_for_the_brackets_before_them():
    rate = "I"
    for level in range(48):
        rate = f"({rate}{' / 1' * level})"
    with pytest.raises(ModelError, match="nested more than 50 deep"):
        Model([f"I -> R: {rate}"])


def test_the_deepest_model_can_be_copied_and_pickled():
    model = Model(["I -> R: " + "1 + I * (" * 50 + "1 + I * I" + ")" * 50])
    for twin in (copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
        assert rates(twin, {"I": 1.0}) == [52]


def test_a_notebook_shows_the_equations():
    html = Model(["S -> I: S + 1", "I -> : (I < 3) * I"], name="<b>")._repr_html_()
    assert "dI/dt = (S + 1) - (I &lt; 3) * I" in html
    assert "Model &lt;b&gt;" in html
