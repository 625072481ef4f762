"""Stationary random fields along a line."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import Floats, Ints
from fepipe.reliability.marginal import Marginal

CorrelationModel: TypeAlias = Literal["exponential", "gaussian", "damped_cosine"]


@dataclass(frozen=True)
class Correlation:
    """The correlation at a distance s. `alpha` and `theta` are per metre, and a length is 1 / alpha.

    exponential: exp(-alpha s); gaussian: exp(-(alpha s)^2); damped_cosine: exp(-alpha s) cos(theta s).
    """

    model: CorrelationModel
    alpha: float
    theta: float = 0.0

    def __call__(self, distance: Floats) -> Floats:
        scaled = self.alpha * np.abs(distance)
        return (
            np.exp(-(scaled**2))
            if self.model == "gaussian"
            else np.exp(-scaled) * np.cos(self.theta * distance)
        )

    def spectrum(self, frequency: Floats) -> Floats:
        """The one-sided spectral density, whose integral from 0 to infinity is 1."""
        a, t = self.alpha, self.theta
        if self.model == "gaussian":
            return np.exp(-((frequency / (2 * a)) ** 2)) / (a * np.sqrt(np.pi))
        return a / np.pi * (1 / ((frequency - t) ** 2 + a**2) + 1 / ((frequency + t) ** 2 + a**2))

    @property
    def scale(self) -> float:
        """The length over which the field changes much."""
        return float(1 / np.hypot(self.alpha, self.theta))


@dataclass(frozen=True)
class Field:
    """A field on an even `grid`, made from independent standard normal values by circulant embedding.

    Only the waves that hold variance take a value, so a smooth field needs few.
    """

    marginal: Marginal
    grid: Floats
    period: int
    waves: Ints
    """Indices of the waves kept."""
    amplitudes: Floats

    @classmethod
    def on(
        cls, marginal: Marginal, correlation: Correlation, start: float, end: float, spacing: float
    ) -> "Field":
        """A field from `start` to `end`, resolved to `spacing`."""
        from scipy import fft

        count = int(np.ceil((end - start) / spacing)) + 1
        grid = np.linspace(start, end, count)
        step = grid[1] - grid[0]
        memory = (4 if correlation.model == "gaussian" else 8) / correlation.alpha / step
        period = 2 * fft.next_fast_len(
            int(max(count + min(memory, 100 * count), min(2 * memory, 200 * count))) // 2 + 1, real=True
        )
        rho = correlation(step * np.minimum(np.arange(period), period - np.arange(period)))
        if marginal.family == "lognormal":  # the correlation that its logarithm needs
            spread = (marginal.std / marginal.mean) ** 2
            rho = np.log1p(np.maximum(rho * spread, -0.99)) / np.log1p(spread)
        power = np.maximum(fft.rfft(rho).real[:-1], 0)
        power[1:] *= 2
        waves = np.flatnonzero(power > 1e-9 * power.sum())
        return cls(marginal, grid, period, waves, np.sqrt(power[waves] / power[waves].sum()))

    @property
    def size(self) -> int:
        """How many standard normal values one realisation takes."""
        return 2 * self.waves.size

    def values(self, u: Floats, edges: Floats) -> Floats:
        """From (samples, size) normal values, the mean between each two `edges`, as (cells, samples).

        Beyond the grid the field has its mean.
        """
        from scipy import fft

        spectrum = np.zeros((len(u), self.period // 2 + 1), complex)
        scale = self.period * self.amplitudes * np.where(self.waves == 0, 1, 0.5)
        spectrum[:, self.waves] = scale * (u[:, 0::2] + 1j * u[:, 1::2])
        field = self.marginal.from_normal(
            np.ascontiguousarray(fft.irfft(spectrum, self.period)[:, : self.grid.size].T)
        )

        # The integral of the field, which is straight between grid points.
        step = self.grid[1] - self.grid[0]
        area = np.cumsum(field, axis=0) - field / 2

        def integral(at: Floats) -> Floats:
            place = (at - self.grid[0]) / step
            left = np.clip(place.astype(int), 0, self.grid.size - 2)
            part = (place - left)[:, None]
            return step * (area[left] + part * (field[left] + part / 2 * (field[left + 1] - field[left])))

        inside = np.clip(edges, self.grid[0], self.grid[-1])
        total = integral(inside) + self.marginal.mean * (edges - inside)[:, None]
        return np.diff(total, axis=0) / np.diff(edges)[:, None]
