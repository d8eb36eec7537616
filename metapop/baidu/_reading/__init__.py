"""Baidu's files, in any usual layout, to screened figures."""

from ._clues import FACTS, Clues
from ._context import Context, fact_text, file_clues
from ._lists import table_parts
from ._replies import content_of, fault_of, is_reply, parse_replies, reply_parts, reply_text
from ._screening import screened
from ._side_by_side import single_lists
from ._units import UNITS
