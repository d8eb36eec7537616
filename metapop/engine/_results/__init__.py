"""The Result class, its expressions, and its file."""

from ._continuation import IN_FORCE, InForce
from ._meaning import Meaning, meaning_in, meaning_of
from ._other_estimates import check_estimates, checked_total, checked_values, untouched
from ._periods import SINCE_PREVIOUS, periods_of
from ._quantities import checked_quantity
from ._record import Record, Recorded, record_of, region_labels
from ._result import COMPARTMENTS, Result, arrival_days, as_result, days_at, first_day, load_result
