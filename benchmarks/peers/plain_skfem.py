"""A simply supported plate in uniform compression, written plainly with scikit-fem's Argyris element and SciPy."""

import numpy as np
from scipy.sparse.linalg import eigsh
from skfem import Basis, BilinearForm, ElementTriArgyris, MeshTri, condense
from skfem.helpers import dd, ddot, trace

from platemodel.case.key_types import pair
from platemodel.case.schema import Case
from platemodel.problem.plate import Problem


def buckling_factor(case: Case, cells: int) -> float:
    problem, nu = Problem.rectangle(case), case.material.nu
    # The element is built in global coordinates, and loses the fewest digits about the origin.
    x, y = (np.linspace(-side / 2, side / 2, cells + 1) for side in (problem.a, problem.b))
    basis = Basis(MeshTri.init_tensor(x, y), ElementTriArgyris(), intorder=8)

    @BilinearForm
    def bending(w, v, _):
        return problem.rigidity * ((1 - nu) * ddot(dd(w), dd(v)) + nu * trace(dd(w)) * trace(dd(v)))

    @BilinearForm
    def geometric(w, v, _):
        return pair(case.load.compression_x)[0] * problem.t * w.grad[0] * v.grad[0]

    ends = basis.get_dofs(lambda at: np.isclose(np.abs(at[0]), x[-1])).all(["u", "u_y", "u_yy"])
    sides = basis.get_dofs(lambda at: np.isclose(np.abs(at[1]), y[-1])).all(["u", "u_x", "u_xx"])
    stiffness, pull = condense(
        bending.assemble(basis), geometric.assemble(basis), D=np.union1d(ends, sides), expand=False
    )
    return float(eigsh(stiffness, 1, pull, sigma=0, return_eigenvectors=False)[0])
