"""The Vlasov foundation: a vertical section through one soaked zone, in few unknowns.

The section is a plane for a line source, and turns about its axis for a point source. Its settlement w and
its horizontal movement u are sums of a few fixed shapes in depth, as in Vlasov's layer:

    w = sum(W[k](r) * y(z)^k),  u = sum(U[k](r) * y(z)^k),  y = 1 at the surface and 0 at the base.

W and U are straight between nodes. The nodes' lines lean with the soaked boundary, and one lies on it.
Stresses count from those of the plain column on either side, and movements from the outer column's.
So the only load is the jump of the columns' stresses at the boundary, and wide soaking gives the column.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fepipe.arrays import Floats, Ints, Value, stack
from fepipe.soil.loess import Stratum
from fepipe.soil.profile import Piece, Wetness, past_break, profile_of, settlement_at
from fepipe.soil.soaking import Zone


class Constants(NamedTuple):
    """Every fitted number. `python -m verification.springs fit` finds them again."""

    depth_grading: float
    """The depth, in depths of the pipe's axis, within which the shapes vary fastest."""
    inner_grading: float
    outer_grading: float
    """The distance from the boundary, in depths of the ground, over which the nodes' spacing doubles."""
    first_secant: float
    first_broken: float
    """Compliance in the first pass: these times the column's secant and the broken dry soil's compliance."""
    relaxation: float
    """The share of the first pass's change of stress at which the laws are read for the second."""
    second_broken: float
    """Compliance in the second pass: the secant at that stress, and this times the broken dry soil's."""
    spring_depth: float
    """The depth below the axis, in diameters, that gives half the compliance of a spring on deep soil."""
    spring_factor: float
    spring_broken: float
    """A spring's compliance: the factor times the mean shear compliance, with this much of the broken."""


FITTED = Constants(8.5, 1.54, 0.35, 0.53, 0.10, 0.42, 0.16, 1.45, 0.30, 0.36)

W_SHAPES, U_SHAPES, STOREYS, INNER, OUTER = 4, 3, 6, 7, 5
SHAPES, ELEMENTS = W_SHAPES + U_SHAPES, INNER + OUTER
INNER_REACH, OUTER_REACH = 3.0, 2.0
"""In depths of the ground: the trough is flat this far inside the boundary, and ends so far past its foot."""
_NARROWEST = 1e-3
_SMEARED_PARTS = 6

_points, _weights = np.polynomial.legendre.leggauss(STOREYS)
Y = (1 - _points) / 2
"""The Gauss point of each storey, from the top down. A storey spans its point's weight."""
_FLOORS = 1 - np.append(0, np.cumsum(_weights)) / 2
_POWERS = np.arange(1, W_SHAPES + 1)
_BEST_SHAPES = np.linalg.pinv(_FLOORS[:, None] ** _POWERS) @ np.triu(np.ones((STOREYS + 1, STOREYS)))
"""From the storeys' compressions to the W whose settlement is nearest to the column's."""

EDGE, THICKNESS, RATE = range(3)
STRESS, LATERAL, STRAIN, STRAIGHT, BROKEN, FREE = range(6)


class Section(NamedTuple):
    """Arrays of three axes are (rows, entries, samples), and the last may have length 1. Tension is positive."""

    storeys: Floats
    """For each storey: the boundary's distance from the source, its thickness, and dy/dz."""
    soil: Floats
    """For each inner storey, then each outer: the column's overburden, lateral ratio and compressive strain,
    the part of that strain which no break adds, `Piece.broken`, and the strain that frees it of stress."""
    breaks: Floats
    """Strain per unit of `past_break`, and that function's three arguments."""
    first_break: Ints
    """For each row of `soil`."""
    nodes: Floats
    """A node lies at a multiple of the boundary's distance, plus a length."""
    load: Floats
    """On the boundary's node, for each shape."""
    site: Floats
    """The boundary's slope, y at the pipe's axis, and 1 for a point source."""
    constants: Floats
    """`first_secant`, `first_broken`, `relaxation` and `second_broken`."""


@dataclass(frozen=True)
class Trough:
    """A zone's section, and what it takes to lay its answer along the pipe."""

    section: Section
    distances: Floats
    """(nodes, samples): from the source, at the depth of the axis."""
    collapse: Value
    """The inner column's settlement less the outer one's."""
    softening: Value
    """The inner spring's compliance over the outer one's, less 1."""
    spring_depth: Value
    below: Value
    """The depth of ground below the axis."""


