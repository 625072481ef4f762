"""What is solved, and how finely. SI units; x runs along the pipe, y across it and z down."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

GRAVITY = 9.80665
STEEL_MODULUS = 210e9


@dataclass(frozen=True)
class Soil:
    """A layer in one state. `break_stress` defaults to the dry overburden at the layer's mid-depth."""

    density: float
    modulus: float
    poisson: float
    break_stress: float | None = None


@dataclass(frozen=True)
class Layer:
    """Without a `soaked` state, water leaves the layer as it is."""

    thickness: float
    dry: Soil
    soaked: Soil | None = None
    stiffening: float = 1.0


@dataclass(frozen=True)
class Problem:
    """A pipe under the middle of a source. A line crosses it squarely; a point is a disc `width` across."""

    diameter: float
    wall: float
    cover: float
    layers: tuple[Layer, ...]
    source: Literal["line", "point"]
    width: float
    angle_deg: float
    box: tuple[float, float] | None = None
    """Length and breadth of the ground. Without it, the ground is wide."""

    @property
    def interfaces(self) -> Floats:
        """Depths of the surface and of each layer's bottom."""
        return np.cumsum([0.0, *(layer.thickness for layer in self.layers)])

    @property
    def depth(self) -> float:
        """Depth of the rigid base."""
        return float(self.interfaces[-1])

    @property
    def axis(self) -> float:
        """Depth of the pipe's axis."""
        return self.cover + self.diameter / 2

    @property
    def spread(self) -> float:
        """Growth of the soaked half-width per metre of depth."""
        return math.tan(math.radians(self.angle_deg))

    def widening(self, depth: Floats) -> Floats:
        """What the soaked half-width has gained at a depth."""
        return depth * self.spread

    @property
    def half_length(self) -> float:
        """From the source to the pipe's end. Wide ground goes on well past the foot of the soaked zone."""
        if self.box is not None:
            return self.box[0] / 2
        return math.ceil(self.width / 2 + self.depth * self.spread + max(2 * self.depth, 30 * self.diameter))

    @property
    def half_breadth(self) -> float:
        """From the pipe to the side of the ground, under a line source."""
        return max(3 * self.depth, 30.0) if self.box is None else self.box[1] / 2


@dataclass(frozen=True)
class Buried(Problem):
    """The source lies at the bottom of the first layer, which must have no soaked state."""

    def widening(self, depth: Floats) -> Floats:
        """What the soaked half-width has gained at a depth."""
        return np.maximum(depth - self.layers[0].thickness, 0) * self.spread


@dataclass(frozen=True)
class Settings:
    """Element counts grow with `fineness` in each direction; `extent` scales the ground in plan."""

    fineness: float = 1.0
    extent: float = 1.0
    law: Literal["energy", "vertical"] = "energy"


def case_file(problem: Problem, title: str) -> dict[str, Any]:
    """The problem as a fepipe case file holds it. The steel stays elastic, so its strength is nominal."""
    buried = {"depth": f"{problem.layers[0].thickness:g} m"} if isinstance(problem, Buried) else {}
    return {
        "format": 1,
        "title": title,
        "pipe": {
            "diameter": f"{problem.diameter * 1e3:g} mm",
            "wall": f"{problem.wall * 1e3:g} mm",
            "cover": f"{problem.cover:g} m",
        },
        "steel": {"modulus": f"{STEEL_MODULUS / 1e9:g} GPa", "smys": "410 MPa"},
        "line": {"length": f"{2 * problem.half_length:g} m"},
        "springs": {"model": "loess", "contact": "bonded"},
        "layers": [_layer_table(layer) for layer in problem.layers],
        "soaking": [
            {
                "at": f"{problem.half_length:g} m",
                "width": f"{problem.width:g} m",
                "angle": f"{problem.angle_deg:g} deg",
                **buried,
            }
        ],
    }


def _layer_table(layer: Layer) -> dict[str, Any]:
    table: dict[str, Any] = {"thickness": f"{layer.thickness:g} m"}
    states = (("", layer.dry, "structural_strength"), ("soaked_", layer.soaked, "soaked_break"))
    for prefix, soil, break_key in states:
        if soil is not None:
            table[f"{prefix}density"] = f"{soil.density:g} kg/m^3"
            table[f"{prefix}modulus"] = f"{soil.modulus / 1e6:g} MPa"
            table[f"{prefix}poisson"] = soil.poisson
            if soil.break_stress is not None:
                table[break_key] = f"{soil.break_stress / 1e3:g} kPa"
    if layer.soaked is not None:
        table["soaked_stiffening"] = layer.stiffening
    return table
