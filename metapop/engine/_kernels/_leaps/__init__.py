"""Steps that move large counts in bulk."""

from ._leap import move_in_bulk
from ._plan import plan
from ._routes import route
