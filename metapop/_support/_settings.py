"""Where things are, and what the environment allows."""

import os
from pathlib import Path

import platformdirs

from metapop._support._files import as_path

# For a user with no home folder, as in many containers. Nothing can be written there.
_NOWHERE = Path(os.devnull) / "metapop"


def cache_folder() -> Path:
    """Return the folder for what can be rebuilt. It may not exist yet, or be writable."""
    try:
        folder = as_path(os.environ.get("METAPOP_CACHE") or platformdirs.user_cache_path("metapop"))
    except (RuntimeError, KeyError, OSError):
        return _NOWHERE
    return _NOWHERE if folder.parts[:1] == ("~",) else folder


def offline() -> bool:
    """Tell whether METAPOP_OFFLINE turns every download off."""
    return os.environ.get("METAPOP_OFFLINE", "").lower() not in {"", "0", "false", "no"}


def bundled(name: str) -> Path:
    """Return the path of a file in `data/`, which the wheel carries as `metapop/_data`."""
    package = Path(__file__).parents[1]
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parent / "data") / name
