"""Standard normal samples in numbered batches, the same whoever draws them and in whatever order."""

import functools
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import Floats

Sampling: TypeAlias = Literal["random", "lhs", "sobol"]

SOBOL_VARIABLES = 21_201
_DESIGN_VALUES = 2**23


@dataclass(frozen=True)
class Draws:
    """`batch` is a power of two. A long Latin hypercube or Sobol run is made of independent designs."""

    sampling: Sampling
    seed: int
    count: int
    size: int
    batch: int

    def __getitem__(self, index: int) -> Floats:
        start = index * self.batch
        count = min(self.batch, self.count - start)
        if self.sampling == "random":
            return generator(self.seed, 0, index).standard_normal((self.size, count)).T
        rows = max(2 ** int(np.log2(_DESIGN_VALUES / self.size)), self.batch)
        number, first = divmod(start, rows)
        design = normal_design(
            self.sampling, self.seed, number, min(rows, self.count - number * rows), self.size
        )
        return design[first : first + count]


def generator(seed: int, *key: int) -> np.random.Generator:
    """The independent stream of a seed that has this key."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


@functools.lru_cache(maxsize=1)
def normal_design(sampling: Sampling, seed: int, number: int, count: int, size: int) -> Floats:
    """One Latin hypercube, or the first points of one scrambled Sobol sequence."""
    from scipy import special
    from scipy.stats import qmc

    random = generator(seed, 2, number)
    if sampling == "lhs":
        points = qmc.LatinHypercube(size, rng=random).random(count)
    else:
        points = qmc.Sobol(size, bits=52, rng=random).random_base2(int(np.ceil(np.log2(count))))[:count]
    return special.ndtri(np.clip(points, 2.0**-53, 1 - 2.0**-53))