def equivalent_stress(lateral: Any, xx: Any, zz: Any, hoop: Any, xz: Any) -> Any:
    """The vertical stress of the confined test that stores the same energy."""
    total = xx + zz + hoop
    squares = xx * xx + zz * zz + hoop * hoop + 2 * xz * xz
    return np.sqrt(np.maximum((squares - lateral / (1 + 2 * lateral) * total * total) / (1 - lateral), 1e-6))


def spring_compliance(profile: list[Piece], axis: Value, diameter: Value, fit: Constants) -> Value:
    """Settlement per line load: a mean of 1 / G below the axis, with the weight d0 / (d + d0)^2."""
    total: Value = 0.0
    reach = fit.spring_depth * diameter
    for piece in (whole.between(axis, np.inf) for whole in profile):
        start, end = (np.maximum(z - axis, 0) + reach for z in (piece.top, piece.bottom))
        stress = piece.stress_at((piece.top + piece.bottom) / 2)
        compliance = piece.compression() / stress + fit.spring_broken * piece.broken * (end - start)
        total = total + 2 * fit.spring_factor * reach / (start * end * (1 - piece.lateral)) * compliance
    return total


def natural_wetness(table: Value) -> list[Wetness]:
    """Away from any source."""
    return [Wetness(table, 0.0), Wetness(np.inf, 1.0)]


def trough_of(
    strata: list[Stratum], zone: Zone, table: Value, axis: Value, diameter: Value, fit: Constants
) -> Trough:
    """The section of a zone, in `strata` that are the same all round it."""
    depth = strata[-1].bottom
    half, slope, wetness = _boundary(zone, np.minimum(table, depth))
    inner = profile_of(strata, [*wetness, *natural_wetness(table)])
    outer = profile_of(strata, natural_wetness(table))
    collapse = settlement_at(inner, axis) - settlement_at(outer, axis)

    core = fit.depth_grading * axis
    span = np.log1p(depth / core)
    floors = core * np.expm1(span * (1 - _FLOORS[:, None]))
    thickness, at_axis = np.diff(floors, axis=0), 1 - np.log1p(axis / core) / span
    edge, rate = half + slope * (floors[1:] + floors[:-1]) / 2, np.diff(_FLOORS)[:, None] / thickness
    (inside, inner_breaks), (outside, outer_breaks) = (_storeys(side, floors) for side in (inner, outer))

    # The strain of the shapes nearest to the inner column's settlement; they meet it at the pipe's axis.
    shapes = _combined(_BEST_SHAPES, (inside[STRAIN] - outside[STRAIN]) * thickness)
    missed = collapse - (shapes * at_axis ** _POWERS[:, None]).sum(axis=0)
    free = rate * (_combined(_POWERS * Y[:, None] ** (_POWERS - 1), shapes) + missed / at_axis)

    area = thickness * (edge if zone.point else 1.0)
    down = _combined(Y ** _POWERS[:, None], area * slope * (outside[STRESS] - inside[STRESS]))
    thrust = inside[STRESS] * inside[LATERAL] - outside[STRESS] * outside[LATERAL]
    outward = _combined(Y ** _POWERS[:U_SHAPES, None], area * thrust)

    multiple, length, distances = _nodes(half + slope * axis, half + slope * depth, depth, fit)
    breaks = [*inner_breaks, *outer_breaks]
    section = Section(
        stack([edge, thickness, rate], axis=1),
        _joined(stack([*inside, free], axis=1), stack([*outside, 0.0], axis=1)),
        _table([entry for storey in breaks for entry in storey]),
        np.cumsum([0, *map(len, breaks)]),
        stack([multiple, length], axis=1),
        _joined(down[:, None], outward[:, None]),
        stack([slope, at_axis, float(zone.point)], axis=1),
        np.array([fit.first_secant, fit.first_broken, fit.relaxation, fit.second_broken]),
    )
    wet, dry = (spring_compliance(side, axis, diameter, fit) for side in (inner, outer))
    return Trough(section, distances, collapse, wet / dry - 1, fit.spring_depth * diameter, depth - axis)


