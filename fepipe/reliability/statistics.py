"""Moments and quantiles of a sample, each with its sampling error."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import Floats

QUANTILES = (0.001, 0.01, 0.05, 0.5, 0.95, 0.99, 0.999)


@dataclass(frozen=True)
class Statistics:
    """Errors are one standard error. NaN stands where the sample is too small to tell."""

    mean: float
    mean_error: float
    std: float
    std_error: float
    skewness: float
    kurtosis: float
    min: float
    max: float
    quantiles: Mapping[str, float]
    quantile_errors: Mapping[str, float]


def moments(values: Floats) -> tuple[float, float, float, float]:
    """Mean, standard deviation, skewness and kurtosis (3 for a normal variable)."""
    if values.min() == values.max():
        return float(values[0]), 0.0 if values.size > 1 else np.nan, np.nan, np.nan
    mean = float(values.mean())
    centred = values - mean
    squares = centred * centred
    variance = float(squares.mean())
    skewness, kurtosis = (squares * centred).mean() / variance**1.5, (squares * squares).mean() / variance**2
    return mean, float(np.sqrt(variance * values.size / (values.size - 1))), float(skewness), float(kurtosis)


def describe(values: Floats) -> Statistics:
    """A quantile's error is half the gap between the order statistics one binomial deviation either side."""
    count = values.size
    mean, std, skewness, kurtosis = moments(values)
    ordered = np.sort(values)
    quantiles, errors = {}, {}
    for level in QUANTILES:
        rank, spread = level * (count - 1), np.sqrt(count * level * (1 - level))
        if min(level, 1 - level) * count < 2:
            low = middle = high = np.nan
        else:
            low, middle, high = (_at_rank(ordered, rank + side * spread) for side in (-1, 0, 1))
        quantiles[f"{level:g}"], errors[f"{level:g}"] = middle, (high - low) / 2
    std_error = std * np.sqrt(max(kurtosis - 1, 0) / (4 * count)) if std > 0 else std
    return Statistics(
        mean, std / count**0.5, std, float(std_error), skewness, kurtosis,
        float(ordered[0]), float(ordered[-1]), quantiles, errors,
    )  # fmt: skip


def _at_rank(ordered: Floats, rank: float) -> float:
    rank = min(max(rank, 0), ordered.size - 1)
    below = min(int(rank), ordered.size - 2)
    return float(ordered[below] + (rank - below) * (ordered[below + 1] - ordered[below]))
