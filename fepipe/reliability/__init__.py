"""Random variables and estimators of a failure probability. Nothing here knows of a pipe."""

from fepipe.reliability.linear import Linearised, linearised

__all__ = ["Linearised", "linearised"]