def _boundary(zone: Zone, deepest: Value) -> tuple[Value, Value, list[Wetness]]:
    """The straight boundary's half-width at the surface and its slope, and the wetness within it.

    It is the zone's own, unless that would close below the surface, as under a narrow buried source. Then it
    runs from a point at the surface to the zone's foot, and the soaked soil is smeared over its width.
    """
    slope, foot = np.tan(zone.angle), np.maximum(np.minimum(zone.front, deepest), _NARROWEST)
    start = np.minimum(zone.depth, foot)
    closed = zone.width / 2 - start * slope
    half = np.maximum(closed, 0.0)
    straight = slope + (closed - half) / foot
    parts = _SMEARED_PARTS if np.any(closed < 0) else 1
    wetness = [Wetness(start, 0.0)]
    for part in range(parts):
        middle, bottom = (start + (foot - start) * (part + step) / parts for step in (0.5, 1))
        share: Value = 1.0
        if parts > 1:
            share = (closed + slope * middle + _NARROWEST) / (half + straight * middle + _NARROWEST)
        wetness.append(Wetness(bottom, zone.saturation * share ** (2 if zone.point else 1)))
    return np.maximum(half, _NARROWEST), straight, wetness


def _storeys(profile: list[Piece], floors: Floats) -> tuple[list[Floats], list[list[list[Value]]]]:
    """One side's entries of `Section.soil` but the last, as means over each storey, and each one's breaks."""
    sums: list[list[Value]] = [[0.0] * 5 for _ in range(STOREYS)]
    breaks: list[list[list[Value]]] = [[] for _ in range(STOREYS)]
    for whole in profile:
        met = ((floors[1:] > whole.top) & (floors[:-1] < whole.bottom)).any(axis=1)
        compliance, steps = whole.compliance, list(whole.breaks())
        for storey in np.flatnonzero(met):
            piece, per_metre = (
                whole.between(*floors[storey : storey + 2]),
                1 / np.diff(floors[storey : storey + 2], axis=0),
            )
            share = (piece.bottom - piece.top) * per_metre
            top, bottom = piece.top_stress, piece.stress_at(piece.bottom)
            stress = share * (top + bottom) / 2
            own = [[gain * per_metre, top, bottom, at] for at, gain in steps]
            straight = stress * compliance
            strain = straight + sum(gain * past_break(*stresses) for gain, *stresses in own)
            parts = stress, share * piece.lateral, strain, straight, share * piece.broken
            sums[storey] = [total + part for total, part in zip(sums[storey], parts, strict=True)]
            breaks[storey] += own
    return [stack(list(column))[:, 0] for column in zip(*sums, strict=True)], breaks


def _nodes(edge: Value, foot: Value, depth: Value, fit: Constants) -> tuple[Floats, Floats, Floats]:
    """`Section.nodes` and `Trough.distances`, from the boundary's distance at the pipe and at the base."""

    def graded(length: Value, core: Value, count: int) -> Floats:
        return core * np.expm1(np.log1p(length / core) * np.linspace(0, 1, count + 1)[:, None])

    end = foot + OUTER_REACH * depth
    inward = graded(np.minimum(edge, INNER_REACH * depth), fit.inner_grading * depth, INNER)[::-1]
    outward = graded(end - edge, fit.outer_grading * depth, OUTER)[1:]
    multiple = _joined(1 - inward / edge, 1 - outward / (end - edge))
    multiple[0] = 0.0  # the first element takes in the flat middle of a wide zone
    length = _joined(0 * inward, outward * end / (end - edge))
    return multiple, length, _joined(edge - inward, edge + outward)


def _combined(matrix: Floats, rows: Floats) -> Floats:
    """A matrix product whose rounding does not depend on a sample's place in its batch."""
    return sum(column[:, None] * row for column, row in zip(matrix.T, rows, strict=True))  # type: ignore[return-value]


def _joined(first: Floats, second: Floats) -> Floats:
    samples = max(first.shape[-1], second.shape[-1])
    return np.concatenate([np.broadcast_to(part, (*part.shape[:-1], samples)) for part in (first, second)])


def _table(rows: list[list[Value]]) -> Floats:
    table = np.empty((len(rows), 4, max((np.size(value) for row in rows for value in row), default=1)))
    for row, values in zip(table, rows, strict=True):
        for entry, value in zip(row, values, strict=True):
            entry[:] = np.ravel(value)
    return table
