"""How long a user waits for one solve, and for one reliability analysis."""

from benchmarks.timing import child, table

_IMPORTS = "import numpy, scipy.sparse.linalg, pydantic, pint"


def _best(first: tuple[str, ...], second: tuple[str, ...], rounds: int) -> list[str]:
    times = [(child(*first)[0], child(*second)[0]) for _ in range(rounds + 1)][1:]
    ours, theirs = map(min, zip(*times, strict=True))
    return [f"{ours:.2f}", f"{theirs:.2f}", f"**{ours / theirs:.2f}**"]


def run() -> str:
    """The section."""
    command = ("-m", "fepipe")
    simulate = (*command, "simulate", "poltava", "--samples", "3000000")
    rows = [
        [
            f"`solve poltava`, against `{_IMPORTS}`",
            *_best((*command, "solve", "poltava"), ("-c", _IMPORTS), 9),
        ],
        [
            "`reliability poltava`, against simulating 3,000,000",
            *_best((*command, "reliability", "poltava"), simulate, 3),
        ],
    ]
    return "## Whole commands\n\nWall time from the process's start to its end, best of several.\n\n" + table(
        ("Command", "Seconds", "Peer, seconds", "Ratio"), rows
    )
