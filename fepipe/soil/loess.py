"""The loess spring: a column of sublayers under each cell of the line, dry or soaked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fepipe.arrays import GRAVITY, Floats, Value
from fepipe.soil.soaking import Water
from fepipe.soil.springs import Term

INTACT_STIFFENING = 50.0
"""How much stiffer dry loess is below its structural strength than above it."""


def confined_modulus(modulus: Value, poisson: Value) -> Value:
    """Stiffness of soil that cannot spread sideways: M = E (1 - v) / ((1 + v) (1 - 2 v))."""
    return modulus * (1 - poisson) / ((1 + poisson) * (1 - 2 * poisson))


@dataclass(frozen=True)
class Law:
    """Strain against vertical stress: a first `compliance`, then (stress, change of compliance) pairs."""

    compliance: Value
    breaks: tuple[tuple[Value, Value], ...] = ()

    def strain(self, stress: Value) -> Value:
        """Vertical strain under a vertical stress."""
        return self.compliance * stress + sum(step * np.maximum(stress - at, 0) for at, step in self.breaks)


def blend(laws: list[Law], weights: list[Value]) -> Law:
    """The law whose strain is the weighted sum of the laws' strains."""
    breaks: dict[Any, Value] = {}
    for law, weight in zip(laws, weights, strict=True):
        for at, step in law.breaks:
            breaks[at] = breaks.get(at, 0.0) + weight * step
    compliance = sum(weight * law.compliance for law, weight in zip(laws, weights, strict=True))
    return Law(compliance, tuple(breaks.items()))


def dry_law(modulus: Value, poisson: Value, structural_strength: Value) -> Law:
    """Stiffness 50 M up to the structural strength, M above it."""
    broken = 1 / confined_modulus(modulus, poisson)
    intact = broken / INTACT_STIFFENING
    return Law(intact, ((structural_strength, broken - intact),))


def soaked_law(modulus: Value, poisson: Value, break_stress: Value, stiffening: Value) -> Law:
    """Stiffness M up to the break, `stiffening` * M above it."""
    first = 1 / confined_modulus(modulus, poisson)
    return Law(first, ((break_stress, first / stiffening - first),))


def collapse_law(pressures: Floats, strains: Floats) -> Law:
    """Collapse strain from an oedometer table: straight between its points, from the origin, and beyond."""
    slopes = np.diff(strains, prepend=0) / np.diff(pressures, prepend=0)
    return Law(slopes[0], tuple(zip(pressures[:-1], np.diff(slopes), strict=True)))


@dataclass(frozen=True)
class Stratum:
    """One layer between two depths. Without a `soaked` law it keeps the dry one when wet."""

    top: Value
    bottom: Value
    density: Value
    soaked_density: Value
    dry: Law | None
    soaked: Law | None
    collapse: Law | None = None
    """Strain that soaking adds to the dry law's, in place of a `soaked` law."""


def column_terms(
    strata: list[Stratum],
    sublayers: tuple[int, ...],
    water: Water,
    edges: Floats,
    underside: Value,
    bearing_width: Value,
) -> list[Term]:
    """The columns from the pipe's `underside` down: w(q) = sum(thickness * strain(s0 + q / bearing_width)).

    s0 is the overburden at a sublayer's mid-depth, with the soaked density where the soil is soaked.
    Each stratum's part below the pipe is cut into its count of `sublayers`.
    """
    terms: list[Term] = []
    overburden: Value = 0.0
    for stratum, count in zip(strata, sublayers, strict=True):
        start = np.clip(underside, stratum.top, stratum.bottom)
        if np.any(start > stratum.top):
            share = water.share(edges, stratum.top, start)
            overburden = overburden + _weight(stratum, share) * (start - stratum.top)
        if count == 0 or stratum.dry is None:
            continue

        thickness = (stratum.bottom - start) / count
        stresses: list[Value] = []
        wet: list[Value] = []
        for i in range(count):
            share = water.share(edges, start + i * thickness, start + (i + 1) * thickness)
            weight = _weight(stratum, share) * thickness
            stresses.append(overburden + weight / 2)
            overburden = overburden + weight
            wet.append(share * thickness)
        if stratum.soaked is None:
            terms += _terms(stratum.dry, [thickness] * count, stresses, bearing_width)
        else:
            terms += _terms(stratum.dry, [thickness - part for part in wet], stresses, bearing_width)
            terms += _terms(stratum.soaked, wet, stresses, bearing_width)
        if stratum.collapse is not None:
            terms += _terms(stratum.collapse, wet, stresses, bearing_width)
    return terms


def overburden_at(strata: list[Stratum], depth: Value, soaked: bool = False) -> Value:
    """Vertical stress from the soil's weight, all dry or all soaked."""
    return GRAVITY * sum(
        (s.soaked_density if soaked else s.density) * (np.clip(depth, s.top, s.bottom) - s.top)
        for s in strata
    )


def _weight(stratum: Stratum, share: Floats) -> Floats:
    return GRAVITY * (stratum.density + share * (stratum.soaked_density - stratum.density))


def _terms(law: Law, sizes: list[Value], stresses: list[Value], width: Value) -> list[Term]:
    """One law over its sublayers, in terms of q. Their first branches merge into one straight entry."""
    total = sum(sizes)
    mean_stress = sum(h * s for h, s in zip(sizes, stresses, strict=True)) / np.maximum(total, 1e-300)
    first = Term(law.compliance / width, [total], [-mean_stress * width], straight=True)
    return [first] + [
        Term(step / width, sizes, [(at - stress) * width for stress in stresses]) for at, step in law.breaks
    ]
