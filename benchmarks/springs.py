"""The Vlasov foundation's time per sample, against the independent columns'."""

from functools import partial
from typing import Any

import numpy as np

import fepipe
from benchmarks.timing import seconds, table

_ROUNDS = 5
_RANDOM_ZONE = {
    "soaking.0.angle": {"dist": "uniform", "min": "45 deg", "max": "55 deg"},
    "soaking.0.width": {"dist": "uniform", "min": "0 m", "max": "4 m"},
}
_THREE_ZONES = {
    "line.length": "150 m",
    "line.element": None,
    "soaking.0.at": "30 m",
    "soaking.1": {"at": "75 m", "width": "6 m", "angle": "45 deg"},
    "soaking.2": {"at": "120 m", "width": "2 m", "angle": "40 deg"},
}
CASES: dict[str, tuple[str, dict[str, Any], int]] = {
    "`poltava`: random moduli": ("poltava", {}, 400_000),
    "The same, with a random angle and width": ("poltava", _RANDOM_ZONE, 150_000),
    "The same ground, three zones on 150 m": ("poltava", _THREE_ZONES, 60_000),
    "`deep-loess`: laboratory curves, kept linear": ("deep-loess", {"analysis": None}, 40_000),
    "`sewer`: a buried source, limited contact": ("sewer", {}, 80_000),
}


def _times(example: str, changes: dict[str, Any], samples: int) -> list[float]:
    """Each foundation's median time per sample. They take turns, so that both meet the same load."""
    cases = [fepipe.load(example, changes | {"springs.foundation": name}) for name in ("columns", "vlasov")]
    for case in cases:
        fepipe.simulate(case, 64, workers=1)
    rounds = [
        [seconds(partial(fepipe.simulate, case, samples, workers=1)) for case in cases]
        for _ in range(_ROUNDS)
    ]
    return list(np.median(rounds, axis=0) / samples)


def run() -> str:
    """The section of the page."""
    rows = []
    for name, (example, changes, samples) in CASES.items():
        columns, vlasov = _times(example, changes, samples)
        rows.append(
            [name, f"{samples:,}", f"{1e6 * columns:.1f}", f"{1e6 * vlasov:.1f}", f"{vlasov / columns:.2f}"]
        )
    return (
        "## The two foundations\n\n"
        "Processor time per sample of a whole `fepipe.simulate` on one worker, with set-up, sampling and\n"
        f"statistics: the median of {_ROUNDS} runs. They are different models, with different answers;\n"
        "[continuum.md](continuum.md) compares those.\n\n"
        + table(["Case", "Samples", "`columns`, µs", "`vlasov`, µs", "Ratio"], rows)
    )
