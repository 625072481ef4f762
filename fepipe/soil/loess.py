"""The loess spring: a column of sublayers under each cell of the line, dry or soaked."""

from dataclasses import dataclass

import numpy as np

from fepipe.arrays import GRAVITY, Floats, Value
from fepipe.soil.soaking import Zone, soaked_share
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


def dry_law(modulus: Value, poisson: Value, structural_strength: Value) -> Law:
    """Stiffness 50 M up to the structural strength, M above it."""
    broken = 1 / confined_modulus(modulus, poisson)
    intact = broken / INTACT_STIFFENING
    return Law(intact, ((structural_strength, broken - intact),))


def soaked_law(modulus: Value, poisson: Value, break_stress: Value, stiffening: Value) -> Law:
    """Stiffness M up to the break, `stiffening` * M above it."""
    first = 1 / confined_modulus(modulus, poisson)
    return Law(first, ((break_stress, first / stiffening - first),))


@dataclass(frozen=True)
class Stratum:
    """One layer between two depths. Without a `soaked` law it keeps the dry one when wet."""

    top: Value
    bottom: Value
    density: Value
    soaked_density: Value
    dry: Law | None
    soaked: Law | None


def column_terms(
    strata: list[Stratum],
    sublayers: tuple[int, ...],
    zones: list[Zone],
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
            share = soaked_share(zones, edges, stratum.top, start)
            overburden = overburden + _weight(stratum, share) * (start - stratum.top)
        if count == 0 or stratum.dry is None:
            continue

        thickness = (stratum.bottom - start) / count
        stresses: list[Value] = []
        wet: list[Value] = []
        for i in range(count):
            share = soaked_share(zones, edges, start + i * thickness, start + (i + 1) * thickness)
            weight = _weight(stratum, share) * thickness
            stresses.append(overburden + weight / 2)
            overburden = overburden + weight
            wet.append(share * thickness)
        if stratum.soaked is None:
            terms += _terms(stratum.dry, [thickness] * count, stresses, bearing_width)
        else:
            terms += _terms(stratum.dry, [thickness - part for part in wet], stresses, bearing_width)
            terms += _terms(stratum.soaked, wet, stresses, bearing_width)
    return terms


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
