"""The twins of `fe.trough`'s solver and laying, for blocks of samples.

Every shape in depth is a power of y, so each entry of an element's matrix is a sum of a few moments
sum(factor * y^p) over the storeys. The elements are eliminated as they are made, from the source outward.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from fepipe.arrays import Floats
from fepipe.fe import trough
from fepipe.fe.jit import compiled, inlined
from fepipe.fe.kernel.lanes import WIDTH, aligned, anywhere, fetch, load, spread, store
from fepipe.fe.trough import Laying
from fepipe.soil import profile, vlasov
from fepipe.soil.vlasov import ELEMENTS, INNER, SHAPES, STOREYS, U_SHAPES, W_SHAPES, Section, Y

for _function in (
    profile.past_break,
    vlasov.equivalent_stress,
    trough.distance_from,
    trough.rise,
    trough.overlaid,
    trough.soaked_weight,
):
    register_jitable(forceinline=True, error_model="numpy")(_function)

_MOMENTS = 2 * W_SHAPES - 1
_Y_POWERS = np.ascontiguousarray(Y ** np.arange(_MOMENTS)[:, None])
_FRONT = 2 * SHAPES
"""The unknowns of an element. The row after them holds its load."""
_HELD = 1e40

# A shape y^k gives strain in three ways: a y^(k-1) along the section, k b y^(k-1) down it, and c y^(k-1)
# round it. The factors are named for the two movements and the two ways that they join.
_WW_AA, _WW_AB, _WW_BB, _UW_AA, _UW_AB, _UW_BA, _UW_CB, _UW_CA = range(8)
_UU_AA, _UU_AB, _UU_BB, _UU_CC, _UU_AC, _W_A, _W_B, _U_A, _U_B, _U_C = range(8, 18)
_FACTORS = 18


@inlined
def _geometry(s: Section, element: int, storey: int, sample: int) -> tuple[Any, Any, Any, Any, Any]:
    """a, b, c, the element's lean, and its volume."""
    edge, point = fetch(s.storeys, storey, vlasov.EDGE, sample), s.site[0, 2, 0] > 0
    near, far = fetch(s.nodes, element, 0, sample), fetch(s.nodes, element + 1, 0, sample)
    start = near * edge + fetch(s.nodes, element, 1, sample)
    end = far * edge + fetch(s.nodes, element + 1, 1, sample)
    volume, c = (end - start) * fetch(s.storeys, storey, vlasov.THICKNESS, sample), spread(0.0)
    if point:
        volume, c = volume * 0.5 * (start + end), Y[storey] / (start + end)
    lean = 0.5 * (near + far) * fetch(s.site, 0, 0, sample)
    return Y[storey] / (end - start), 0.5 * fetch(s.storeys, storey, vlasov.RATE, sample), c, lean, volume


@inlined
def _amplitudes(nodes: Floats, element: int, first: int, count: int, storey: int) -> tuple[Any, Any, Any]:
    """What a, b and c multiply to give the gradients of one movement."""
    along, down, mean = spread(0.0), spread(0.0), spread(0.0)
    for k in range(count):
        near, far = load(nodes, (element, first + k, 0)), load(nodes, (element + 1, first + k, 0))
        along += (far - near) * _Y_POWERS[k, storey]
        down += (far + near) * ((k + 1) * _Y_POWERS[k, storey])
        mean += (far + near) * _Y_POWERS[k, storey]
    return along, down, mean


