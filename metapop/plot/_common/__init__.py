"""What pictures show: regions, runs, delays, words and colour scales."""

from ._delays import Delays, delay_text
from ._outcome import Outcome, is_outcome, named_outcomes, regions_of
from ._regions import Link, Regions, Values, as_day_value, as_numbers
from ._scales import Scale, amount_scale, chance_scale, day_scale, delay_scale
from ._words import Words, is_chinese, literal, make_plain, number, percent, sentence, set_heading
