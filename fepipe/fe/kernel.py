"""The batch kernel: many samples of a line that only bends, `WIDTH` at a time in vector registers.

The soil's line load q is the unknown of each cell. An iteration evaluates the settlement w(q) and its
slope, gives the beam the stiffness 1 / slope, eliminates the block-tridiagonal system, and updates q.
The beam is in equilibrium with q after every iteration, so a sample has converged when the soil
settles as the beam does.
"""

from typing import Any, NamedTuple

import numpy as np

from fepipe.arrays import Flags, Floats, Ints, Value
from fepipe.fe.jit import compiled, inlined
from fepipe.fe.lanes import WIDTH, anywhere, load, spread, store, where
from fepipe.fe.line import Line, Response

TOLERANCE = 1e-9
"""On the largest misfit between beam and soil, over the largest settlement."""
MAX_ITERATIONS = 40
_UNDAMPED = 8
"""After this many iterations every other update is halved, which breaks a cycle between two branches."""
_RIGID = 1e30

_Q, _SOIL, _STIFFNESS, _TRIAL = range(4)
"""Per cell: the line load, the soil's settlement and stiffness under it, and the load before its limits."""
_SPRING, _FORCE, _W, _TURN, _WW, _WT, _TW, _TT = range(8)
"""Per node: the soil's linearised spring, the solution, and the 2 x 2 block that ties it to the next node."""


class _Batch(NamedTuple):
    """Arrays of (cells or nodes, entries, samples); the first and last axis may have length 1."""

    length: Floats
    node: Ints
    cell_length: Floats
    beam: Floats
    """EI, effective axial force, and section modulus."""
    size: Floats
    knee: Floats
    compliance: Floats
    law: Ints
    straight: int
    ground: Floats
    limits: Floats
    load: Floats
    start: Floats


def covers(line: Line) -> bool:
    """Whether this kernel can solve the line."""
    return line.only_bends and "fixed" not in line.ends