@inlined
def _factors(
    s: Section, element: int, storey: int, sample: int, second: bool, nodes: Floats, out: Floats
) -> None:
    """One storey's part in the element's stiffness and load."""
    a, b, c, lean, volume = _geometry(s, element, storey, sample)
    row = storey + STOREYS * (element >= INNER)
    overburden, lateral = (
        fetch(s.soil, row, vlasov.STRESS, sample),
        fetch(s.soil, row, vlasov.LATERAL, sample),
    )
    strain, broken = fetch(s.soil, row, vlasov.STRAIN, sample), fetch(s.soil, row, vlasov.BROKEN, sample)
    free, shear = fetch(s.soil, row, vlasov.FREE, sample), 0.5 - 0.5 * lateral
    modulus = overburden / (s.constants[0] * strain + s.constants[1] * broken * overburden)
    zz = 0 - modulus * free
    xx, hoop, xz = lateral * zz, lateral * zz, spread(0.0)
    if second:
        w_along, w_down, _ = _amplitudes(nodes, element, 0, W_SHAPES, storey)
        u_along, u_down, u_mean = _amplitudes(nodes, element, W_SHAPES, U_SHAPES, storey)
        xx, zz, hoop = a * u_along, b * w_down - lean * a * w_along - free, c * u_mean
        modulus = s.constants[2] * modulus
        xz = modulus * shear * (a * w_along + b * u_down - lean * xx)
        mean, own = modulus * lateral * (xx + zz + hoop), 2 * modulus * shear
        xx, zz, hoop, side = mean + own * xx, mean + own * zz, mean + own * hoop, lateral * overburden
        ratio = overburden / vlasov.equivalent_stress(lateral, xx - side, zz - overburden, hoop - side, xz)
        read = fetch(s.soil, row, vlasov.STRAIGHT, sample)
        for k in range(s.first_break[row], s.first_break[row + 1]):
            top, bottom = fetch(s.breaks, k, 1, sample), fetch(s.breaks, k, 2, sample)
            past = profile.past_break(top, bottom, ratio * fetch(s.breaks, k, 3, sample))
            read += fetch(s.breaks, k, 0, sample) * past
        added = s.constants[3] * broken
        modulus = overburden / (read + added * overburden)
        kept, confined = modulus * added, modulus * (read - strain - free)
        xx, zz, xz = kept * xx + lateral * confined, kept * zz + confined, kept * xz
        hoop = kept * hoop + lateral * confined

    m = modulus * volume
    lame, g, leant = m * lateral, m * shear, lean * a
    values = (
        m * leant * leant + g * a * a, 0 - m * leant * b, m * b * b,
        0 - (lame + g) * leant * a, lame * a * b, g * a * b, lame * c * b, 0 - lame * c * leant,
        m * a * a + g * leant * leant, 0 - g * leant * b, g * b * b, m * c * c, lame * a * c,
        volume * (leant * zz - a * xz), 0 - volume * b * zz,
        volume * (leant * xz - a * xx), 0 - volume * b * xz, 0 - volume * c * hoop,
    )  # fmt: skip
    for k in range(_FACTORS):
        store(out, (k, storey, 0), values[k])


@inlined
def _moment(factors: Floats, factor: int, power: int) -> Any:
    total = load(factors, (factor, 0, 0)) * _Y_POWERS[power, 0]
    for storey in range(1, STOREYS):
        total += load(factors, (factor, storey, 0)) * _Y_POWERS[power, storey]
    return total


@inlined
def _put(front: Floats, row: int, column: int, both: Any, first: Any, second: Any, neither: Any) -> None:
    """An entry for each pair of the element's nodes. Its parts change sign with the row's and the column's.

    The near node's block already holds what the elements before have left.
    """
    store(front, (row, column, 0), load(front, (row, column, 0)) + (both + neither) - (first + second))
    store(front, (SHAPES + row, SHAPES + column, 0), (both + neither) + (first + second))
    store(front, (SHAPES + row, column, 0), (neither - both) + (first - second))
    store(front, (SHAPES + column, row, 0), (neither - both) - (first - second))


