"""The linearised safety index, which takes the margin to be normal."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from fepipe.arrays import Floats
from fepipe.errors import InputError

_SIGNIFICANCE = 1e-4
"""Strict, because every run makes several such tests and a false alarm teaches users to ignore them."""


@dataclass(frozen=True)
class Linearised:
    """Safety index and failure probability of a normal margin."""

    beta: float
    pf: float


def linearised(
    resistance_mean: float, resistance_std: float, load_mean: float, load_std: float
) -> Linearised:
    """beta = (mean R - mean S) / sqrt(std R^2 + std S^2), for independent R and S.

    Pichugin, Zima and Vynnykov, eq. 5 to 9, with the sum of squares that their Table 4 uses.
    """
    if not all(map(math.isfinite, (resistance_mean, resistance_std, load_mean, load_std))):
        raise InputError("Means and deviations must be finite numbers.")
    if min(resistance_std, load_std) < 0 or max(resistance_std, load_std) == 0:
        raise InputError("No deviation may be negative, and at least one must be above zero.")
    beta = (resistance_mean - load_mean) / math.hypot(resistance_std, load_std)
    return Linearised(beta, normal_tail(beta))


def normal_tail(beta: float) -> float:
    """The probability that a standard normal variable exceeds beta."""
    return math.erfc(beta / math.sqrt(2)) / 2


def safety_index(pf: float) -> float:
    """The inverse of `normal_tail`."""
    return math.inf if pf <= 0 else -math.inf if pf >= 1 else -NormalDist().inv_cdf(pf)


def contradicts(seen: int, samples: int, probability: float) -> bool:
    """Whether an event was seen far too often, or too seldom, to have that probability."""
    from scipy import special

    expected = samples * probability
    if expected / 1.5 <= seen <= expected * 1.5:
        return False
    chance = (
        special.bdtrc(seen - 1, samples, probability)
        if seen > expected
        else special.bdtr(seen, samples, probability)
    )
    return bool(chance < _SIGNIFICANCE)


def heavy_upper_tail(values: Floats, mean: float, std: float) -> tuple[float, int, float] | None:
    """If the values' upper tail is heavier than normal: (deviations, count beyond, count expected)."""
    probability = min(5 / values.size, 0.02)
    deviations = safety_index(probability)
    seen = int(np.count_nonzero(values > mean + deviations * std))
    expected = probability * values.size
    return (
        (deviations, seen, expected)
        if seen > expected and contradicts(seen, values.size, probability)
        else None
    )


def index_error(beta: float, skewness: float, kurtosis: float, samples: int) -> float:
    """The standard error of mean / std from a sample, by the delta method."""
    return math.sqrt(max(1 - beta * skewness + beta**2 * (kurtosis - 1) / 4, 0) / samples)
