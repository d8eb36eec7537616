"""One HTML page that tells the whole story of a run."""

from ._report import report
