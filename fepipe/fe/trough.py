"""Solving a zone's section, and laying its trough along the pipe.

One sample is solved here with NumPy. Several go to the twin in `kernel.trough`.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from fepipe.arrays import Floats, Value, stack
from fepipe.soil import vlasov
from fepipe.soil.profile import past_break
from fepipe.soil.soaking import Zone
from fepipe.soil.vlasov import ELEMENTS, INNER, SHAPES, STOREYS, U_SHAPES, W_SHAPES, Section, Trough, Y

_NORMAL = np.array([1.0, 1.0, 1.0, 0.0])
_XX, _ZZ, _HOOP, _XZ = range(4)


class Laying(NamedTuple):
    """A solved trough as (rows, entries, samples) arrays."""

    cubics: Floats
    """For each element: its start, its length, and the three coefficients of its rise from there."""
    values: Floats
    """The arguments of `laid` that follow the rise."""


def solve_section(section: Section) -> Floats:
    """The settlement of each node at the depth of the pipe's axis, as (nodes, 1). For one sample.

    The first pass guesses each storey's stiffness from its column. The second reads the laws at the stresses
    that the first one found. There are always two, so the answer is a continuous function of the input.
    """
    first_secant, first_broken, relaxation, second_broken = section.constants
    operator, volume = _strain_operator(section)
    rows = np.arange(STOREYS) + STOREYS * (np.arange(ELEMENTS)[:, None] >= INNER)
    overburden, lateral, strain, straight, broken, free = np.moveaxis(section.soil[rows, :, 0], -1, 0)
    hooke = lateral[..., None, None] * np.outer(_NORMAL, _NORMAL)
    hooke = hooke + (1 - lateral[..., None, None]) / 2 * np.diag(1 + _NORMAL)
    column = -overburden[..., None] * hooke[..., _ZZ]

    def one_pass(change: Floats, secant: Floats, compliance: Floats) -> tuple[Floats, Floats]:
        """The nodes' movements, and the change of stress, with the law made linear at an earlier `change`."""
        tangent = hooke / compliance[..., None, None]
        lacking = secant[..., None] * (column + change) + (free + strain)[..., None] * hooke[..., _ZZ]
        unmoved = change - lacking / compliance[..., None]
        weighted = (operator * volume[..., None, None]).reshape(ELEMENTS, -1, 2 * SHAPES).transpose(0, 2, 1)
        stressed = tangent @ operator
        forces = -(weighted @ unmoved.reshape(ELEMENTS, -1, 1))[..., 0]
        forces[INNER, :SHAPES] += section.load[:, 0, 0]
        nodes = _equilibrium(weighted @ stressed.reshape(ELEMENTS, -1, 2 * SHAPES), forces)
        return nodes, unmoved + np.einsum("esij,ej->esi", stressed, np.hstack([nodes[:-1], nodes[1:]]))

    secant = strain / overburden
    change = relaxation * one_pass(0 * column, secant, first_secant * secant + first_broken * broken)[1]
    ratio = overburden / vlasov.equivalent_stress(lateral, *np.moveaxis(column + change, -1, 0))
    gain, top, bottom, at = section.breaks[..., 0].T
    owner = np.repeat(np.arange(2 * STOREYS), np.diff(section.first_break))
    added = (gain * past_break(top, bottom, at * ratio[..., None]) * (owner == rows[..., None])).sum(axis=-1)
    secant = (straight + added) / overburden
    nodes = one_pass(change, secant, secant + second_broken * broken)[0]
    return nodes[:, :W_SHAPES] @ section.site[0, 1, 0] ** np.arange(1.0, W_SHAPES + 1)[:, None]


def _strain_operator(section: Section) -> tuple[Floats, Floats]:
    """Strains per unknown, (elements, storeys, 4, unknowns), at each element's middle, and their volumes."""
    (edge, thickness, rate), (slope, _, point) = section.storeys[..., 0].T, section.site[0, :, 0]
    multiple, length = section.nodes[:, 0], section.nodes[:, 1]
    place = multiple * edge + length
    width, radius = np.diff(place, axis=0)[..., None], (place[1:] + place[:-1])[..., None] / 2
    lean = slope * (multiple[1:] + multiple[:-1])[..., None] / 2
    power = np.arange(1, W_SHAPES + 1)
    shape, gradient = Y[:, None] ** power, power * Y[:, None] ** (power - 1) * rate[:, None]

    operator = np.zeros((ELEMENTS, STOREYS, 4, 2, SHAPES))
    for node, sign in enumerate((-1, 1)):
        along = sign * shape / width
        down = gradient / 2 - lean * along
        w, u = operator[..., node, :W_SHAPES], operator[..., node, W_SHAPES:]
        w[:, :, _ZZ], w[:, :, _XZ] = down, along
        u[:, :, _XX], u[:, :, _XZ] = along[..., :U_SHAPES], down[..., :U_SHAPES]
        u[:, :, _HOOP] = point * shape[:, :U_SHAPES] / (2 * radius)
    volume = (width * radius**point)[..., 0] * thickness
    return operator.reshape(ELEMENTS, STOREYS, 4, -1), volume


