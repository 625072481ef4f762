"""The von Mises margin of Pichugin and Zyma (2014), equation 4, and its derivatives.

The derivatives are worked out afresh, because the printed equations 6 to 8 do not follow from it.
"""

from typing import NamedTuple

import numpy as np

from fepipe.arrays import Value
from fepipe.codes.wall_stress import elastic_bend_strain, hoop_stress, restrained_stress, von_mises


class Combination(NamedTuple):
    """The terms of equation 4. As printed there, `pressure_factor` acts on the Poisson term alone."""

    strength: Value
    pressure: Value
    heating: Value
    curvature: Value
    diameter: Value
    wall: Value
    modulus: Value
    poisson: Value
    expansion: Value
    pressure_factor: Value
    soil_factor: Value


def stresses(c: Combination) -> tuple[Value, Value, Value]:
    """Hoop and longitudinal stress in the worse fibre, and the latter's change with the curvature."""
    hoop = hoop_stress(c.pressure, c.diameter, c.wall)
    axial = restrained_stress(c.pressure_factor * hoop, c.poisson, c.modulus, c.expansion * c.heating)
    side = np.where(axial >= hoop / 2, 1, -1) * np.where(c.curvature >= 0, 1, -1)
    per_curvature = side * c.modulus * elastic_bend_strain(c.diameter, 1.0) * c.soil_factor
    return hoop, axial + per_curvature * c.curvature, per_curvature


def margin(c: Combination) -> Value:
    """Y = R - sqrt(hoop^2 - hoop longitudinal + longitudinal^2)."""
    return c.strength - von_mises(*stresses(c)[:2])


def derivatives(c: Combination) -> dict[str, Value]:
    """A1 to A4: the change of Y with strength, pressure, heating and curvature."""
    hoop, longitudinal, per_curvature = stresses(c)
    equivalent = np.maximum(von_mises(hoop, longitudinal), 1e-300)
    by_hoop, by_longitudinal = (longitudinal / 2 - hoop) / equivalent, (hoop / 2 - longitudinal) / equivalent
    per_pressure = hoop_stress(1.0, c.diameter, c.wall)
    return {
        "strength": 1.0,
        "pressure": (by_hoop + by_longitudinal * c.poisson * c.pressure_factor) * per_pressure,
        "heating": -by_longitudinal * c.expansion * c.modulus,
        "curvature": by_longitudinal * per_curvature,
    }
