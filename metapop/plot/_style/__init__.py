"""The look that all pictures share, their fonts, and how they are saved."""

from ._fonts import families_for, romanised
from ._look import (
    BORDER,
    DELAYS,
    DIVERGING,
    HATCHED,
    HEAT,
    INK,
    LABEL_SIZE,
    LINE_COLOURS,
    MOST_STARS,
    MUTED,
    NOTHING,
    OPEN_STAR,
    PALE_BORDER,
    RULE,
    SMALL_SIZE,
    STAR,
    TEXT_SIZE,
    TITLE_SIZE,
    axes_or_new,
    layout,
    lightness,
    needs_pale_border,
    new_figure,
)
from ._save import checked_path, save_figure
