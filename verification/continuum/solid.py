"""The soil: scikit-fem's 20-node hexahedra, with 2 x 2 x 2 Gauss points so that they do not lock."""

from dataclasses import dataclass, replace

import numpy as np
import skfem
from scipy import sparse

from verification.continuum.grid import Grid
from verification.continuum.law import Material, Response, material_of
from verification.continuum.problem import Floats, Ints

_STRAINS = ((0, 0), (1, 1), (2, 2), (1, 2), (2, 0), (0, 1))


@dataclass(repr=False)
class _SerendipityMesh(skfem.MeshHex2):
    elem: type = skfem.ElementHexS2


class Solid:
    """The base is fixed, the planes of symmetry and the far sides are on rollers, and the top is free.

    Vectors and matrices hold the free displacements only.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        corners = skfem.MeshHex.init_tensor(*(np.arange(count + 1.0) for count in grid.shape))
        block = _SerendipityMesh.from_mesh(corners)
        indices = np.round(2 * block.doflocs) / 2
        mesh = replace(block, doflocs=grid.position(indices))
        basis = skfem.Basis(mesh, skfem.ElementHexS2(), intorder=3)
        self._nodes = basis.element_dofs.T
        self._numbers = _number(grid, indices)
        self.size = int(self._numbers.max()) + 1
        self._dofs = self._numbers[self._nodes].reshape(-1, 60)
        self._volume = basis.dx

        cell = indices[:, corners.t].min(axis=1).astype(np.intp)
        self._element_at = np.empty(grid.shape, dtype=np.intp)
        self._element_at[tuple(cell)] = np.arange(cell.shape[1])
        self._block_mapping = corners.mapping()
        layer_of = np.searchsorted(grid.problem.interfaces, (grid.levels[1:] + grid.levels[:-1]) / 2) - 1
        soaked = (cell[0] < grid.soaked_cells).astype(np.intp)
        self.material: Material = material_of(grid.problem.layers, layer_of[cell[2]], soaked)

        gradient = np.stack([function.grad for (function,) in basis.basis], axis=-1)
        operator = np.zeros((*basis.dx.shape, 6, 20, 3))
        for row, (a, b) in enumerate(_STRAINS):
            operator[:, :, row, :, a], operator[:, :, row, :, b] = gradient[b], gradient[a]
        self._operator = operator.reshape(self.elements, -1, 60)

        weight = skfem.LinearForm(lambda v, w: w.unit_weight * v).assemble(
            basis, unit_weight=np.broadcast_to(self.material.unit_weight, basis.dx.shape)
        )
        self.weight = self._gather(self._numbers[:, 2], weight)

    @property
    def elements(self) -> int:
        """The number of hexahedra."""
        return len(self._dofs)

    def strain(self, displacement: Floats) -> Floats:
        """Strains at the Gauss points, (elements, points, 6)."""
        local = np.append(displacement, 0.0)[self._dofs]
        return (self._operator @ local[..., None]).reshape(self.elements, -1, 6)

    def force(self, stress: Floats) -> Floats:
        """The nodal forces that balance the stresses."""
        weighted = (stress * self._volume[..., None]).reshape(self.elements, 1, -1)
        return self._gather(self._dofs.ravel(), (weighted @ self._operator).ravel())

    def work(self, stress: Floats, strain: Floats) -> float:
        """The integral of stress times strain."""
        return float(np.sum(stress * strain * self._volume[..., None]))

    def stiffness(self, response: Response) -> sparse.csr_array:
        """The upper triangle of the tangent."""
        outer = response.direction[..., None] * response.direction[..., None, :]
        tangent = response.scale[..., None, None] * self.material.shape[:, None]
        tangent = (tangent + response.change[..., None, None] * outer) * self._volume[..., None, None]
        stressed = tangent @ self._operator.reshape(self.elements, -1, 6, 60)
        local = self._operator.transpose(0, 2, 1) @ stressed.reshape(self._operator.shape)
        dofs = self._dofs.astype(np.int32)
        rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
        kept = (rows >= 0) & (rows <= columns)
        return sparse.csr_array((local[kept], (rows[kept], columns[kept])), shape=(self.size, self.size))

    def probe(self, position: Floats, component: int) -> sparse.csr_array:
        """The matrix that reads one component of the displacement at the places (3, places)."""
        indices = self.grid.indices(position)
        cell = np.minimum(indices.astype(np.intp), np.array(self.grid.shape)[:, None] - 1)
        element = self._element_at[tuple(cell)]
        local = self._block_mapping.invF(indices[..., None], tind=element)[..., 0]
        values = np.column_stack([skfem.ElementHexS2().lbasis(local, node)[0] for node in range(20)])
        columns = self._numbers[self._nodes[element], component]
        rows = np.broadcast_to(np.arange(element.size)[:, None], columns.shape)
        kept = columns >= 0
        return sparse.csr_array((values[kept], (rows[kept], columns[kept])), shape=(element.size, self.size))

    def _gather(self, dofs: Ints, values: Floats) -> Floats:
        return np.bincount(dofs + 1, values, self.size + 1)[1:].astype(float)


def _number(grid: Grid, indices: Floats) -> Ints:
    """The number of each node's three displacements, or -1 where one is held."""
    i, j, k = indices
    middle, end, plane, side = i == 0, i == grid.shape[0], j == 0, j == grid.shape[1]
    held = np.zeros((i.size, 3), dtype=bool)
    held[:, 0] = middle | end | (side & grid.polar)
    held[:, 1] = plane | (middle | end if grid.polar else side)
    held[k == grid.shape[2]] = True
    # The nodes at one depth on a cone's axis are one node.
    _, node = np.unique([i, np.where(middle & grid.polar, 0, j), k], axis=1, return_inverse=True)
    numbers = np.full(held.shape, -1)
    numbers[~held] = np.unique((3 * node.reshape(-1, 1) + np.arange(3))[~held], return_inverse=True)[1]
    return numbers
