"""The general solver, compiled: the same laws and the same Newton steps, assembled in loops.

Only `assembly.respond` and `assembly.solve` have twins here. Everything else is compiled as it stands.
"""

from typing import Any

import numpy as np
from numba.extending import overload, register_jitable

from fepipe.arrays import Floats
from fepipe.fe import assembly, beam, newton, steel, structure, supports
from fepipe.fe.assembly import AT_CORNER, BAND, ROUNDING
from fepipe.fe.jit import compiled
from fepipe.fe.structure import LOADED, State, Structure

_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp"}}

for _function in (
    beam.deform, beam.resist, steel.elastic_range, steel.flow, supports.limit, supports.slide,
    supports.anchor, structure.shares, structure.virgin, assembly.close, newton.force_scale, newton.residual,
    newton.unloaded, newton.search, newton.equilibrate, newton.step, newton.advance,
):  # fmt: skip
    register_jitable(error_model="numpy")(_function)


@register_jitable(**_OPTIONS)
def _yield(
    s: Structure, shape: beam.Shape, element: int, operating: float, plastic: Floats, relief: Floats
) -> None:
    """Update one element's plastic strains in place, and fill in their relief."""
    centre, half_range = steel.elastic_range(s.yield_strength, operating * s.hoop)
    axial = operating * s.restrained_stress + s.modulus * shape.strain - centre
    first, second = s.modulus * shape.turn_1 / s.length[element], s.modulus * shape.turn_2 / s.length[element]
    lever, weights = s.fibres.lever, s.fibres.weights
    active = False
    for fibre in steel.START + steel.END:
        stress = axial + first * lever[0, fibre] + second * lever[1, fibre]
        active = active or abs(stress) > half_range or plastic[element, fibre] != 0
    relief[:] = 0.0
    if active:
        for fibre in range(plastic.shape[1]):
            stress = axial + first * lever[0, fibre] + second * lever[1, fibre]
            strain, lost = steel.flow(stress, plastic[element, fibre], half_range, s.modulus, s.hardening)
            plastic[element, fibre] = strain
            for k in range(9):
                relief[k] += weights[k, fibre] * (s.modulus * strain if k < 3 else lost)


def _respond(s, plastic, slip, displacement, level):  # type: ignore[no-untyped-def]  # Numba compares signatures
    operating, moved = structure.shares(level)
    elements, d = s.length.size, displacement
    plastic, slip, relief = plastic.copy(), slip.copy(), np.zeros(9)
    unbalanced, rate, band = np.zeros(d.size), np.zeros(d.size), np.zeros((BAND, d.size))
    forces, strain, reaction = np.empty((6, elements)), np.empty((3, elements)), np.empty(s.node.size)
    for e in range(elements):
        i = 3 * e
        shape = beam.deform(s.length[e], d[i + 3] - d[i], d[i + 4] - d[i + 1], d[i + 2], d[i + 5], s.large)
        if plastic.shape[1]:
            _yield(s, shape, e, operating, plastic, relief)
        force, stiffness = beam.resist(
            s.length[e], shape, s.ea, s.ei, operating * s.restrained_force, relief, s.large
        )
        strain[0, e], strain[1, e], strain[2, e] = shape.strain, shape.turn_1, shape.turn_2
        for row in range(6):
            forces[row, e] = force[row]
            unbalanced[i + row] -= force[row]
            for column in range(row + 1):
                band[row - column, i + column] += stiffness[row * (row + 1) // 2 + column]

    for cell in range(s.node.size):
        i, length = 3 * s.node[cell], s.cell_length[cell]
        drag, axial, slip[cell] = supports.slide(
            d[i] - moved * s.shift[cell], slip[cell], s.friction[cell], s.friction_at[cell]
        )
        movement, branch, following = d[i + 1] - moved * s.ground[cell], 0, 0
        for k in range(s.corners.shape[1]):
            branch += s.corners[cell, k] < movement - AT_CORNER
            following += s.corners[cell, k] < movement + AT_CORNER
        reaction[cell], vertical = supports.limit(
            (movement - s.intercept[cell, branch]) / s.slope[cell, branch],
            1 / max(s.slope[cell, branch], s.slope[cell, following]),
            -s.uplift_limit[cell],
            s.bearing_limit[cell],
        )
        for freedom, pull, spring, ground in (
            (i, drag, axial, s.shift[cell]),
            (i + 1, reaction[cell], vertical, s.ground[cell]),
        ):
            unbalanced[freedom] -= pull * length
            band[0, freedom] += spring * length
            rate[freedom] += spring * length * ground
    noise = ROUNDING * np.abs(band[0] * d).max()
    assembly.close(s, d, level, unbalanced, rate, band)
    return State(level, d, plastic, slip, forces, strain, reaction, unbalanced, rate, noise, band)


def _solve(tangent, damping, load):  # type: ignore[no-untyped-def]
    """L D L^T of a band matrix. Rows past the end are padding, so that every loop has a fixed length."""
    size = load.size
    factor, solution = np.zeros((size + BAND, BAND)), np.zeros(size + BAND)
    for j in range(size):
        solution[j] = load[j]
        for k in range(BAND):
            factor[j, k] = tangent[k, j]
        factor[j, 0] += damping * (j % 3 == 1)
    for j in range(size):
        if not factor[j, 0] > 0:
            return False, load
        inverse = 1 / factor[j, 0]
        for k in range(1, BAND):
            ratio = factor[j, k] * inverse
            for m in range(k, BAND):
                factor[j + k, m - k] -= ratio * factor[j, m]
            solution[j + k] -= ratio * solution[j]
        factor[j, 0] = inverse
    for j in range(size - 1, -1, -1):
        rest = solution[j]
        for k in range(1, BAND):
            rest -= factor[j, k] * solution[j + k]
        solution[j] = rest * factor[j, 0]
    return True, solution[:size]


overload(assembly.respond, jit_options={"error_model": "numpy"}, strict=False)(lambda *_: _respond)
overload(assembly.solve, jit_options={"error_model": "numpy"}, strict=False)(lambda *_: _solve)


@compiled
def load_fully(s: Structure) -> Any:
    """The status, and the last state in equilibrium on the way to the full load."""
    return newton.advance(s, newton.unloaded(s), LOADED)
