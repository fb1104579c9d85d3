"""Diaphragms, frames and supports at points, as linear constraints between the terms of the series."""

import numpy as np
from scipy import sparse
from scipy.linalg import null_space, qr, solve_triangular
from scipy.sparse import csr_array

from platemodel.arrays import Array
from platemodel.problem.member import MemberProblem
from ritz.folded.harmonics import Harmonics
from ritz.folded.section import ALONG_X, ALONG_Z, NO_RIB, ROTATION, Prismatic, Restraint, stations
from ritz.folded.stress import uniform_twist
from ritz.folded.strips import Strips


def expansion(problem: Prismatic, strips: Strips, harmonics: Harmonics) -> csr_array | None:
    """Return the map from the free DOFs to those of all terms, or None if they are the same."""
    places = stations(problem)
    points = [each for each in strips.restraints if each.span is not None and each.spring is None]
    if not (len(places) or points or harmonics.twists):
        return None
    columns = sparse.identity(harmonics.count * strips.size, format="csr")
    if len(places):
        moving, held = _at_a_station(problem, strips)
        parts = (sparse.identity(harmonics.count), moving), (harmonics.vanishing_at(places), held)
        columns = sparse.hstack([sparse.kron(along, across, "csr") for along, across in parts])
    if harmonics.twists:
        columns = sparse.block_diag([columns, uniform_twist(problem, strips)[:, None]])
    columns = csr_array(columns)
    if points:
        columns = columns @ _satisfying(np.array([mean_movement(strips, harmonics, each) for each in points]) @ columns)
    return csr_array(columns)


def mean_movement(strips: Strips, harmonics: Harmonics, restraint: Restraint) -> Array:
    """Return the row that gives the movement which a support at a point resists."""
    assert restraint.span is not None
    at_node = np.arange(strips.size) == strips.node_dofs[restraint.node, restraint.dof]
    return np.outer(harmonics.means(*restraint.span), at_node).ravel()


def _at_a_station(problem: Prismatic, strips: Strips) -> tuple[csr_array, csr_array]:
    """Return two sets of columns that span the section's DOFs: what can move at a station, and what is held there.

    A frame holds the plate's deflection. A diaphragm holds all but warping and the section's rigid movements.
    """
    section, rigid = strips.section, np.empty((0, strips.size))
    if isinstance(problem, MemberProblem):
        held = np.setdiff1d(strips.dofs[:, strips.kinds != ALONG_X], -1)
        movements = strips.rigid_movements(section.nodes.mean(axis=0))
        movements[2] /= section.depth
        if (on_supports := movements[:, strips.node_dofs < 0]).size:
            movements = np.tensordot(null_space(on_supports.T, 1e-9).T, movements, 1)
        rigid = strips.from_nodes(movements)
    else:
        held = np.setdiff1d(strips.dofs[section.rib == NO_RIB][:, np.isin(strips.kinds, (ALONG_Z, ROTATION))], -1)
    unit = sparse.identity(strips.size, format="csc")
    moving = sparse.hstack([unit[:, np.setdiff1d(np.arange(strips.size), held)], csr_array(rigid.T)])
    # Each rigid movement takes the place of one DOF.
    replaced = qr(rigid, mode="r", pivoting=True)[1][: len(rigid)] if len(rigid) else []
    return csr_array(moving), csr_array(unit[:, np.setdiff1d(held, replaced)])


def _satisfying(rows: Array) -> csr_array:
    """Return sparse columns that span the vectors on which a few rows vanish."""
    triangle, order = qr(rows, mode="r", pivoting=True)
    rank = int(np.count_nonzero(np.abs(triangle.diagonal()) > 1e-10))
    dependent = -solve_triangular(triangle[:rank, :rank], triangle[:rank, rank:]) if rank else triangle[:0]
    dependent[np.abs(dependent) < 1e-14] = 0
    columns = sparse.vstack([csr_array(dependent), sparse.identity(rows.shape[1] - rank)], "csr")
    return csr_array(columns)[np.argsort(order)]
