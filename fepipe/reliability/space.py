"""From independent standard normal variables to the real ones, correlated by Nataf's model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from fepipe.arrays import Floats, Ints
from fepipe.errors import InputError
from fepipe.reliability.marginal import Marginal

FARTHEST = 12.0
"""Standard normal values are held within this; beyond it lies a probability of 2e-33."""


class Transform(Protocol):
    """A marginal distribution."""

    def from_normal(self, u: Floats) -> Floats:
        """The values that are as rare as the standard normal values `u`."""


@dataclass(frozen=True)
class Space:
    """The first variables have `marginals`; any further ones, up to `size`, stay standard normal."""

    marginals: Sequence[Transform]
    size: int
    linked: Ints
    """The correlated variables."""
    factor: Floats
    """The symmetric root of their normal correlation, which keeps each coordinate nearest to its variable."""

    @classmethod
    def of(cls, marginals: Sequence[Transform], correlation: Floats | None = None, extra: int = 0) -> "Space":
        """`correlation` is Pearson's, between the real variables."""
        count = len(marginals)
        matrix = np.eye(count) if correlation is None else checked_correlation(correlation, count)
        linked = np.flatnonzero((matrix != np.eye(count)).any(axis=0))
        normal = np.eye(count)
        for i, j in np.argwhere(np.triu(matrix, 1)):
            normal[i, j] = normal[j, i] = _normal_correlation(marginals[i], marginals[j], matrix[i, j])
        values, vectors = np.linalg.eigh(normal[np.ix_(linked, linked)])
        if linked.size and values.min() < -1e-9:
            raise InputError("These distributions cannot have all these correlations together. Weaken some.")
        return cls(marginals, count + extra, linked, vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)

    def physical(self, u: Floats, at_random: bool = False) -> Floats:
        """(samples, size) standard normal values to real ones. Those drawn `at_random` need keep no order."""
        columns = np.array(u.T, order="C")
        if self.linked.size:
            columns[self.linked] = np.einsum("ij,jn->in", self.factor, columns[self.linked])
        for i, (column, marginal) in enumerate(zip(columns, self.marginals, strict=False)):
            if at_random and isinstance(marginal, Marginal) and i not in self.linked:
                column[:] = marginal.drawn(column)
            else:
                column[:] = marginal.from_normal(np.clip(column, -FARTHEST, FARTHEST))
        return columns.T


def checked_correlation(correlation: Any, count: int) -> Floats:
    """The matrix, if it is a correlation matrix."""
    try:
        matrix = np.asarray(correlation, dtype=float)
    except (TypeError, ValueError):  # rows of different lengths
        matrix = np.zeros(0)
    problem = None
    if matrix.shape != (count, count):
        problem = f"It must be {count} by {count}, one row for each variable."
    elif (
        not (np.abs(matrix) <= 1).all()
        or not np.allclose(matrix, matrix.T)
        or not np.allclose(matrix.diagonal(), 1)
    ):
        problem = "It must be symmetric, with 1 on its diagonal and every entry between -1 and 1."
    elif (least := np.linalg.eigvalsh(matrix).min(initial=0)) < -1e-9:
        problem = (
            f"Its coefficients contradict each other: it is not positive definite (eigenvalue {least:.3g}). "
            "Weaken some."
        )
    if problem:
        raise InputError(f"This is no correlation matrix. {problem}")
    return matrix


def _normal_correlation(first: Transform, second: Transform, wanted: float) -> float:
    """The correlation of two normal variables that gives the real ones theirs, by quadrature."""
    from scipy import optimize

    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    weights = weights / weights.sum()
    a, b = first.from_normal(nodes), second.from_normal(nodes)
    mean = weights @ b
    a = (a - weights @ a) / np.sqrt(weights @ (a - weights @ a) ** 2 * (weights @ (b - mean) ** 2))

    def real(rho: float) -> float:
        u = np.clip(rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes, -FARTHEST, FARTHEST)
        return float((weights * a) @ (second.from_normal(u.ravel()).reshape(u.shape) - mean) @ weights)

    low, high = real(-1), real(1)
    if not low - 1e-6 <= wanted <= high + 1e-6:
        raise InputError(
            f"A correlation of {wanted:g} is beyond these two distributions, which allow {low:.3f} to "
            f"{high:.3f}."
        )
    return (
        -1.0
        if wanted <= low
        else 1.0
        if wanted >= high
        else optimize.brentq(lambda rho: real(rho) - wanted, -1, 1)
    )
