"""Baidu's files, in any usual layout, to screened figures."""

from ._context import fact_text
from ._files import read_figures
from ._replies import content_of, fault_of, is_reply, parse_replies
