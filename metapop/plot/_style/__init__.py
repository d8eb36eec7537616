"""The look that all pictures share, their fonts, and how they are saved."""

from ._fonts import families_for, romanised
from ._look import BORDER, DELAYS, DIVERGING, HATCHED, HEAT, INK, LABEL_SIZE, LINE_COLOURS
from ._look import MOST_STARS, MUTED, NOTHING, OPEN_STAR, PALE_BORDER, RULE, SMALL_SIZE, STAR
from ._look import TEXT_SIZE, TITLE_SIZE, axes_or_new, layout, lightness, needs_pale_border
from ._look import new_figure
from ._save import checked_path, save_figure