def _equilibrium(stiffness: Floats, forces: Floats) -> Floats:
    """Each node's W and U. The first node cannot move sideways, and the last cannot move."""
    size = (ELEMENTS + 1) * SHAPES
    matrix, load = np.zeros((size, size)), np.zeros(size)
    for element in range(ELEMENTS):
        own = slice(element * SHAPES, (element + 2) * SHAPES)
        matrix[own, own] += stiffness[element]
        load[own] += forces[element]
    free, solution = np.r_[:W_SHAPES, SHAPES : size - SHAPES], np.zeros(size)
    solution[free] = linalg.lu_solve(linalg.lu_factor(matrix[np.ix_(free, free)]), load[free])
    return solution.reshape(-1, SHAPES)


def distance_from(x: Any, at: Any, across: Any, offset: Any) -> Any:
    """From a source to a chainage, in plan."""
    along = (x - at) * across
    return np.sqrt(along * along + offset * offset)


def rise(distance: Any, start: Any, length: Any, linear: Any, square: Any, cube: Any) -> Any:
    """What one element adds to the trough, from the source out to a distance."""
    t = np.minimum(np.maximum(distance - start, 0.0), length)
    return t * (linear + t * (square + t * cube))


def overlaid(first: Any, second: Any, full: Any) -> Any:
    """Two troughs together. Each acts on the share of the `full` collapse that the other leaves."""
    return first + second - np.maximum(first, 0.0) * np.maximum(second, 0.0) / full


def soaked_weight(beyond: Any, reach: Any, below: Any) -> Any:
    """How much of a spring's compliance comes from soil that lies deeper than `beyond` under the axis."""
    beyond = np.minimum(np.maximum(beyond, 0.0), below)
    return (below - beyond) * reach / (below * (reach + beyond))


def lay_troughs(x: Floats, troughs: list[tuple[Zone, Trough]]) -> tuple[Floats, Floats]:
    """At the chainages `x`: the troughs' settlement, and the factor on the springs' compliance."""
    arrays = [array for _, trough in troughs for array in trough.section if array.ndim == 3]
    values = [v for zone, trough in troughs for v in (zone.at, zone.crossing, zone.offset, trough.softening)]
    samples = max([1, *(array.shape[2] for array in arrays), *map(np.size, values)])
    solve, lay = solve_section, _lay
    if samples > 1:
        from fepipe.fe.kernel import trough as kernel

        solve, lay = kernel.solve_sections, kernel.lay
    solved = [solve(trough.section) for _, trough in troughs]
    full: Value = 1e-12
    for (_, trough), nodes in zip(troughs, solved, strict=True):
        full = np.maximum(full, np.maximum(trough.collapse, nodes.max(axis=0)))

    settlement, softening = np.zeros((x.size, samples)), np.ones((x.size, samples))
    for (zone, trough), nodes in zip(troughs, solved, strict=True):
        across = np.sin(zone.crossing)
        reach = trough.distances[-1] / across
        near = slice(*np.searchsorted(x, [np.nanmin(zone.at - reach), np.nanmax(zone.at + reach)]))
        values = [zone.at, across, zone.offset, nodes[0], full, trough.distances[INNER]]
        values += [trough.spring_depth, trough.below, trough.softening]
        laying = Laying(_cubics(trough.distances, nodes), stack(values, axis=1))
        lay(x[near], laying, settlement[near], softening[near])
    return settlement, softening


def _cubics(distance: Floats, settlement: Floats) -> Floats:
    """Hermite cubics through the nodes: flat at both ends, and with a kink on the soaked boundary."""
    length = np.diff(distance, axis=0)
    chord = np.diff(settlement, axis=0) / length
    start, end = np.zeros((2, *chord.shape))
    start[1:] = end[:-1] = chord[:-1] + np.diff(chord, axis=0) * (length[:-1] / (length[:-1] + length[1:]))
    end[INNER - 1], start[INNER] = 2 * chord[INNER - 1] - start[INNER - 1], 2 * chord[INNER] - end[INNER]
    cube = start + end - 2 * chord
    return stack([distance[:-1], length, start, (chord - start - cube) / length, cube / length**2], axis=1)


def _lay(x: Floats, laying: Laying, settlement: Floats, softening: Floats) -> None:
    at, across, offset, middle, full, edge, reach, below, softer = laying.values[0]
    distance = distance_from(x[:, None], at, across, offset)
    settlement[:] = overlaid(settlement, middle + sum(rise(distance, *row) for row in laying.cubics), full)
    np.maximum(softening, 1 + softer * soaked_weight(distance - edge, reach, below), out=softening)
