"""What happens inside one region: models and their expression language."""

from ._builtin import SEIQHR, SEIR, SEIRQ, SI, SIAR, SIR
from ._checks import check_known
from ._equations import Transition, check_names
from ._expression import OPERATIONS, Apply, Expression, Name, Number, evaluate, names_in, walk
from ._model import Model, checked_model, equations_of
from ._parser import FUNCTIONS, error_at, parse
from ._roles import acts_where_people_are, constant_exits, store_doubts
from ._switches import ramped, switches_in