@inlined
def _assemble(f: Floats, front: Floats) -> None:
    """The lower triangle. Shapes i and k count from 1, and their product takes the moment i + k - 2."""
    for p in range(_MOMENTS):
        aa, ab, bb = _moment(f, _WW_AA, p), _moment(f, _WW_AB, p), _moment(f, _WW_BB, p)
        for i in range((p + 3) // 2, min(p + 1, W_SHAPES) + 1):
            k = p + 2 - i
            _put(front, i - 1, k - 1, aa, k * ab, i * ab, i * k * bb)
    for p in range(W_SHAPES + U_SHAPES - 1):
        aa, ab, ba = _moment(f, _UW_AA, p), _moment(f, _UW_AB, p), _moment(f, _UW_BA, p)
        cb, ca = _moment(f, _UW_CB, p), _moment(f, _UW_CA, p)
        for i in range(max(p + 2 - W_SHAPES, 1), min(p + 1, U_SHAPES) + 1):
            k = p + 2 - i
            _put(front, W_SHAPES + i - 1, k - 1, aa, k * ab, i * ba + ca, k * cb)
    for p in range(2 * U_SHAPES - 1):
        aa, ab, bb = _moment(f, _UU_AA, p), _moment(f, _UU_AB, p), _moment(f, _UU_BB, p)
        cc, ac = _moment(f, _UU_CC, p), _moment(f, _UU_AC, p)
        for i in range((p + 3) // 2, min(p + 1, U_SHAPES) + 1):
            k = p + 2 - i
            _put(front, W_SHAPES + i - 1, W_SHAPES + k - 1, aa, k * ab + ac, i * ab + ac, i * k * bb + cc)
    for row in range(SHAPES):
        if row < W_SHAPES:
            signed, even = _moment(f, _W_A, row), (row + 1) * _moment(f, _W_B, row)
        else:
            p = row - W_SHAPES
            signed, even = _moment(f, _U_A, p), (p + 1) * _moment(f, _U_B, p) + _moment(f, _U_C, p)
        store(front, (_FRONT, row, 0), load(front, (_FRONT, row, 0)) + even - signed)
        store(front, (_FRONT, SHAPES + row, 0), even + signed)


@inlined
def _eliminate(front: Floats, kept: Floats, element: int) -> None:
    """Take out the near node, keep its multipliers, and move the far node's block into its place."""
    for pivot in range(SHAPES):
        inverse = 1 / load(front, (pivot, pivot, 0))
        for row in range(pivot + 1, _FRONT + 1):
            multiplier = load(front, (row, pivot, 0)) * inverse
            store(kept, (element * SHAPES + pivot, row, 0), multiplier)
            for k in range(pivot + 1, min(row + 1, SHAPES)):
                store(front, (row, k, 0), load(front, (row, k, 0)) - multiplier * load(front, (k, pivot, 0)))
    for row in range(SHAPES, _FRONT + 1):
        for k in range(SHAPES, min(row + 1, _FRONT)):
            total = load(front, (row, k, 0))
            for pivot in range(SHAPES):
                total -= load(kept, (element * SHAPES + pivot, row, 0)) * load(front, (k, pivot, 0))
            store(front, (row, k, 0), total)
    for k in range(SHAPES):
        store(front, (_FRONT, k, 0), load(front, (_FRONT, SHAPES + k, 0)))
        for row in range(k, SHAPES):
            store(front, (row, k, 0), load(front, (SHAPES + row, SHAPES + k, 0)))


@inlined
def _substitute(kept: Floats, nodes: Floats) -> None:
    for element in range(ELEMENTS - 1, -1, -1):
        for pivot in range(SHAPES - 1, -1, -1):
            row = element * SHAPES + pivot
            total = load(kept, (row, _FRONT, 0))
            for k in range(SHAPES):
                total -= load(kept, (row, SHAPES + k, 0)) * load(nodes, (element + 1, k, 0))
            for k in range(SHAPES - 1, pivot, -1):
                total -= load(kept, (row, k, 0)) * load(nodes, (element, k, 0))
            store(nodes, (element, pivot, 0), total)


@compiled
def _solve(s: Section, settlement: Floats) -> None:
    factors, front = aligned(_FACTORS, STOREYS), aligned(_FRONT + 1, _FRONT + 1)
    kept, nodes = aligned(ELEMENTS * SHAPES, _FRONT + 1), aligned(ELEMENTS + 1, SHAPES)
    nodes[:] = 0.0
    for sample in range(0, settlement.shape[1], WIDTH):
        for second in range(2):
            for k in range(SHAPES):
                store(front, (_FRONT, k, 0), 0.0)
                for row in range(k, SHAPES):
                    store(front, (row, k, 0), _HELD if row == k >= W_SHAPES else 0.0)
            for element in range(ELEMENTS):
                for storey in range(STOREYS):
                    _factors(s, element, storey, sample, second > 0, nodes, factors)
                _assemble(factors, front)
                for k in range(SHAPES if element == INNER else 0):
                    store(front, (_FRONT, k, 0), load(front, (_FRONT, k, 0)) + fetch(s.load, k, 0, sample))
                _eliminate(front, kept, element)
            _substitute(kept, nodes)
        y = fetch(s.site, 0, 1, sample)
        for node in range(ELEMENTS + 1):
            total = spread(0.0)
            for k in range(W_SHAPES - 1, -1, -1):
                total = y * (total + load(nodes, (node, k, 0)))
            store(settlement, (node, sample), total)


@compiled
def _lay(x: Floats, laying: Laying, settlement: Floats, softening: Floats) -> None:
    v, cubics = laying.values, aligned(ELEMENTS, 5)
    for sample in range(0, settlement.shape[1], WIDTH):
        at, across, offset = fetch(v, 0, 0, sample), fetch(v, 0, 1, sample), fetch(v, 0, 2, sample)
        middle, full, edge = fetch(v, 0, 3, sample), fetch(v, 0, 4, sample), fetch(v, 0, 5, sample)
        reach, below, softer = fetch(v, 0, 6, sample), fetch(v, 0, 7, sample), fetch(v, 0, 8, sample)
        for element in range(ELEMENTS):
            for k in range(5):
                store(cubics, (element, k, 0), fetch(laying.cubics, element, k, sample))
        for cell in range(x.size):
            distance, total = trough.distance_from(x[cell], at, across, offset), middle
            for e in range(ELEMENTS):
                start, length = load(cubics, (e, 0, 0)), load(cubics, (e, 1, 0))
                if not anywhere(distance > start):
                    break
                linear, square = load(cubics, (e, 2, 0)), load(cubics, (e, 3, 0))
                total += trough.rise(distance, start, length, linear, square, load(cubics, (e, 4, 0)))
            store(settlement, (cell, sample), trough.overlaid(load(settlement, (cell, sample)), total, full))
            factor = 1 + softer * trough.soaked_weight(distance - edge, reach, below)
            store(softening, (cell, sample), max(factor, load(softening, (cell, sample))))


def _padded(array: Floats) -> Floats:
    """With whole blocks of samples, unless it has one for all."""
    missing = -array.shape[-1] % WIDTH
    if array.shape[-1] == 1 or not missing:
        return np.ascontiguousarray(array)
    return np.ascontiguousarray(np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, missing)], mode="edge"))


def solve_sections(section: Section) -> Floats:
    """The settlement at the depth of the pipe's axis, as (nodes, samples)."""
    samples = max(array.shape[2] for array in section if array.ndim == 3)
    if samples == 1:
        return trough.solve_section(section)
    settlement = np.empty((ELEMENTS + 1, samples + -samples % WIDTH))
    _solve(Section(*(_padded(array) if array.ndim == 3 else array for array in section)), settlement)  # type: ignore[arg-type]
    return settlement[:, :samples]


def lay(x: Floats, laying: Laying, settlement: Floats, softening: Floats) -> None:
    """Add a trough to the (cells, samples) arrays, in place."""
    whole = _padded(settlement), _padded(softening)
    _lay(x, Laying(*map(_padded, laying)), *whole)
    if settlement.shape[1] % WIDTH:
        settlement[:], softening[:] = (array[:, : settlement.shape[1]] for array in whole)
