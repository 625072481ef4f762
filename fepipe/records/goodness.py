"""Tests of whether a family can have given a record. Each allows for the two parameters fitted to it."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from fepipe.arrays import Floats
from fepipe.records.bins import Bins, Ties
from fepipe.records.laws import Law, most_likely
from fepipe.reliability.marginal import Family

FEWEST = 8
"""Values that a test needs."""
_FITTED = 2
_LEAST_EXPECTED = 5.0
_ROUNDED = 0.05
"""The weight of ties from which values are tested as the bins that they stand for."""


@dataclass(frozen=True)
class Pearson:
    """The chi-square test, with its table."""

    bins: Bins
    probabilities: Floats

    @property
    def expected(self) -> Floats:
        """The count that each bin should have."""
        return self.bins.total * self.probabilities

    @property
    def terms(self) -> Floats:
        """Each bin's share of the statistic."""
        return (self.bins.counts - self.expected) ** 2 / self.expected

    @property
    def statistic(self) -> float:
        """Chi-square."""
        return float(self.terms.sum())

    @property
    def degrees_of_freedom(self) -> int:
        """The bins, less one for the total and one for each fitted parameter."""
        return self.bins.counts.size - 1 - _FITTED

    @property
    def p_value(self) -> float:
        """The chance of so large a statistic, if the family is right."""
        return float(special.chdtrc(self.degrees_of_freedom, self.statistic))

    def limit(self, significance: float) -> float:
        """The statistic above which the family is rejected."""
        return float(special.chdtri(self.degrees_of_freedom, significance))


@dataclass(frozen=True)
class AndersonDarling:
    """The test that weighs a misfit by 1 / (F (1 - F)), and so looks hardest at the tails."""

    statistic: float
    p_value: float


def pearson(law: Law, histogram: Bins) -> Pearson | None:
    """None where too few bins expect five values.

    The parameters are fitted again, to the counts: only then is the statistic chi-square distributed.
    """
    bins = histogram.with_expected(law, _LEAST_EXPECTED)
    if bins.counts.size <= 1 + _FITTED:
        return None
    return Pearson(bins, bins.probabilities(bins.most_likely(law) or law))


def anderson_darling(family: Family, values: Floats) -> AndersonDarling | None:
    """None for too few values, or too few different ones."""
    ties, n = Ties.of(values), values.size
    if n < FEWEST or ties.values.size <= 1 + _FITTED:
        return None
    law = most_likely(family, values)
    if ties.weight > _ROUNDED:
        return anderson_darling_of_bins(law, ties.cells())
    below, above = (np.log(np.maximum(p, 1e-300)) for p in law.tails(np.sort(values)))
    statistic = float(-n - (2 * np.arange(n) + 1) @ (below + above[::-1]) / n)
    # Stephens' allowances for a short record. The gamma family needs none.
    short = {"gamma": 1.0, "gumbel": 1 + 0.2 / n**0.5, "weibull": 1 + 0.2 / n**0.5}
    modified = statistic * short.get(family, 1 + 0.75 / n + 2.25 / n**2)
    spread = float(f"{np.clip(law.spread, 0.02, 4):.2g}") if family == "gamma" else 1.0
    return AndersonDarling(statistic, _exceedance(_null_weights(Law(family, 0.0, spread)), modified))


def anderson_darling_of_bins(start: Law, bins: Bins) -> AndersonDarling | None:
    """The same test on counts, with the integral replaced by a sum over the bins' edges."""
    bins = bins.thinned()
    if bins.total < FEWEST or np.count_nonzero(bins.counts) <= 1 + _FITTED:
        return None
    law = bins.most_likely(start) or start
    edges, n = bins.edges[1:-1], bins.total
    below, above = law.tails(edges)
    counted = np.cumsum(bins.counts)[:-1]
    misfit = np.where(below < 0.5, counted / n - below, above - (n - counted) / n)
    weights, likely = _edge_weights(law, edges), np.minimum(below, above) > 1e-10
    if likely.sum() <= _FITTED:
        return None
    statistic = float(n * weights @ misfit**2)
    return AndersonDarling(
        statistic, _exceedance(_eigenvalues(law, edges[likely], weights[likely]), statistic)
    )


def _edge_weights(law: Law, edges: Floats) -> Floats:
    """Each edge's share of the integral of dF / (F (1 - F)). Wide bins far out get no more than that."""
    below, above = (np.maximum(tail, 1e-200) for tail in law.tails(edges))
    p = law.between(edges)
    return np.minimum((p[:-1] + p[1:]) / 2 / (below * above), np.abs(np.gradient(np.log(below / above))))


@functools.lru_cache(maxsize=256)
def _null_weights(law: Law) -> Floats:
    edges = law.from_normal(np.linspace(-4.5, 4.5, 200))
    return _eigenvalues(law, edges, _edge_weights(law, edges))


def _eigenvalues(law: Law, edges: Floats, edge_weights: Floats) -> Floats:
    """If the family is right, A^2 is a sum of squared standard normal values with these weights.

    The misfit at the edges is a Brownian bridge, less the part that the fitted parameters take up.
    """
    below, above = law.tails(edges)
    bridge = np.minimum.outer(below, below) * np.minimum.outer(above, above)
    steps = 1e-4 * np.eye(_FITTED)
    change = np.array([law.moved(s).between(edges) - law.moved(-s).between(edges) for s in steps])
    information = change / law.between(edges) @ change.T
    slope = np.cumsum(change, axis=1)[:, :-1]
    root = np.sqrt(edge_weights)
    covariance = bridge - slope.T @ np.linalg.pinv(information) @ slope
    return np.maximum(np.linalg.eigvalsh(root[:, None] * covariance * root), 1e-14)


def _exceedance(weights: Floats, x: float) -> float:
    """The chance that sum(weights * z^2) exceeds x, by the saddlepoint approximation."""
    x, weights = x / weights.max(), weights / weights.max()
    if not 1e-6 < x < 1400:
        return float(x < 1)
    t = optimize.brentq(lambda t: (weights / (1 - 2 * t * weights)).sum() - x, -1e9, 0.5 - 1e-9)
    t = t if abs(t) > 1e-4 else 1e-4  # the formula is 0 / 0 at the mean
    x = float((weights / (1 - 2 * t * weights)).sum())
    w = np.sign(t) * np.sqrt(2 * t * x + np.log1p(-2 * t * weights).sum())
    v = t * np.sqrt(2 * ((weights / (1 - 2 * t * weights)) ** 2).sum())
    return float(special.ndtr(-w - np.log(v / w) / w))
