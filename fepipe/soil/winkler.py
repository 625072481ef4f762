"""The Winkler spring of Pichugin and Vynnykov (2014)."""

import numpy as np

from fepipe.arrays import Value

UNIT_LENGTH = 1.0
"""l0 of equation 2, in metres."""


def subgrade_coefficient(modulus: Value, poisson: Value, diameter: Value) -> Value:
    """Soil pressure per unit of settlement, eq. 2: c = 0.12 E / ((1 - v^2) sqrt(l0 D))."""
    return 0.12 * modulus / ((1 - poisson**2) * np.sqrt(UNIT_LENGTH * diameter))
