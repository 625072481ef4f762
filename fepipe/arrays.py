"""Array types shared by every layer. Everything is SI, and samples lie on the last axis."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

Value: TypeAlias = float | Floats
"""One number, one per sample (samples,), or one per cell of the line and sample (cells, samples)."""

GRAVITY = 9.80665


def stack(values: list[Value], axis: int = 0) -> Floats:
    """Stack values as (cells, samples) planes, keeping length 1 on an axis along which none varies."""
    return np.stack(np.broadcast_arrays(*(np.atleast_2d(value) for value in values)), axis=axis, dtype=float)
