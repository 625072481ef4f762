"""The problems: the paper's own model, and a seeded design of cases in wide ground."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from verification.continuum.law import INTACT_STIFFENING
from verification.continuum.problem import GRAVITY, Buried, Floats, Layer, Problem, Settings, Soil

COUNT = 48
_DESIGN_SEED = 1
_SPLIT_SEED = 2
_DIAMETERS_MM = (325, 426, 530, 720, 820, 1020, 1220, 1420)


@dataclass(frozen=True)
class Run:
    """One stored solve. `group` is "fit" or "held_out" for a case of the design."""

    name: str
    problem: Problem
    settings: Settings = field(default_factory=Settings)
    group: str | None = None


def paper_model(angle_deg: float) -> Problem:
    """Pichugin, Zima and Vynnykov's strip, 30 m by 3 m, soaked over its whole breadth.

    The paper gives the topsoil no stiffness; it takes that of the loam below. The cover is assumed.
    """
    dry, soaked = Soil(1500, 8e6, 0.37, 32e3), Soil(1770, 3.5e6, 0.45, 35e3)
    layers = (
        Layer(1.0, dry, replace(soaked, density=1500), 1.4),
        Layer(3.0, dry, soaked, 1.4),
        Layer(2.0, Soil(1670, 12e6, 0.36), Soil(1840, 4.5e6, 0.41), 1.4),
        Layer(2.0, Soil(1740, 14e6, 0.35), Soil(1870, 8e6, 0.40), 1.4),
    )
    return Problem(1.02, 0.0096, 1.0, layers, "line", 0.0, angle_deg, box=(30.0, 3.0))


def wide_cases() -> list[Run]:
    """A Latin hypercube for each kind of source. A third of each kind is held out by a draw of its own."""
    design, split = np.random.default_rng(_DESIGN_SEED), np.random.default_rng(_SPLIT_SEED)
    count = COUNT // 2
    runs = []
    for source in ("line", "point"):
        cube = np.column_stack([design.permutation(count) for _ in range(6)]) / (count - 1)
        held_out = split.permutation(count) < count // 3
        for number, row in enumerate(cube):
            problem = replace(_problem(row, design), source=source)
            group = "held_out" if held_out[number] else "fit"
            runs.append(Run(f"{source}-{number + 1:02}", problem, group=group))
    return runs


def beyond_cases() -> list[Run]:
    """One plain case, and one change to it at a time that takes it outside the design."""
    upper = Layer(6.0, Soil(1550, 9e6, 0.34, 45e3), Soil(1800, 3.5e6, 0.43, 45e3), 1.3)
    lower = Layer(6.0, Soil(1680, 14e6, 0.34, 140e3), Soil(1860, 6.5e6, 0.41, 140e3), 1.3)
    plain = Problem(0.72, 0.009, 1.2, (upper, lower), "line", 3.0, 45.0)

    def soaked(change: Callable[[Soil, Soil], Soil]) -> Problem:
        layers = [replace(own, soaked=change(own.dry, own.soaked)) for own in plain.layers if own.soaked]
        return replace(plain, layers=tuple(layers))

    def tabled(layer: Layer, collapse: float) -> Layer:
        """The dry law, and a strain of `collapse` per pascal on top."""
        dry, v = layer.dry, layer.dry.poisson
        broken = (1 + v) * (1 - 2 * v) / ((1 - v) * dry.modulus)
        first = broken / INTACT_STIFFENING + collapse
        wet = replace(dry, density=dry.density + 200, modulus=dry.modulus * broken / first)
        return replace(layer, soaked=wet, stiffening=first / (broken + collapse))

    front = replace(plain, layers=(upper, replace(lower, soaked=None)))
    covered = (replace(upper, thickness=3.0, soaked=None), replace(upper, thickness=3.0), lower)
    buried = Buried(**{**vars(plain), "layers": covered, "width": 1.0})
    deep = Layer(28.0, Soil(1800, 22e6, 0.33), Soil(1920, 12e6, 0.40), 1.3)
    problems = {
        "plain": plain,
        "front-at-6-m": front,
        "front-at-6-m-point": replace(front, source="point"),
        "buried-3-m": buried,
        "buried-3-m-point": replace(buried, source="point"),
        "lab-curves": replace(plain, layers=(tabled(upper, 2e-7), tabled(lower, 1e-7))),
        "stiff-lower-half": replace(plain, layers=(upper, Layer(6.0, Soil(1950, 50e6, 0.3)))),
        "quarter-soaked-modulus": soaked(lambda _, wet: replace(wet, modulus=wet.modulus / 4)),
        "dry-poisson-ratio": soaked(lambda dry, wet: replace(wet, poisson=dry.poisson)),
        "angle-10": replace(plain, angle_deg=10.0),
        "angle-70": replace(plain, angle_deg=70.0),
        "width-80-m": replace(plain, width=80.0),
        "ground-40-m": replace(plain, layers=(upper, lower, deep)),
        "cover-4-m": replace(plain, cover=4.0),
        "diameter-159-mm": replace(plain, diameter=0.159, wall=0.005),
    }
    return [Run(name, problem) for name, problem in problems.items()]


def studies() -> dict[str, list[Run]]:
    """Every stored run. A run that repeats another with other settings has the same name."""
    cases = wide_cases()
    paper = [Run(f"paper-{angle}", paper_model(angle)) for angle in (45, 50, 55)]
    strip = paper[1].problem
    topsoil = replace(strip.layers[0], soaked=None)
    variants = [
        Run("paper-50-dry-topsoil", replace(strip, layers=(topsoil, *strip.layers[1:]))),
        Run("paper-50-wide-line", replace(strip, box=None)),
        Run("paper-50-wide-point", replace(strip, box=None, source="point")),
    ]
    fit = [run for run in cases if run.group == "fit"]
    extremes = [
        min(fit, key=lambda run: (run.problem.diameter, run.problem.width)),
        max(fit, key=lambda run: (run.problem.diameter, run.problem.width)),
        max((run for run in fit if run.problem.source == "point"), key=lambda run: run.problem.depth),
    ]

    def again(runs: list[Run], settings: Settings) -> list[Run]:
        return [replace(run, settings=settings) for run in runs]

    return {
        "paper": paper + variants,
        "cases": cases,
        "refinement": again([paper[1], *extremes], Settings(fineness=1.5)),
        "domain": again(extremes, Settings(extent=2.0)),
        "law": again([paper[1], *fit[::4]], Settings(law="vertical")),
        "beyond": beyond_cases(),
    }


def _problem(row: Floats, random: np.random.Generator) -> Problem:
    """The case at a point of the unit cube. Narrow sources, which bend the pipe most, are drawn most."""
    size, slenderness, depth, width, angle, cover = map(float, row)
    diameter = _DIAMETERS_MM[min(int(size * len(_DIAMETERS_MM)), len(_DIAMETERS_MM) - 1)]
    wall = max(6.0, round(diameter / (55 + 50 * slenderness), 1))
    return Problem(
        diameter=diameter / 1e3,
        wall=wall / 1e3,
        cover=round(0.8 + 1.2 * cover, 1),
        layers=_layers(round(5 + 20 * depth, 1), random),
        source="line",
        width=round(30 * (max(width - 0.1, 0) / 0.9) ** 2, 1),
        angle_deg=round(30 + 25 * angle),
    )


def _layers(depth: float, random: np.random.Generator) -> tuple[Layer, ...]:
    """Two to four layers of loess that tend to grow denser, stiffer and less collapsible with depth."""

    def draw(low: float, high: float) -> float:
        return float(random.uniform(low, high))

    shares = random.uniform(1, 2, random.integers(2, 5))
    bottoms = np.round(depth * np.cumsum(shares) / shares.sum(), 1)
    layers = []
    top = overburden = 0.0
    for bottom in map(float, bottoms):
        deep = (top + bottom) / 2 / depth
        density = round(draw(1450, 1600) + 200 * deep, -1)
        modulus = round(draw(6, 12) + draw(4, 12) * deep, 1)
        weight = GRAVITY * density * (bottom - top)
        strength = round((overburden + weight / 2) * draw(0.8, 1.6), -3) if draw(0, 1) < 0.5 else None
        dry = Soil(density, modulus * 1e6, round(draw(0.30, 0.38), 2), strength)
        soaked = Soil(
            round(density + draw(200, 300) - 120 * deep, -1),
            round(modulus * (draw(0.25, 0.5) + 0.15 * deep), 1) * 1e6,
            round(draw(0.38, 0.45), 2),
        )
        layers.append(Layer(round(bottom - top, 1), dry, soaked, round(draw(1.0, 1.6), 1)))
        top, overburden = bottom, overburden + weight
    return tuple(layers)
