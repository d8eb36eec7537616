"""Save the replies of Baidu's service."""

from ._download import download
