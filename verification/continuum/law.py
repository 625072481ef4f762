"""The bilinear law of confined compression, carried into three dimensions in two ways.

Strains are (xx, yy, zz, yz, zx, xy) with engineering shears, and tension is positive. Both ways derive
from a convex energy, so each problem has one solution, whatever the order of loading and soaking.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from verification.continuum.problem import GRAVITY, Floats, Ints, Layer

INTACT_STIFFENING = 50.0
"""How much stiffer dry loess is below its structural strength than above it."""

ZZ = 2


@dataclass(frozen=True)
class Material:
    """The soil of each element. The confined modulus is `first` up to `break_stress`, then `second`."""

    first: Floats  # (elements, 1), as are the next three
    second: Floats
    break_stress: Floats
    unit_weight: Floats
    shape: Floats  # (elements, 6, 6) Hooke's matrix for a confined modulus of 1


def material_of(layers: tuple[Layer, ...], layer_of: Ints, soaked: Ints) -> Material:
    """The material of elements, given the layer that each lies in and whether it is soaked."""
    rows = []
    overburden = 0.0
    for layer in layers:
        weight = GRAVITY * layer.dry.density * layer.thickness
        states = [(layer.dry, INTACT_STIFFENING, 1.0)]
        states.append(states[0] if layer.soaked is None else (layer.soaked, 1.0, layer.stiffening))
        for soil, first, second in states:
            v = soil.poisson
            confined = soil.modulus * (1 - v) / ((1 + v) * (1 - 2 * v))
            at = overburden + weight / 2 if soil.break_stress is None else soil.break_stress
            rows.append((first * confined, second * confined, at, GRAVITY * soil.density, v / (1 - v)))
        overburden += weight
    table = np.array(rows)[2 * layer_of + soaked]
    lateral = table[:, 4, None, None]
    normal = np.array([1.0, 1, 1, 0, 0, 0])
    shape = lateral * np.outer(normal, normal) + (1 - lateral) / 2 * np.diag(1 + normal)
    return Material(table[:, [0]], table[:, [1]], table[:, [2]], table[:, [3]], shape)


@dataclass(frozen=True)
class Response:
    """The stress, and the tangent `scale * shape + change * outer(direction, direction)`, at each point."""

    stress: Floats  # (elements, points, 6)
    scale: Floats  # (elements, points)
    change: Floats  # (elements, points)
    direction: Floats  # (elements, points, 6)

    def after(self, material: Material, strain: Floats) -> Floats:
        """The stress that the tangent gives after a further strain."""
        along = self.change * np.sum(self.direction * strain, axis=-1)
        isotropic = self.scale[..., None] * (strain @ material.shape)
        return self.stress + isotropic + along[..., None] * self.direction


@dataclass(frozen=True)
class Law:
    """A law read forwards, from a strain, and backwards, from a stress."""

    response: Callable[[Material, Floats], Response]
    strain: Callable[[Material, Floats], Floats]


def _energy_response(material: Material, strain: Floats) -> Response:
    unit_stress = strain @ material.shape
    equivalent = np.sqrt(np.maximum(np.sum(unit_stress * strain, axis=-1), 1e-60))
    excess = np.maximum(equivalent - material.break_stress / material.first, 0)
    secant = material.first + (material.second - material.first) * excess / equivalent
    change = np.where(excess > 0, material.second - secant, 0.0)
    return Response(secant[..., None] * unit_stress, secant, change, unit_stress / equivalent[..., None])


def _energy_strain(material: Material, stress: Floats) -> Floats:
    unit_strain = stress @ np.linalg.inv(material.shape)
    equivalent = np.sqrt(np.maximum(np.sum(unit_strain * stress, axis=-1), 1e-60))
    excess = np.maximum(equivalent - material.break_stress, 0)
    compliance = 1 / material.first + (1 / material.second - 1 / material.first) * excess / equivalent
    return compliance[..., None] * unit_strain


def _vertical_response(material: Material, strain: Floats) -> Response:
    trial = material.first[..., None] * (strain @ material.shape)
    excess = np.maximum(-trial[..., ZZ] - material.break_stress, 0)
    direction = np.broadcast_to(material.shape[:, None, ZZ], strain.shape)
    stress = trial + ((1 - material.second / material.first) * excess)[..., None] * direction
    change = np.where(excess > 0, material.second - material.first, 0.0)
    return Response(stress, np.broadcast_to(material.first, excess.shape), change, direction)


def _vertical_strain(material: Material, stress: Floats) -> Floats:
    strain = stress @ np.linalg.inv(material.shape) / material.first[..., None]
    excess = np.maximum(-stress[..., ZZ] - material.break_stress, 0)
    strain[..., ZZ] -= (1 / material.second - 1 / material.first) * excess
    return strain


ENERGY = Law(_energy_response, _energy_strain)
"""Isotropic, at a fixed Poisson ratio. Shear and tension pass the break as compression does.

The secant modulus is that of the confined test at the strain e of equal energy:
e^2 = strain . shape . strain.
"""

VERTICAL = Law(_vertical_response, _vertical_strain)
"""Only vertical compression passes the break, and it adds only vertical strain.

In shear and in tension the soil keeps its first stiffness without limit.
"""

LAWS = {"energy": ENERGY, "vertical": VERTICAL}
