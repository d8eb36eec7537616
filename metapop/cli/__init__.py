"""The `metapop` command, and scenario files."""

from ._app import main
from ._console import list_written, say, say_table, warnings_so_far

__all__ = ["main"]
