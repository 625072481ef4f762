"""Equilibrium by Newton's method, with the stress as an unknown beside the displacement."""

from functools import cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from verification.continuum.law import Law
from verification.continuum.problem import Floats
from verification.continuum.solid import Solid

_TOLERANCE = 1e-9
"""On the energy of the misfit to the law, as a share of the load's work."""

_MOST_ITERATIONS = 40


class NotConvergedError(RuntimeError):
    """No equilibrium was found."""


def equilibrium(solid: Solid, law: Law, load: Floats, added: sparse.csr_array | None = None) -> Floats:
    """The displacements under `load`. `added` is a linear stiffness beside the soil's.

    Each iteration gives stresses in equilibrium and compatible strains, and they are the solution once they
    also obey the law. The law is linearised at the last stresses, not at the last strains: dry soil softens
    fiftyfold at its break, so a small error in its strain is a large one in its stress.
    """
    material = solid.material
    upper = sparse.csr_array((solid.size, solid.size)) if added is None else sparse.triu(added, format="csr")
    strain = solid.strain(np.zeros(solid.size))
    for _ in range(_MOST_ITERATIONS):
        response = law.response(material, strain)
        unbalanced = load - solid.force(response.after(material, -strain))
        displacement = _solve_symmetric(solid.stiffness(response) + upper, unbalanced)
        compatible = solid.strain(displacement)
        stress = response.after(material, compatible - strain)
        strain = law.strain(material, stress)
        misfit = solid.work(law.response(material, compatible).stress - stress, compatible - strain)
        if misfit <= _TOLERANCE * (load @ displacement):
            return displacement
    raise NotConvergedError(f"The continuum found no equilibrium in {_MOST_ITERATIONS} iterations.")


def _solve_symmetric(upper: sparse.csr_array, load: Floats) -> Floats:
    """Solve a positive definite system, given its upper triangle."""
    solver = _pardiso()
    if solver is None:
        full = sparse.csc_array(upper + sparse.triu(upper, 1).T)
        return splu(full, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve(load)
    try:
        return solver.solve(sparse.csr_matrix(upper), load)
    finally:
        solver.free_memory(everything=True)


@cache
def _pardiso() -> Any:
    """Intel's sparse Cholesky solver, where it is installed. It is much faster than SuperLU."""
    try:
        from pypardiso import PyPardisoSolver  # type: ignore[import-untyped, import-not-found]
    except ImportError:
        return None
    return PyPardisoSolver(mtype=2)
