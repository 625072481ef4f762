"""A pipe tied to a three-dimensional continuum of loess: the reference for the spring models.

Nothing here imports `fepipe`. `load_answers` reads the stored results and needs no scikit-fem.
"""

from verification.continuum.store import load_answers

__all__ = ["load_answers"]
