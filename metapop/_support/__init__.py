"""Small services that every folder needs: messages, safe writes, settings and progress."""

from ._days import Day, DayLike, as_dates, as_day, day_text, is_number
from ._files import PathLike, as_path, staged_file, staged_folder
from ._messages import counted, did_you_mean, listing, warn
from ._progress import notice, progress
from ._settings import bundled, cache_folder, offline
