"""`make figures` draws the pictures of the README and the gallery from the bundled examples."""

from pathlib import Path

import fepipe
from fepipe.report.drawing import saved

for name in ("poltava", "deep-loess", "sewer", "karst", "mining"):
    drawing = fepipe.solve(fepipe.load(name)).plot("section")
    (Path(__file__).parent / "figures" / f"{name}.png").write_bytes(saved(drawing, 110))
