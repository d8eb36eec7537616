"""Baidu's figures as compact rows, with their days, units and words."""

from ._days import FIRST_DAY, LAST_DAY, checked_day, days_between
from ._records import CITY, COUNTRY, DIRECTIONS, IN, INDEX, NOWHERE, OUT, PRODUCT, PROVINCE, SHARE
from ._records import NoFigures, Part, adcodes, at_level, date_text, dates_of, day_numbers
from ._records import list_keys, list_text, parents, place_of, place_text, records, spans_text
from ._scale import K, calibrate, people_per_index
from ._vocabulary import checked_direction, direction_in, directions_in, is_country, says_index
from ._vocabulary import says_other_year, says_share, says_within_city, without_directions, words_of
