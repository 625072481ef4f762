"""What the solvers take and what they give, for one sample or many."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import Floats, Value
from fepipe.fe.mesh import Cells
from fepipe.fe.tube import Tube
from fepipe.soil.columns import Columns
from fepipe.soil.springs import Curves, Springs

End: TypeAlias = Literal["guided", "fixed", "free", "infinite"]


@dataclass(frozen=True)
class Line:
    """A pipe on springs. Settlement, loads and reactions are positive downward.

    Values that belong to the soil vary by cell, `load` by node.
    """

    x: Floats
    cells: Cells
    tube: Tube
    springs: Springs | Columns
    """Columns only where the samples differ in their geometry; the kernel then builds each one's."""
    uplift_limit: Value = np.inf
    """The largest load per metre with which the soil can hold the pipe down."""
    bearing_limit: Value = np.inf
    """The largest load per metre with which it can hold the pipe up."""
    ground: Value = 0.0
    """Settlement imposed on the springs' far ends."""
    shift: Value = 0.0
    """Movement of the ground along the pipe."""
    friction: Value = 0.0
    """Limit of the axial springs per metre, reached at `friction_at`."""
    friction_at: Value = 1.0
    load: Value = 0.0
    """Nodal forces. They rise together with the ground's movement."""
    ends: tuple[End, End] = ("guided", "guided")
    large_displacement: bool = False
    yield_strength: Value = np.inf
    """Infinite for an elastic pipe."""
    hardening: Value = 0.0

    def curves(self) -> Curves:
        """The springs of a single sample."""
        assert isinstance(self.springs, Springs)
        return self.springs.curves(self.cells.node.size)

    @property
    def plastic(self) -> bool:
        """Whether the steel may yield."""
        return bool(np.isfinite(self.yield_strength).any())

    @property
    def only_bends(self) -> bool:
        """Whether the pipe is elastic and its axial force stays that of the restrained line."""
        return not (self.large_displacement or self.plastic or "free" in self.ends or np.any(self.shift))


@dataclass(frozen=True)
class Response:
    """The solved line. Arrays are (nodes, samples), or (1, samples) where all nodes share a value.

    The bottom fibre carries `axial + bending`, the top one `axial - bending`.
    """

    settlement: Floats
    bending: Floats
    axial: Floats
    free_field: Floats
    """(samples,): the largest settlement of the ground without the pipe."""
    plastic_strain: Floats | None = None
    """(2, nodes, samples): at the top and the bottom fibre."""
    window: Floats | None = None
    """(samples,): the largest difference in settlement within the code's window, if it is known already."""
