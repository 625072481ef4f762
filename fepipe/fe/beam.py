"""The Hermite beam element, geometrically linear or corotational.

A node has three freedoms: u along the line, w downward, and the rotation dw/dx. These functions are
plain arithmetic, so NumPy runs them on all elements at once and Numba on one at a time.
"""

from typing import Any, NamedTuple

import numpy as np


class Shape(NamedTuple):
    """An element's deformation, seen from its chord."""

    chord: Any
    cos: Any
    sin: Any
    tilt: Any
    strain: Any
    """Mean axial strain."""
    turn_1: Any
    turn_2: Any
    """End rotations from the chord."""


def deform(length: Any, du: Any, dw: Any, rotation_1: Any, rotation_2: Any, large: bool) -> Shape:
    """Strip the rigid motion from an element whose second end has moved (du, dw) from its first."""
    if not large:
        tilt = dw / length
        return Shape(length, 1.0, 0.0, tilt, du / length, rotation_1 - tilt, rotation_2 - tilt)
    chord = np.sqrt((length + du) ** 2 + dw**2)
    tilt = np.arctan2(dw, length + du)
    t1, t2 = rotation_1 - tilt, rotation_2 - tilt
    stretch = (du * (2 * length + du) + dw**2) / (chord + length)  # chord - length, without cancellation
    bow = (2 * t1**2 - t1 * t2 + 2 * t2**2) / 30
    return Shape(chord, (length + du) / chord, dw / chord, tilt, stretch / length + bow, t1, t2)


def resist(
    length: Any, shape: Shape, ea: float, ei: float, restrained_force: float, relief: Any, large: bool
) -> tuple[Any, Any]:
    """The six end forces, and the lower triangle of the tangent by rows.

    `relief` holds what yielding takes from the elastic element (see `steel.Fibres`): from the axial force
    and the two end moments, then from the six stiffnesses. The axial force is the effective one.
    """
    t1, t2 = shape.turn_1, shape.turn_2
    bow_1, bow_2 = (4 * t1 - t2) / 30, (4 * t2 - t1) / 30
    axial = restrained_force + ea * shape.strain - relief[0]
    moment_1 = ei * (4 * t1 + 2 * t2) / length - relief[1] + axial * length * bow_1
    moment_2 = ei * (2 * t1 + 4 * t2) / length - relief[2] + axial * length * bow_2

    # The tangent in terms of elongation (e) and the two end rotations (1, 2).
    g1, g2 = bow_1 * length * large, bow_2 * length * large
    kee = (ea - relief[3]) / length
    s1, s2 = -relief[4] / length, -relief[5] / length
    ke1, ke2 = s1 + kee * g1, s2 + kee * g2
    k11 = (4 * ei - relief[6]) / length + g1 * (ke1 + s1) + axial * length * 4 / 30
    k12 = (2 * ei - relief[7]) / length + g1 * ke2 + g2 * s1 - axial * length / 30
    k22 = (4 * ei - relief[8]) / length + g2 * (ke2 + s2) + axial * length * 4 / 30

    # Movement across the chord (v) turns it.
    couple = (moment_1 + moment_2) / shape.chord
    shear = axial * shape.tilt * (not large) - couple
    kv1, kv2 = -(k11 + k12) / shape.chord, -(k12 + k22) / shape.chord
    kev = (couple * large - ke1 - ke2) / shape.chord
    kvv = (axial - kv1 - kv2) / shape.chord

    c, s = shape.cos, shape.sin
    fu, fw = c * axial - s * shear, s * axial + c * shear
    uu = c * c * kee - 2 * c * s * kev + s * s * kvv
    uw = c * s * (kee - kvv) + (c * c - s * s) * kev
    ww = s * s * kee + 2 * c * s * kev + c * c * kvv
    u1, w1 = c * ke1 - s * kv1, s * ke1 + c * kv1
    u2, w2 = c * ke2 - s * kv2, s * ke2 + c * kv2
    return (-fu, -fw, moment_1, fu, fw, moment_2), (
        uu,
        uw, ww,
        -u1, -w1, k11,
        -uu, -uw, u1, uu,
        -uw, -ww, w1, uw, ww,
        -u2, -w2, k12, u2, w2, k22,
    )  # fmt: skip


ROWS, COLUMNS = np.tril_indices(6)
"""Where the entries of `resist`'s tangent belong."""
