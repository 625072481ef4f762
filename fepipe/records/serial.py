"""How much each reading of a record repeats those before it."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from fepipe.arrays import Floats

HARMLESS = 0.3
"""A correlation between tested readings that hardly changes how often a test rejects."""
_FEWEST_TESTED = 100


@dataclass(frozen=True)
class Serial:
    """A record's dependence on its own past, with its rows taken as evenly spaced."""

    lag_one: float
    effective_count: float
    """So many independent readings would give the mean as well as the record does."""
    stride: int = 1
    """The tests take one reading in so many."""
    left: float = 0.0
    """The correlation between those, where it is significant."""


def lagged_sums(x: Floats, lags: int) -> Floats:
    """sum(x[i] * x[i + m]) for m from 0 to `lags`."""
    size = fft.next_fast_len(x.size + lags, real=True)
    return fft.irfft(np.abs(fft.rfft(x, size)) ** 2, size)[: lags + 1].copy()


def serial_of(values: Floats) -> Serial:
    """A record whose lag-one correlation is not significant at 1 % counts as independent."""
    n = values.size
    centred = (values - values.mean()) / values.std()
    lag_one = float(centred[:-1] @ centred[1:] / n)
    if lag_one < 2.33 / np.sqrt(n):
        return Serial(lag_one, n)
    rho = lagged_sums(centred, n // 2 | 1) / n
    # Geyer's initial positive sequence: add the lags in pairs, until noise takes over.
    pairs = rho[0::2] + rho[1::2]
    repeats = 2 * pairs[: np.argmax(np.append(pairs, 0) <= 0)].sum() - 1
    stride = min(int(np.argmax(np.append(rho, 0) < HARMLESS)), max(n // _FEWEST_TESTED, 1))
    return Serial(lag_one, float(n / max(repeats, 1)), stride, float(rho[stride]))
