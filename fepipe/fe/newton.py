"""Newton's method with a line search, in load steps that adapt and never jump an instability.

Written in the subset of Python that Numba compiles, so that one algorithm serves both ways of assembly.
"""

import numpy as np

from fepipe.arrays import Floats
from fepipe.fe.assembly import respond, solve
from fepipe.fe.structure import LOADED, OPERATING, State, Structure, virgin

CONVERGED, UNSTABLE, STUCK = range(3)

TOLERANCE = 1e-9
"""On `residual`, where rounding allows."""
LOOSEST = 1e-5
"""The residual never accepted, however fine the mesh and so however large its rounding errors."""
ON_THE_WAY = 1e-4
"""The residual accepted before the last step. What it leaves out of balance, the next step takes up."""
MAX_ITERATIONS = 30
MAX_STEPS = 2000
SHORTEST_STEP = 1e-4
SNAP = 0.01
"""A settlement this many diameters from its prediction, in the shortest step, is a snap."""
RUNAWAY = 1e5
"""A correction of this many diameters comes from a tangent that only rounding keeps positive definite."""


def force_scale(s: Structure, state: State) -> float:
    """The largest force in the pipe; at least that of a microstrain."""
    return max(np.abs(state.forces[:2]).max(), np.abs(state.forces[2]).max() / s.diameter, 1e-6 * s.ea)


def residual(s: Structure, state: State) -> float:
    """The largest out-of-balance force that any cut through the line shows, over `force_scale`."""
    along = np.abs(np.cumsum(state.unbalanced[0::3])).max()
    across = np.abs(np.cumsum(state.unbalanced[1::3])).max()
    turning = np.abs(state.unbalanced[2::3]).max() / s.diameter
    return (along + across + turning) / force_scale(s, state)


def unloaded(s: Structure) -> State:
    """The state before any load."""
    plastic, slip = virgin(s)
    return respond(s, plastic, slip, np.zeros(3 * s.length.size + 3), 0.0)


def search(s: Structure, before: State, state: State, direction: Floats) -> State:
    """Go along `direction`, but not far past the lowest energy on it."""
    first = np.sum(direction * state.unbalanced)
    low, high, pull_low, pull_high = 0.0, 1.0, first, 0.0
    length = 1.0
    trial = state
    for _ in range(12):
        trial = respond(s, before.plastic, before.slip, state.displacement + length * direction, state.level)
        pull = np.sum(direction * trial.unbalanced)
        if abs(pull) <= 0.5 * first or (length == 1.0 and pull > 0):
            break
        if pull > 0:
            low, pull_low = length, pull
        else:
            high, pull_high = length, pull
        length = low + (high - low) * min(max(pull_low / (pull_low - pull_high), 0.1), 0.9)
    return trial


def equilibrate(
    s: Structure, before: State, guess: Floats, level: float, last: bool
) -> tuple[int, State, int]:
    """Find a stable equilibrium near `guess`: the status, the state and the iterations taken."""
    state = respond(s, before.plastic, before.slip, guess, level)
    status = STUCK
    for iteration in range(MAX_ITERATIONS):
        error = residual(s, state)
        if not np.isfinite(error):
            return status, state, iteration
        stable, direction = solve(state.tangent, 0.0, state.unbalanced)
        if error <= (min(TOLERANCE + state.noise / force_scale(s, state), LOOSEST) if last else ON_THE_WAY):
            return (CONVERGED if stable else UNSTABLE), state, iteration

        # Away from equilibrium an indefinite tangent proves nothing. Stiffen it until it points downhill.
        damping = 1e-9 * s.ei / s.diameter**3
        while not stable or max(direction.max(), -direction.min()) > RUNAWAY * s.diameter:
            status = UNSTABLE
            if damping > s.ei / s.diameter**3:
                return status, state, iteration
            stable, direction = solve(state.tangent, damping, state.unbalanced)
            damping *= 10
        state = search(s, before, state, direction)
    return status, state, MAX_ITERATIONS


def step(s: Structure, before: State, size: float, target: float) -> tuple[int, State, float, int]:
    """One step towards a load level, shortened until it succeeds.

    Returns the status, the last state in equilibrium, a size for the next step, and the iterations.
    """
    if before.level < OPERATING:
        target, rate = min(target, OPERATING), np.zeros(before.rate.size)
    else:
        size, rate = min(size, s.longest_step), solve(before.tangent, 0.0, before.rate)[1]
    total = 0
    while True:
        level = target if before.level + size > target - 1e-9 else before.level + size
        size = level - before.level
        guess = before.displacement + size * rate
        status, state, iterations = equilibrate(s, before, guess, level, level == target)
        total += iterations
        if status == CONVERGED and max(before.forces[0].max(), state.forces[0].max()) > 0:
            # Under compression a far equilibrium may lie beyond a snap. Only a short step can tell.
            surprise = np.abs(state.displacement[1::3] - guess[1::3]).max()
            if surprise > max(SNAP * s.diameter, 0.5 * size * np.abs(rate[1::3]).max()):
                status = UNSTABLE
        if status == CONVERGED:
            return status, state, (1.0 if level == OPERATING else size * (2 if iterations <= 8 else 1)), total
        if size <= SHORTEST_STEP:
            return status, before, size, total
        size /= 4


def advance(s: Structure, state: State, target: float = LOADED) -> tuple[int, State]:
    """Load the structure up to a level. The state is the last one in equilibrium."""
    size = 1.0
    for _ in range(MAX_STEPS):
        if state.level >= target:
            return CONVERGED, state
        status, state, size, _ = step(s, state, size, target)
        if status != CONVERGED:
            return status, state
    return STUCK, state
