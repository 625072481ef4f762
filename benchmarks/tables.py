"""How the time and memory of `fit` and `intervals` grow with the rows of a log."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

ROWS = (50_000, 500_000, 5_000_000)
COMMANDS = ("fit", "intervals")

# A process of its own, so that the peak of memory is the command's. Start-up is measured on a small log.
_MEASURE = """
import contextlib, io, json, resource, sys, time
from fepipe.cli import main

def run(path):
    start, printed = time.process_time(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        main([sys.argv[1], path, "--column", "pressure", "--json"])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - start, peak / 1e6, json.loads(printed.getvalue())["count"]

print(json.dumps([run(sys.argv[2]), run(sys.argv[3])]))
"""


def write_log(path: Path, rows: int) -> Path:
    """A reading a minute, in regimes of two days, as a European control system would export it."""
    rng = np.random.default_rng(1)
    with path.open("w", encoding="cp1252") as file:
        file.write("time;pressure [MPa];temperature [°C]\n")
        for start in range(0, rows, 2880):
            minutes = np.arange(start, min(start + 2880, rows))
            times = np.datetime_as_string(
                np.datetime64("2015-01-01T00:00") + minutes.astype("timedelta64[m]")
            )
            values = rng.normal(rng.normal(4.9, 0.3), 0.04, minutes.size)
            lines = (f"{time};{value:.5f};12.5\n" for time, value in zip(times, values.tolist(), strict=True))
            file.write("".join(lines).replace(".", ","))
    return path


def measure(command: str, small: Path, path: Path, rows: int) -> tuple[float, float, float]:
    """Seconds without start-up, and the peak of memory in MB at start-up and in all."""
    done = subprocess.run(
        [sys.executable, "-c", _MEASURE, command, str(small), str(path)],
        capture_output=True,
        check=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    (_, base, _), (seconds, peak, count) = json.loads(done.stdout)
    assert count == rows
    return seconds, base, peak


def run() -> str:
    """The section of the performance page."""
    lines, worst = [], np.zeros(2)
    with tempfile.TemporaryDirectory() as folder:
        small = write_log(Path(folder, "small.csv"), 1000)
        logs = [write_log(Path(folder, f"{rows}.csv"), rows) for rows in ROWS]
        for command in COMMANDS:
            found = [measure(command, small, path, rows) for path, rows in zip(logs, ROWS, strict=True)]
            growth = [np.array([b[0] / a[0], b[2] / a[2]]) for a, b in pairwise(found)]
            worst = np.max([worst, *growth], axis=0)
            for rows, (seconds, base, peak), ratios in zip(ROWS, found, [None, *growth], strict=True):
                time, memory = ("", "") if ratios is None else (f"{ratio:.1f}" for ratio in ratios)
                each = f"{1e6 * (peak - base) / rows:.0f}"
                lines.append(
                    f"| `{command}` | {rows:,} | {seconds:.2f} | {time} | {peak:.0f} | {memory} | {each} |"
                )
    return "\n".join(
        [
            "## Long records",
            "",
            "A pressure log with a reading a minute, in cp1252 with semicolons and decimal commas. "
            "Each command "
            "runs once, in a process of its own. The time is that of one core, "
            "without the program's start-up; "
            "the memory is the process's peak.",
            "",
            "| Command | Rows | Time, s | Times the row above | Memory, "
            "MB | Times the row above | Bytes a row |",
            "|---|--:|--:|--:|--:|--:|--:|",
            *lines,
            "",
            f"Ten times the rows take at most {worst[0]:.1f} times the time and {worst[1]:.1f} times the "
            "memory.",
        ]
    )


if __name__ == "__main__":
    print(run())
