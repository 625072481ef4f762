"""`python -m verification` computes every reference result and writes docs/verification.md."""

import sys
from pathlib import Path

from verification.reference import Group, Reference
from verification.references import groups

PAGE = Path(__file__).parent.parent / "docs" / "verification.md"
_INTRODUCTION = """# Verification

`make verify` writes this page from the registry in `verification/references`. `make test` asserts the same
entries, except in the tables marked slow. A row without a tolerance is shown for comparison only.
"""


def _row(reference: Reference, value: float, printed: bool) -> str:
    def amount(size: float, sign: str) -> str:
        return f"{size:{sign}.2g}" if reference.absolute else f"{100 * size:{sign}.2f} %"

    tolerance = (
        ""
        if reference.tolerance is None
        else "at most " * reference.at_most + amount(reference.tolerance, "")
    )
    cells = [
        reference.name,
        reference.source,
        *["" if reference.printed is None else f"{reference.printed:.5g}"] * printed,
        f"{reference.expected:.5g}",
        f"{value:.5g}",
        amount(reference.error(value), "+"),
        tolerance + ("" if reference.holds(value) else " **FAILS**"),
    ]
    return f"| {' | '.join(cells)} |"


def section(group: Group, values: list[float]) -> str:
    """A group as Markdown."""
    printed = any(reference.printed is not None for reference in group.references)
    headings = ["Result", "Source", *["Printed"] * printed, "Expected", "fepipe", "Error", "Tolerance"]
    rows = [
        _row(reference, value, printed) for reference, value in zip(group.references, values, strict=True)
    ]
    title = f"## {group.title}{' (slow)' * group.slow}"
    rule = "|---|---" + "|--:" * (len(headings) - 2) + "|"
    return "\n".join([title, "", group.text.strip(), "", f"| {' | '.join(headings)} |", rule, *rows, ""])


def main() -> int:
    """Returns the exit status: 1 if a reference does not hold."""
    parts, failures = [_INTRODUCTION], 0
    for group in groups():
        values = [float(reference.compute()) for reference in group.references]
        failed = sum(not r.holds(value) for r, value in zip(group.references, values, strict=True))
        print(f"{group.title}: {len(values) - failed} of {len(values)} hold", flush=True)
        parts.append(section(group, values))
        failures += failed
    fresh = PAGE.with_suffix(".part")
    fresh.write_text("\n".join(parts), encoding="utf-8")
    fresh.replace(PAGE)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
