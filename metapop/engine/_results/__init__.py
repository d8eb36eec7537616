"""The Result class, its expressions, and its file."""

from ._continuation import IN_FORCE, InForce
from ._netcdf import load_result
from ._quantities import Quantities, checked_quantity
from ._result import Result, days_at, first_day, infected_people, region_labels
