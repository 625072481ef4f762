"""Scatter and failure probabilities: the published case, and problems with known answers."""

from functools import cache, partial
from typing import Any

import numpy as np

import fepipe
from fepipe.reliability import Estimate, estimate, linearised
from verification.problems import FURTHER, PROBLEMS, PUBLISHED, Known
from verification.reference import Group, Reference

LOGNORMAL = {f"layers.{layer}.soaked_modulus.dist": "lognormal" for layer in (1, 2, 3)}
_PAPER, _SEEDS = "Pichugin, Zima and Vynnykov", 20


@cache
def _runs() -> Any:
    return fepipe.simulate(fepipe.load("poltava"), 200_000)


def _statistic(key: str, name: str) -> float:
    return float(getattr(_runs().outputs[key], name))


@cache
def _assessed(lognormal: bool) -> Any:
    return fepipe.assess(fepipe.load("poltava", LOGNORMAL if lognormal else {})).limit_states


@cache
def _estimates(name: str, seeds: int) -> list[Estimate]:
    problem = next(problem for problem in PROBLEMS if problem.name == name)
    return [estimate(problem.g, problem.marginals, seed=seed) for seed in range(1, seeds + 1)]


def _first(problem: Known) -> float:
    return _estimates(problem.name, 1)[0].pf


def _most_misses(problems: list[Known]) -> float:
    return max(sum(not abs(e.pf / p.pf - 1) <= 0.15 for e in _estimates(p.name, _SEEDS)) for p in problems)


def _uncovered(problems: list[Known]) -> float:
    runs = [(p, e) for p in problems for e in _estimates(p.name, _SEEDS)]
    return float(np.mean([not e.interval[0] <= p.pf <= e.interval[1] for p, e in runs]))


def _longest(problems: list[Known]) -> float:
    return max(e.evaluations for p in problems for e in _estimates(p.name, _SEEDS))


_SCATTER = [
    Reference(name, "prototype", expected, partial(_statistic, key, statistic), tolerance, printed=printed)
    for name, key, statistic, expected, tolerance, printed in (
        ("Largest settlement, mean, mm", "max_settlement_mm", "mean", 32.4, 0.01, 28.5),
        ("Its deviation, mm", "max_settlement_mm", "std", 5.8, 0.03, 2.7),
        ("sigma_dif, mean, MPa", "sigma_dif_mpa", "mean", 74.3, 0.01, None),
        ("Its deviation, MPa", "sigma_dif_mpa", "std", 12.9, 0.03, None),
    )
]
_OVER_SEEDS = [
    Reference(
        f"{group}: {name}", "requirement", limit, partial(measure, problems), 0, absolute=True, at_most=True
    )
    for group, problems in (("Published", PUBLISHED), ("Further", FURTHER))
    for name, limit, measure in (
        ("most seeds off by over 15 % on one problem", 1, _most_misses),
        ("share of 95 % intervals that miss", 0.1, _uncovered),
        ("most evaluations", 500_000, _longest),
    )
]

GROUPS = [
    Group(
        "Scatter and reliability of the published case",
        "`simulate poltava` with 200,000 samples, and `reliability poltava`. Printed figures are the "
        "paper's, from its 3D model, which scatters less than the springs do. Its Table 3 swaps the hoop "
        "and longitudinal rows, and its equations 7 and 8 subtract deviations where its Table 4 rightly "
        "adds their squares. Expected figures for the springs come from an independent prototype, and its "
        "probabilities from quadrature. A normal modulus with 25 % scatter comes near zero often enough to "
        "govern, so the linearised 4e-7 is over a hundred times too low.",
        [
            Reference(
                "beta from Table 3, longitudinal",
                _PAPER,
                5.082,
                lambda: linearised(490, 49, 232.9, 12.6).beta,
                0.0005,
                printed=5.08,
            ),
            Reference(
                "beta from Table 3, hoop",
                _PAPER,
                4.220,
                lambda: linearised(490, 49, 268.5, 18.8).beta,
                0.0005,
                printed=4.2,
            ),
            Reference("Unconverged samples", "requirement", 0, lambda: _runs().unconverged, 0, absolute=True),
            *_SCATTER,
            Reference(
                "Linearised beta, longitudinal",
                "prototype",
                4.93,
                lambda: _runs().limit_states["longitudinal"].beta_linear,
                0.01,
                printed=5.08,
            ),
            Reference(
                "pf, longitudinal", "quadrature", 7e-5, lambda: _assessed(False)["longitudinal"].pf, 0.2
            ),
            Reference(
                "The same with lognormal moduli",
                "quadrature",
                2.7e-7,
                lambda: _assessed(True)["longitudinal"].pf,
                0.2,
            ),
            Reference(
                "beta, hoop",
                "closed form",
                221.816 / np.hypot(49, 19.156),
                lambda: _assessed(False)["hoop"].beta,
                0.005,
                printed=4.2,
            ),
        ],
    ),
    Group(
        "Failure probabilities with known answers",
        "`auto` with its defaults and seed 1. "
        "The first fifteen problems are from the TNO black-box reliability challenge and textbooks, as "
        "otbenchmark lists them, with answers recomputed by quadrature where that is possible. "
        "The others are of the same kinds. All were in view while the method was built.",
        [
            Reference(f"{p.name}: {p.feature}", source, p.pf, partial(_first, p), 0.15)
            for source, problems in (("otbenchmark", PUBLISHED), ("closed form", FURTHER))
            for p in problems
        ],
    ),
    Group("The same over twenty seeds", "Expected is the most that is allowed.", _OVER_SEEDS, slow=True),
]
