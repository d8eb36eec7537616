"""A quantity over time."""

from ._curves import curves
