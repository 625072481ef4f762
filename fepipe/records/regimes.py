"""The places where a series changes its level, its scatter or its trend.

The series is cut so as to minimise the sum of n ln(variance) over the pieces, plus a penalty for each cut,
by optimal partitioning with pruning (PELT). Each piece is level or, for the same penalty, a straight ramp.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fepipe.arrays import Floats, Ints
from fepipe.records.serial import serial_of

_SHORTEST = 3
"""Readings in a piece."""
_CANDIDATES = 400
"""Possible starts of the current piece that are kept, so that the time grows only as the length."""
_PASSES = 6


@dataclass(frozen=True)
class Regime:
    """The readings from `start` up to `end`. They lie about the straight line from `first` to `last`."""

    start: int
    end: int
    first: float
    last: float

    @property
    def is_level(self) -> bool:
        """Whether it has no trend."""
        return self.first == self.last

    def line(self, index: Ints) -> Floats:
        """The line at any readings."""
        return self.first + (self.last - self.first) * (index - self.start) / max(
            self.end - self.start - 1, 1
        )


@dataclass(frozen=True)
class _Rule:
    noise: float
    """The usual variance of a reading. One reading's worth is added to each piece, so none can have zero."""
    rounding: float
    penalty: float

    def variance(self, squares: Floats | float, n: Floats | int) -> Floats:
        return np.asarray((np.maximum(squares, 0) + self.noise) / n + self.rounding)

    def costs(self, n: Floats, squares: Floats, tilt: Floats) -> tuple[Floats, Floats]:
        """As a level and as a ramp. `squares` and `tilt` are the centred sums of y^2 and of i y."""
        explained = 12 * tilt**2 / np.maximum(n * (n * n - 1), 1)
        level, ramp = (n * np.log(self.variance(left, n)) for left in (squares, squares - explained))
        return level, ramp + self.penalty


