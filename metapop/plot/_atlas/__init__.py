"""Regions laid out on one flat page, for maps and for the report."""

from ._atlas import Atlas
from ._sheets import Sheet, inset_caption, sides
