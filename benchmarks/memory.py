"""Memory against the number of samples."""

from benchmarks.timing import child, table


def run() -> str:
    """The section."""
    counts = (10**6, 10**8)
    runs = [child("-m", "fepipe", "simulate", "poltava", "--samples", str(count)) for count in counts]
    rows = [
        [f"{count:,}", f"{time:.0f}", f"**{memory:.0f}**", f"{memory / runs[0][1]:.2f}"]
        for count, (time, memory) in zip(counts, runs, strict=True)
    ]
    return (
        "## Memory\n\n`simulate poltava` on all cores: the whole process's peak resident memory.\n\n"
        + table(("Samples", "Seconds", "MB", "Times the first"), rows)
    )