def regimes(values: Floats, breaks: Ints, grain: int) -> list[Regime]:
    """Cut at each of the `breaks` too. `grain` is the number of readings in the shortest regime of interest.

    Noise that is correlated would pass for changes, so the penalty is multiplied by the number of readings
    that are worth one independent reading. That is found from the residuals, and is at most `grain`.
    """
    steps = np.abs(np.diff(values))
    if not steps.any():
        return [Regime(a, b, values[0], values[0]) for a, b in pairwise([0, *breaks.tolist(), values.size])]
    resolution = max(steps[steps > 0].min(), 1e-9 * steps.max(), 1e-100)
    resolution = resolution if (steps == 0).any() and resolution < 0.5 * np.ptp(values) else 0.0
    noise = max((np.median(steps) / 0.954) ** 2, resolution**2 / 12, (1e-9 * steps.max()) ** 2, 1e-200)
    block, repeats = max(grain // 6, 1), 1.0
    for _ in range(_PASSES):
        rule = _Rule(noise, resolution**2 / 12, repeats * max(3 * np.log(values.size / repeats), 16))
        found = []
        for start, end in pairwise([0, *breaks.tolist(), values.size]):
            cuts = _sharpened(values, start + _partition(values[start:end], block, rule), block, rule)
            found += [_regime(values, a, b, rule) for a, b in pairwise(cuts) if b > a]
        residuals = np.concatenate([_residuals(values, regime, rule) for regime in found])
        measured = values.size / serial_of(residuals).effective_count if residuals.std() > 1e-3 else 1.0
        if min(measured, grain) < 1.15 * repeats:
            break
        repeats = min(1.1 * measured, grain)  # cutting too often hides some of the correlation
    return found


def _partition(values: Floats, block: int, rule: _Rule) -> Ints:
    """The best cuts among the multiples of `block`, with both ends."""
    edges = np.append(np.arange(0, values.size, block), values.size)
    sizes = np.diff(edges)
    means = np.add.reduceat(values, edges[:-1]) / sizes
    centred = values - np.repeat(means, sizes)
    squares = np.add.reduceat(centred**2, edges[:-1])
    tilts = np.add.reduceat(centred * (np.arange(values.size) % block), edges[:-1])

    # A column for each possible start: its block, the best cost before it, and the sums from there on.
    pool, size, best = np.zeros((6, _CANDIDATES + 1)), 0, 0.0
    previous = np.zeros(sizes.size, np.int64)
    for j, added in enumerate(sizes.tolist()):
        pool[:, size] = j, best + rule.penalty, 0, 0, 0, 0
        size += 1
        start, before, n, mean, square, tilt = pool[:, :size]
        shift = means[j] - mean
        tilt += tilts[j] + shift * n * (added / 2)
        square += squares[j] + shift**2 * n * added / (n + added)
        n += added
        mean += shift * added / n
        cost = before + np.minimum(*rule.costs(n, square, tilt))
        if added < _SHORTEST:
            cost[n < min(_SHORTEST, edges[j + 1])] = np.inf
        winner = cost.argmin()
        best, previous[j] = cost[winner], start[winner]
        if j % 8 == 0 or size > _CANDIDATES:
            cost[-_SHORTEST:] = best
            kept = np.flatnonzero(cost < best + 1.5 * rule.penalty)
            if kept.size > 0.9 * _CANDIDATES:  # the latest, and the best of the rest
                old, recent = np.split(kept, [-_CANDIDATES // 3])
                kept = np.union1d(old[np.argsort(cost[old])[: _CANDIDATES // 3]], recent)
            size = kept.size
            pool[:, :size] = pool[:, kept]
    cuts = [sizes.size]
    while cuts[-1]:
        cuts.append(int(previous[cuts[-1] - 1]))
    return edges[cuts[::-1]]


def _sharpened(values: Floats, cuts: Ints, block: int, rule: _Rule) -> list[int]:
    """Each cut moved to the reading that parts its two pieces best.

    A block in which a change falls often becomes a piece of its own. Its neighbours share it out.
    """
    found = [_regime(values, a, b, rule) for a, b in pairwise(cuts.tolist())]
    pieces = found[:1]
    for piece, following in pairwise(found[1:]):
        index = np.arange(piece.start, piece.end)
        if index.size > 2 * block or (
            _shared(values, index, pieces[-1], following, rule).min()
            > _misfit(values, index, piece, rule).sum() + rule.penalty
        ):
            pieces.append(piece)
    sharp = [int(cuts[0])]
    for left, right in pairwise(pieces + found[1:][-1:]):
        start = max(left.end - block, sharp[-1])
        near = np.arange(start, min(right.start + block, right.end))
        sharp.append(start + int(_shared(values, near, left, right, rule).argmin()))
    return [*sharp, int(cuts[-1])]


def _shared(values: Floats, index: Ints, left: Regime, right: Regime, rule: _Rule) -> Floats:
    """The misfit of some readings if the first 0, 1, 2 ... of them go left, and the rest right."""
    to_left, to_right = (_misfit(values, index, side, rule) for side in (left, right))
    return to_right.sum() + np.append(0, np.cumsum(to_left - to_right))


def _regime(values: Floats, start: int, end: int, rule: _Rule) -> Regime:
    n, mean = end - start, float(values[start:end].mean())
    centred = values[start:end] - mean
    tilt = centred @ (np.arange(n) - (n - 1) / 2)
    level, ramp = rule.costs(np.array(float(n)), np.array(centred @ centred), np.array(tilt))
    rise = 0.0 if level <= ramp else float(12 * tilt / (n * (n + 1)))
    return Regime(start, end, mean - rise / 2, mean + rise / 2)


def _spread(values: Floats, regime: Regime, rule: _Rule) -> tuple[Floats, float]:
    off = values[regime.start : regime.end] - regime.line(np.arange(regime.start, regime.end))
    return off, float(rule.variance(off @ off, off.size))


def _residuals(values: Floats, regime: Regime, rule: _Rule) -> Floats:
    off, variance = _spread(values, regime, rule)
    return off / np.sqrt(variance)


def _misfit(values: Floats, index: Ints, regime: Regime, rule: _Rule) -> Floats:
    """Minus twice the log-likelihood of each reading under a regime."""
    variance = _spread(values, regime, rule)[1]
    return (values[index] - regime.line(index)) ** 2 / variance + np.log(variance)
