"""Plain Monte Carlo, and the margin's moments for the linearised index."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fepipe.reliability import outcome
from fepipe.reliability.linear import index_error, normal_tail
from fepipe.reliability.outcome import Estimate
from fepipe.reliability.problem import Problem

_STAGE = 0


@dataclass
class Tally:
    """A Monte Carlo run that can be carried on."""

    problem: Problem
    count: int = 0
    failures: int = 0
    unconverged: int = 0

    def __post_init__(self) -> None:
        self._random = self.problem.random(_STAGE)

    def add(self, count: int) -> None:
        """Draw more samples."""
        for block in self.problem.blocks(min(count, self.problem.left)):
            margins = self.problem(self._random.standard_normal((block, self.problem.size)))
            self.count += block
            self.failures += int((margins < 0).sum())
            self.unconverged += int(np.isneginf(margins).sum())

    @property
    def needed(self) -> float:
        """How many samples in all the target coefficient of variation would take."""
        return (self.count / self.failures - 1) / self.problem.target_cov**2 if self.failures else np.inf

    def finish(self) -> Estimate:
        """Sample to the target or the budget. The interval is Clopper and Pearson's."""
        while self.count < self.needed and self.problem.left:
            self.add(int(min(1.05 * self.needed - self.count + 100, self.count)))
        count, failures = self.count, self.failures
        if failures == 0:
            return outcome.bounded("mc", 1 - 0.05 ** (1 / count))
        pf = failures / count
        cov = np.sqrt(max(1 - pf, 1 / count) / failures)
        low = special.betaincinv(failures, count - failures + 1, 0.025)
        high = special.betaincinv(failures + 1, count - failures, 0.975) if failures < count else 1.0
        result = outcome.sampled(
            "mc", pf, float(cov), 1 - self.unconverged / failures, self.problem.target_cov
        )
        return replace(result, interval=(float(low), float(high)))


def monte_carlo(problem: Problem) -> Estimate:
    """Count failures."""
    tally = Tally(problem)
    tally.add(problem.scaled(20_000, 200))
    return tally.finish()


def linear(problem: Problem) -> Estimate:
    """beta = mean / std of the margin, which is taken to be normal.

    The sample is mirrored and given exactly unit covariance, so a margin that is normal comes out exact.
    """
    random, parts = problem.random(_STAGE + 1), []
    for block in problem.blocks(min(problem.scaled(20_000, 100), problem.left // 2)):
        u = random.standard_normal((block, problem.size))
        if block > 10 * problem.size:
            u = u @ np.linalg.inv(np.linalg.cholesky(u.T @ u / (block - 0.5))).T
        parts.append(problem(np.concatenate([u, -u])))
    margins = np.concatenate(parts)
    solved = margins[np.isfinite(margins)]
    if solved.size < 2 or np.ptp(solved) == 0:
        return outcome.failed("linear", "The margin does not vary, or no sample of it converged.")
    mean, std = float(solved.mean()), float(solved.std(ddof=1))
    skewness, kurtosis = (float(np.mean(((solved - mean) / std) ** power)) for power in (3, 4))
    beta, lost = mean / std, 1 - solved.size / margins.size
    error = index_error(beta, skewness, kurtosis, solved.size // 2)
    low, pf, high = (max(normal_tail(beta + k * error), 5e-324) * (1 - lost) for k in (1.96, 0, -1.96))
    cov = float(np.log(high + lost) - np.log(low + lost)) / (2 * 1.96)
    message = "The margin is assumed to be normal."
    return Estimate(
        pf + lost, cov, (low + lost, high + lost), (pf, pf + lost), "approximation", "linear", message=message
    )
