"""Which inputs an outcome depends on."""

from ._sensitivity import sensitivity
