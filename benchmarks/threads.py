"""Two threads against one, and against two independent processes."""

import multiprocessing
import time
from typing import Any

import fepipe
from benchmarks.timing import seconds, table

_SAMPLES = 2_000_000


def _wall(workers: int, samples: int = _SAMPLES) -> float:
    case = fepipe.load("poltava")
    return seconds(lambda: fepipe.simulate(case, samples, workers=workers), time.perf_counter)


def _alone(barrier: Any, times: Any) -> None:
    _wall(1, 50_000)
    barrier.wait()
    times.put(_wall(1))


def _two_processes() -> float:
    context = multiprocessing.get_context("spawn")
    barrier, times = context.Barrier(2), context.Queue()
    processes = [context.Process(target=_alone, args=(barrier, times)) for _ in range(2)]
    for process in processes:
        process.start()
    slowest = max(times.get() for _ in processes)
    for process in processes:
        process.join()
    return slowest / 2


def run() -> str:
    """The section."""
    case = fepipe.load("poltava")
    if fepipe.simulate(case, 100_000, workers=1).outputs != fepipe.simulate(case, 100_000, workers=2).outputs:
        raise RuntimeError("The numbers depend on the number of workers.")
    one, two, apart = map(min, zip(*((_wall(1), _wall(2), _two_processes()) for _ in range(4)), strict=True))
    rows = [["Two threads", f"**{one / two:.2f}**"], ["Two independent processes", f"{one / apart:.2f}"]]
    return (
        f"## Threads\n\nWall time of `simulate poltava` with {_SAMPLES:,} samples, best of four.\n\n"
        + table(("Workers", "Times one thread"), rows)
    )
