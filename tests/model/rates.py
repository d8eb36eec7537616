"""A model's rates, worked out on NumPy numbers."""

import numpy as np

from metapop.model import equations_of, evaluate


def rates(model, values):
    equations = equations_of(model)
    value_of = equations.lookup(values.__getitem__)
    with np.errstate(all="ignore"):
        return [evaluate(transition.rate, value_of) for transition in equations.transitions]
