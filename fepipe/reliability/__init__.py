"""Random variables and estimators of a failure probability. Nothing here knows of a pipe."""

from typing import TYPE_CHECKING, Any

from fepipe.reliability.linear import Linearised, linearised
from fepipe.reliability.outcome import DesignPoint, Estimate

if TYPE_CHECKING:
    from fepipe.reliability.methods import estimate

__all__ = ["DesignPoint", "Estimate", "Linearised", "estimate", "linearised"]


def __getattr__(name: str) -> Any:
    if name == "estimate":  # on first use, for it brings in most of SciPy
        from fepipe.reliability.methods import estimate

        return estimate
    raise AttributeError(f"module 'fepipe.reliability' has no attribute {name!r}")
