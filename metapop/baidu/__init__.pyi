from ._download import download as download
from ._figures import K as K
from ._figures import calibrate as calibrate
from ._ingest import ingest as ingest
from ._migration import Migration as Migration
from ._migration import read as read