def solve_batch(line: Line, samples: int, start: Floats | None = None) -> tuple[Response, Flags]:
    """Solve every sample, from the line loads `start`. The flags say which answers hold.

    A sample is left to the general solver if it has not converged, or if it is in enough compression
    that its answer might lie beyond a loss of stability.
    """
    padded = -(-samples // WIDTH) * WIDTH
    tube, springs, nodes = line.tube, line.springs, line.x.size

    def lanes(array: Floats) -> Floats:
        if 1 < array.shape[-1] < padded:
            array = np.pad(array, [(0, 0), (0, 0), (0, padded - samples)], mode="edge")
        return np.require(array, float, "CW")

    def planes(*values: Value) -> Floats:
        return lanes(np.stack(np.broadcast_arrays(*map(np.atleast_2d, values)), axis=1))

    batch = _Batch(
        np.diff(line.x),
        line.cells.node,
        line.cells.length,
        planes(tube.bending_stiffness, tube.restrained_force, tube.section_modulus),
        lanes(springs.size),
        lanes(springs.knee),
        lanes(springs.compliance),
        springs.law,
        springs.straight,
        planes(line.ground),
        planes(-line.uplift_limit, line.bearing_limit),
        planes(line.load),
        np.zeros(line.cells.node.size) if start is None else start,
    )
    settlement, bending = np.empty((2, nodes, padded))
    free_field, trusted = np.empty((2, padded))
    _solve(batch, settlement, bending, free_field, trusted)
    axial = np.broadcast_to(tube.restrained_stress, (1, samples))
    response = Response(settlement[:, :samples], bending[:, :samples], axial, free_field[:samples])
    return response, trusted[:samples] > 0


@inlined
def _get(array: Floats, row: int, entry: int, sample: int) -> Any:
    """An entry for `WIDTH` samples, whether or not it varies by row and by sample."""
    row = row if array.shape[0] > 1 else 0
    return load(array, (row, entry, sample)) if array.shape[2] > 1 else spread(array[row, entry, 0])


@inlined
def _column(b: _Batch, cell: int, sample: int, q: Any) -> tuple[Any, Any]:
    """The soil's settlement under q, and its slope. See `Springs`."""
    settlement, slope = _get(b.ground, cell, 0, sample), spread(0.0)
    for k in range(b.law.size):
        if b.size.shape[2] == 1 and b.size[cell if b.size.shape[0] > 1 else 0, k, 0] == 0:
            continue
        gain = _get(b.size, cell, k, sample) * _get(b.compliance, cell, b.law[k], sample)
        beyond = q - _get(b.knee, cell, k, sample)
        if k >= b.straight:
            gain = where(beyond > 0, gain, 0.0)
        settlement += gain * beyond
        slope += gain
    return settlement, slope


@inlined
def _linearise(b: _Batch, sample: int, cells: Floats, nodes: Floats) -> Any:
    """Replace the soil by linear springs about q. Returns the misfit over the largest settlement."""
    for i in range(nodes.shape[0]):
        store(nodes, (i, _SPRING, 0), 0.0)
        store(nodes, (i, _FORCE, 0), _get(b.load, i, 0, sample))
    misfit, largest, poison = spread(0.0), spread(1e-12), spread(0.0)
    for cell in range(cells.shape[0]):
        i, trial = b.node[cell], load(cells, (cell, _TRIAL, 0))
        lowest, highest = _get(b.limits, cell, 0, sample), _get(b.limits, cell, 1, sample)
        q = min(max(trial, lowest), highest)
        soil, slope = _column(b, cell, sample, q)
        stiffness = 1 / slope
        store(cells, (cell, _Q, 0), q)
        store(cells, (cell, _SOIL, 0), soil)
        store(cells, (cell, _STIFFNESS, 0), stiffness)

        # At a limit the soil has no stiffness, and the pipe may part from it in that direction only.
        gap = load(nodes, (i, _W, 0)) - soil
        gap = where(trial > highest, min(gap, 0), where(trial < lowest, max(gap, 0), gap))
        misfit = max(misfit, max(gap, 0 - gap))
        largest = max(largest, max(soil, 0 - soil))
        poison += 0 * (gap + trial)  # NaN or infinity anywhere spoils the sample
        spring = where(trial > highest, 0.0, where(trial < lowest, 0.0, stiffness * b.cell_length[cell]))
        store(nodes, (i, _SPRING, 0), load(nodes, (i, _SPRING, 0)) + spring)
        store(nodes, (i, _FORCE, 0), load(nodes, (i, _FORCE, 0)) + spring * soil - q * b.cell_length[cell])
    return misfit / largest + poison


@inlined
def _element(ei: Any, axial: Any, length: float) -> tuple[Any, Any, Any, Any]:
    """The four distinct entries of the Hermite element's elastic and geometric stiffness."""
    per = 1 / length
    return (
        ei * (12 * per**3) + axial * (1.2 * per),
        ei * (6 * per**2) + axial * 0.1,
        ei * (4 * per) + axial * (length * 2 / 15),
        ei * (2 * per) - axial * (length / 30),
    )


@inlined
def _eliminate(b: _Batch, ei: Any, axial: Any, nodes: Floats) -> Any:
    """Solve the beam on its linearised springs. Returns the smallest pivot."""
    last = nodes.shape[0] - 1
    ww, wt, tt = spread(0.0), spread(0.0), spread(_RIGID)  # what the line behind a node adds to it
    force, moment, pivot = spread(0.0), spread(0.0), spread(np.inf)
    for i in range(last + 1):
        if i < last:
            shear, couple, near, far = _element(ei, axial, b.length[i])
        else:
            shear, couple, near, far = spread(0.0), spread(0.0), spread(_RIGID), spread(0.0)
        ww, wt, tt = ww + shear + load(nodes, (i, _SPRING, 0)), wt + couple, tt + near
        force += load(nodes, (i, _FORCE, 0))
        determinant = ww * tt - wt * wt
        pivot = min(pivot, min(ww, determinant))
        inverse = 1 / determinant
        w, turn = (tt * force - wt * moment) * inverse, (ww * moment - wt * force) * inverse
        g_ww, g_wt = (wt * couple - tt * shear) * inverse, (tt * couple - wt * far) * inverse
        g_tw, g_tt = (wt * shear - ww * couple) * inverse, (ww * far - wt * couple) * inverse
        store(nodes, (i, _W, 0), w)
        store(nodes, (i, _TURN, 0), turn)
        store(nodes, (i, _WW, 0), g_ww)
        store(nodes, (i, _WT, 0), g_wt)
        store(nodes, (i, _TW, 0), g_tw)
        store(nodes, (i, _TT, 0), g_tt)
        ww = shear + shear * g_ww + couple * g_tw
        wt = shear * g_wt + couple * g_tt - couple
        tt = near - couple * g_wt - far * g_tt
        force, moment = shear * w + couple * turn, 0 - couple * w - far * turn

    w, turn = load(nodes, (last, _W, 0)), load(nodes, (last, _TURN, 0))
    for i in range(last - 1, -1, -1):
        w, turn = (
            load(nodes, (i, _W, 0)) - load(nodes, (i, _WW, 0)) * w - load(nodes, (i, _WT, 0)) * turn,
            load(nodes, (i, _TURN, 0)) - load(nodes, (i, _TW, 0)) * w - load(nodes, (i, _TT, 0)) * turn,
        )
        store(nodes, (i, _W, 0), w)
        store(nodes, (i, _TURN, 0), turn)
    return pivot


@inlined
def _softest(b: _Batch, sample: int, cells: Floats) -> Any:
    """A lower bound on the soil's stiffness anywhere on the way to the answer."""
    slope = spread(0.0)
    for cell in range(cells.shape[0]):
        total = spread(0.0)
        for k in range(b.law.size):
            total += max(_get(b.size, cell, k, sample) * _get(b.compliance, cell, b.law[k], sample), 0)
        trial = load(cells, (cell, _TRIAL, 0))
        total = where(trial > _get(b.limits, cell, 0, sample), total, np.inf)
        slope = max(slope, where(trial < _get(b.limits, cell, 1, sample), total, np.inf))
    return 1 / slope


@compiled
def _solve(b: _Batch, settlement: Floats, bending: Floats, free_field: Floats, trusted: Floats) -> None:
    cells = np.empty((b.node.size, 4, WIDTH))
    nodes = np.empty((b.length.size + 1, 8, WIDTH))
    last = b.length.size
    for sample in range(0, trusted.size, WIDTH):
        ei, axial = _get(b.beam, 0, 0, sample), _get(b.beam, 0, 1, sample)
        deepest = spread(-np.inf)
        for cell in range(b.node.size):
            deepest = max(deepest, _column(b, cell, sample, spread(0.0))[0])
            store(cells, (cell, _TRIAL, 0), b.start[cell])
            store(nodes, (b.node[cell], _W, 0), 0.0)
        store(free_field, (sample,), deepest)

        misfit, pivot = _linearise(b, sample, cells, nodes), spread(0.0)
        for iteration in range(MAX_ITERATIONS):
            pivot = _eliminate(b, ei, axial, nodes)
            damped = iteration >= _UNDAMPED and iteration % 2 == 0
            change = spread(0.0)
            for cell in range(b.node.size):
                gap = load(nodes, (b.node[cell], _W, 0)) - load(cells, (cell, _SOIL, 0))
                q, stiffness = load(cells, (cell, _Q, 0)), load(cells, (cell, _STIFFNESS, 0))
                before, trial = load(cells, (cell, _TRIAL, 0)), q + stiffness * gap * (0.5 if damped else 1.0)
                store(cells, (cell, _TRIAL, 0), trial)
                # A cell that enters or leaves a limit was solved with a load that it does not carry.
                lowest, highest = _get(b.limits, cell, 0, sample), _get(b.limits, cell, 1, sample)
                solved = where(before > highest, q, where(before < lowest, q, trial))
                wrong = (solved - min(max(trial, lowest), highest)) / stiffness
                change = max(change, max(wrong, 0 - wrong))
            misfit = _linearise(b, sample, cells, nodes) + where(change > 1e-12, 1.0, 0.0)
            if not damped and not anywhere(misfit > TOLERANCE):
                break

        holds = where(misfit < TOLERANCE, where(pivot > 0, 1.0, 0.0), 0.0)
        if anywhere(axial < 0):  # safe below half the buckling load 2 sqrt(k EI) of the softest soil
            holds = where(axial * min(axial, 0) > _softest(b, sample, cells) * ei, 0.0, holds)
        store(trusted, (sample,), holds)

        per_modulus = 1 / _get(b.beam, 0, 2, sample)
        for i in range(last):
            _, couple, near, far = _element(ei, axial, b.length[i])
            drop = couple * (load(nodes, (i, _W, 0)) - load(nodes, (i + 1, _W, 0)))
            first, second = load(nodes, (i, _TURN, 0)), load(nodes, (i + 1, _TURN, 0))
            store(settlement, (i, sample), load(nodes, (i, _W, 0)))
            store(bending, (i, sample), (drop + near * first + far * second) * per_modulus)
            if i == last - 1:
                store(settlement, (last, sample), load(nodes, (last, _W, 0)))
                store(bending, (last, sample), (0 - drop - far * first - near * second) * per_modulus)
