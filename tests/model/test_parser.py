import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metapop import Model, ModelError
from metapop.model._expression import evaluate
from metapop.model._parser import MAX_DEPTH, MAX_LENGTH, parse
from tests.model.rates import rates

PIECES = [*"SIt()+-*/^<>,.:[]'_ \n0é²", "**", "==", "->", "1e9", "exp", "min", "where", "\x00"]

arithmetic = st.recursive(
    st.sampled_from(["a", "b", "c"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from([" + ", " - ", "*", " / ", "**"]), inner).map("".join),
        inner.map("({})".format),
        inner.map("-{}".format),
    ),
    max_leaves=8,
)


@settings(max_examples=200)
@given(arithmetic)
def test_precedence_is_that_of_python(text):
    values = {"a": np.float64(1.5), "b": np.float64(0.7), "c": np.float64(2)}
    with np.errstate(all="ignore"):
        np.testing.assert_equal(evaluate(parse(text), values.get), eval(text, dict(values)))


@pytest.mark.parametrize(
    ("text", "value"), [("2^3^2", 512), ("1_000 * .5e-1", 50), ("1 + 1 < 3", 1), ("max(1,5,2)", 5)]
)
def test_other_spellings_have_their_usual_meaning(text, value):
    assert evaluate(parse(text), None) == value


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("S.real", "unexpected '.'"),
        ("S[0]", r"unexpected '\['"),
        ("open('file', 'w')", "unknown function 'open'"),
        ("__import__('os')", "unknown function '__import__'"),
        ("(lambda: 1)()", "unexpected ':'"),
        ("S if I else 0", "unexpected 'if'"),
        ("2 S", r"such as \* to multiply"),
        ("sqr(S)", "Did you mean 'sqrt'"),
        ("exp(S, I)", "wrong number of arguments"),
        ("0 < S < 9", "cannot be chained"),
        ("(S + I", "never closed"),
        ("S *", "ends too soon"),
        ("1e999", "too large"),
        ("S+" * MAX_LENGTH + "S", "over the limit of 10,000"),
        *[(opening * (MAX_DEPTH + 1) + "S", "nested more than 50") for opening in ("(", "-", "S/")],
    ],
    ids=lambda value: value[:20],
)
def test_anything_outside_the_language_is_refused(rate, message):
    with pytest.raises(ModelError, match=message):
        Model([f"S -> I: {rate}"])


def test_a_long_sum_and_a_long_chain_of_definitions_need_no_deep_recursion():
    chain = {f"d{k}": f"d{k + 1} + 1" for k in range(1500)} | {"d1500": "+".join("S" * 4000)}
    assert rates(Model(["S -> I: d0"], define=chain), {"S": 1.0}) == [5500]


@settings(max_examples=300)
@given(st.sampled_from(["", "S -> I: "]), st.lists(st.sampled_from(PIECES), max_size=12))
def test_any_text_gives_a_model_that_can_be_computed_or_a_model_error(head, pieces):
    with contextlib.suppress(ModelError):
        model = Model([head + "".join(pieces)])
        values = dict.fromkeys([*model.compartments, "t"], 1.0)
        assert len(rates(model, values)) == len(model.transitions)
