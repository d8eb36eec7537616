"""The methods that advance a run's state: one file each, listed in one table."""

from ._daily import Daily
from ._exact import Exact
from ._method import Method
from ._ode import Ode
from ._stochastic import Stochastic
from ._workspace import Workspace

METHODS: dict[str, type[Method]] = {
    "ode": Ode,
    "daily": Daily,
    "stochastic": Stochastic,
    "exact": Exact,
}
