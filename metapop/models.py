"""Ready-made models. Call one to set its parameters: ``SIR(beta=0.4, gamma=0.2)``."""

from metapop.model import SEIQHR, SEIR, SEIRQ, SI, SIAR, SIR

__all__ = ["SEIQHR", "SEIR", "SEIRQ", "SI", "SIAR", "SIR"]
