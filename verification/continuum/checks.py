"""The continuum against closed forms. Each check returns the computed value and the exact one."""

from dataclasses import replace

import numpy as np
from scipy import special

from verification.continuum.grid import Grid
from verification.continuum.law import LAWS
from verification.continuum.newton import equilibrium
from verification.continuum.pipe import Pipe
from verification.continuum.problem import GRAVITY, Floats, Layer, Problem, Soil
from verification.continuum.solid import Solid


def column(soaked: bool, law: str = "energy", polar: bool = False) -> tuple[float, float]:
    """Settlement of the top of a uniform layer, H deep, whose law breaks at mid-depth.

    The strain integrates to weight * H^2 / 8 * (3 / first + 1 / second), with the two confined moduli.
    """
    depth, density, modulus, poisson = 10.0, 1800.0, 5e6, 0.45
    soil = Soil(density, modulus, poisson)
    confined = modulus * (1 - poisson) / ((1 + poisson) * (1 - 2 * poisson))
    first, second = (confined, 1.4 * confined) if soaked else (50 * confined, confined)
    problem = Problem(1.0, 0.01, 1.0, (Layer(depth, soil),), "point" if polar else "line", 4.0, 45.0)
    grid = Grid(problem, 30.0, 10.0, np.linspace(0, 1, 3), np.linspace(0, 1, 3), 4, np.linspace(0, depth, 5))
    if soaked:
        problem = replace(problem, layers=(Layer(depth, soil, soil, 1.4),), width=60.0, angle_deg=0.0)
        grid = replace(grid, problem=problem, length=30.0 + 1e-9, outer=np.zeros(1))
    solid = Solid(grid)
    top = solid.probe(np.array([[3.0], [1.0], [0.0]]), 2) @ equilibrium(solid, LAWS[law], solid.weight)
    return float(top[0]), GRAVITY * density * depth**2 / 8 * (3 / first + 1 / second)


def buried_wave(poisson: float, radius: float) -> tuple[float, float]:
    """Mean settlement at a `radius` round a ring of radius R, deep in elastic soil, under cos(k x) per metre.

    Kelvin's solution, transformed along the pipe and averaged round both rings, gives
    (A - (A + k A' / 2) / (4 (1 - v))) / (2 pi G), where A = I0(k R) K0(k radius) and A' = dA / dk.
    """
    modulus = 5e6
    solid, pipe, k = _deep_pipe(modulus, poisson, 6)
    problem = solid.grid.problem
    turn = (np.arange(32) + 0.5) * np.pi / 32
    ring = np.array([0 * turn, radius * np.sin(turn), problem.axis + radius * np.cos(turn)])
    settlement = solid.probe(ring, 2) @ equilibrium(solid, LAWS["energy"], _wave_load(pipe, k))

    inner, outer = k * problem.diameter / 2, k * radius
    mean = special.i0(inner) * special.k0(outer)
    rate = inner * special.i1(inner) * special.k0(outer) - outer * special.i0(inner) * special.k1(outer)
    shear_modulus = modulus / (2 * (1 + poisson))
    exact = (mean - (mean + rate / 2) / (4 * (1 - poisson))) / (2 * np.pi * shear_modulus)
    return float(settlement.mean()), exact


def bare_beam() -> tuple[float, float]:
    """Bending stress under the same load where the soil is too soft to help: 1 / (k^2 section modulus)."""
    solid, pipe, k = _deep_pipe(1e3, 0.3, 3)
    displacement = equilibrium(solid, LAWS["energy"], _wave_load(pipe, k), pipe.stiffness())
    diameter, wall = solid.grid.problem.diameter, solid.grid.problem.wall
    section_modulus = np.pi * (diameter**4 - (diameter - 2 * wall) ** 4) / (32 * diameter)
    return float(pipe.bending_stress(displacement)[0]), 1 / (k**2 * section_modulus)


def _deep_pipe(modulus: float, poisson: float, cells: int) -> tuple[Solid, Pipe, float]:
    """Half a wave of a pipe 1 m across, in linear soil on a skewed mesh, and the wave number."""
    half_wave, depth = 10.0, 40.0
    intact = Soil(1800.0, modulus / 50, poisson, np.inf)
    problem = Problem(1.0, 0.01, depth / 2 - 0.5, (Layer(depth, intact),), "line", 6.0, 5.0)
    side = 0.6 * np.expm1(np.linspace(0, np.log1p(depth / 2 / 0.6), cells + 1))
    levels = np.clip(depth / 2 + np.concatenate([-side[:0:-1], side]), 0, depth)
    solid = Solid(
        Grid(problem, half_wave, depth / 2, np.linspace(0, 1, 4), np.linspace(0, 1, 4), cells, levels)
    )
    return solid, Pipe(solid), np.pi / half_wave


def _wave_load(pipe: Pipe, k: float) -> Floats:
    """Half of cos(k x) per metre, for the half of the ring that the model holds, by Simpson's rule."""
    lengths = np.diff(pipe.x[::2])
    weights = np.zeros(pipe.x.size)
    weights[:-1:2] += lengths / 6
    weights[1::2] += 2 * lengths / 3
    weights[2::2] += lengths / 6
    return pipe.settlement.T @ (weights * np.cos(k * pipe.x) / 2)
