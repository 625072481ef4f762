"""From a problem to the pipe's settlement and stress."""

from dataclasses import dataclass, replace

import numpy as np

from verification.continuum.grid import grid_of
from verification.continuum.law import LAWS
from verification.continuum.newton import equilibrium
from verification.continuum.pipe import Pipe
from verification.continuum.problem import Floats, Problem, Settings
from verification.continuum.solid import Solid


@dataclass(frozen=True)
class Answer:
    """Profiles against the distance `x` from the source. The stress is the bending stress at the invert."""

    x: Floats
    settlement: Floats
    stress: Floats
    elements: int


def solve(problem: Problem, settings: Settings) -> Answer:
    """The pipe and the ground together, under the soil's weight."""
    solid = Solid(grid_of(problem, settings))
    pipe = Pipe(solid)
    displacement = equilibrium(solid, LAWS[settings.law], solid.weight, pipe.stiffness())
    return Answer(pipe.x, pipe.settlement @ displacement, pipe.bending_stress(displacement), solid.elements)


def free_field(problem: Problem, settings: Settings, x: Floats) -> Floats:
    """Settlement without the pipe, at the depth of its axis.

    Nothing varies across a wedge or round a cone, so few cells in that direction do.
    """
    solid = Solid(replace(grid_of(problem, settings), across=4 if problem.source == "point" else 2))
    displacement = equilibrium(solid, LAWS[settings.law], solid.weight)
    return solid.probe(np.array([x, 0 * x, problem.axis + 0 * x]), 2) @ displacement
