"""The `metapop` command, and scenario files."""

from ._app import main

__all__ = ["main"]
