"""Small services that every folder needs: checks, messages, safe writes, settings and progress."""

from ._advice import Refusal, arguments, spelt
from ._arguments import check_switch, checked_choice, checked_count, checked_seed, detached
from ._arguments import one_or_several
from ._commit import finish_writes, read_whole, relative_path
from ._days import Day, DayLike, as_dates, as_day, as_days, day_literal, day_text, is_number
from ._days import is_whole
from ._files import PathLike, as_path, check_version, staged_file, staged_folder
from ._memory import check_memory, free_memory, shortage_reported, size_text
from ._messages import counted, damage_reported, did_you_mean, listing, warn
from ._progress import notice, progress
from ._settings import bundled, cache_folder, offline
