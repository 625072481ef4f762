"""A run as it is stored."""

import hashlib
import time
from dataclasses import asdict
from typing import Any

import numpy as np

from verification.continuum.design import Run
from verification.continuum.model import free_field, solve
from verification.continuum.problem import Floats, case_file

REVISION = 1
"""Raise it with any change to the method or the mesh, so that the stored answers count as stale."""


def fingerprint(run: Run) -> str:
    """Differs whenever the run's answer may."""
    return hashlib.sha256(repr((REVISION, run)).encode()).hexdigest()[:16]


def record_of(run: Run) -> dict[str, Any]:
    """Solve the run. The profile starts under the source, and the other half is its mirror image."""
    start = time.process_time()
    answer = solve(run.problem, run.settings)
    ground = free_field(run.problem, run.settings, answer.x)
    return {
        "name": run.name,
        "group": run.group,
        "source": run.problem.source,
        "differential_settlement_mm": round(float(np.ptp(answer.settlement)) * 1e3, 3),
        "sigma_dif_mpa": round(float(np.abs(answer.stress).max()) / 1e6, 3),
        "elements": answer.elements,
        "seconds": round(time.process_time() - start, 1),
        "settings": asdict(run.settings),
        "fingerprint": fingerprint(run),
        "case": case_file(run.problem, run.name),
        "profile": {
            "distance_m": _rounded(answer.x),
            "settlement_mm": _rounded(answer.settlement * 1e3),
            "bending_mpa": _rounded(answer.stress / 1e6),
            "free_field_mm": _rounded(ground * 1e3),
        },
    }


def _rounded(values: Floats) -> list[float]:
    return (np.round(values, 2) + 0.0).tolist()
