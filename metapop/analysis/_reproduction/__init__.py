"""Reproduction numbers and growth rates."""

from ._numbers import growth_rate, reproduction_number
