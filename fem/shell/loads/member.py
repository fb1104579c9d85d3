"""The forces on a member's ends and along its lines, and the check that its supports leave them to the member."""

from collections.abc import Iterator

import numpy as np

from fem.elements.facet import lobatto_points, lobatto_weights
from fem.geometry.quadrature import line_rule
from fem.shell.cross_sections import CrossSection
from fem.shell.numbering import Numbering
from fem.shell.places import Places
from platemodel.arrays import Array, left_of
from platemodel.case.key_types import pair
from platemodel.errors import CaseError
from platemodel.notices import Remarks
from platemodel.problem.member import MemberProblem
from platemodel.sections.beam import AXIAL, BENDING, BeamSection
from platemodel.sections.thin_walled import ThinWalledSection
from platemodel.settings import LoadName

# Supports may take this fraction of a given section force, and the member still counts as tested by it.
_MOST_TAKEN = 0.15


def member_forces(problem: MemberProblem, numbering: Numbering, places: Places, name: LoadName) -> Array:
    """Return a load's end forces and line loads on the structure's DOFs."""
    forces = _end_forces(problem, numbering, name, 0) + _end_forces(problem, numbering, name, 1)
    nodal = forces[: numbering.first_rotation].reshape(-1, 3)
    for number, line in enumerate(problem.load(name).line_loads):
        key = f"{name}.line_loads.{number}"
        _, weights, rows = places.along_line(*problem.lines.locate(key, line.at), *(line.x or (0.0, problem.a)))
        if not np.diff(rows.indptr).all():
            raise CaseError(key, "it runs through a hole")
        nodal[:, 1:] += np.outer(weights @ rows / weights.sum(), line.force)
    return forces


def _booms(section: CrossSection) -> list[tuple[Array, Array, BeamSection]]:
    """Return the root, the normal of the wall and the section of each beam that reaches a cross-section."""
    numbering = section.numbering
    return [
        (numbering.positions[vertex, 1:], numbering.mesh.flats[line.flat].flat.axes[2, 1:], line.section)
        for line, vertex in section.beams
    ]


def _as_beam(section: CrossSection) -> ThinWalledSection:
    return ThinWalledSection.with_beams(section.strips, section.thicknesses, _booms(section))


def _section_load(problem: MemberProblem, name: LoadName, end: int) -> tuple[float, float, float]:
    """Return the axial force and the two moments on an end. What its support holds is left to that."""
    load, held = problem.load(name), problem.end_conditions[end]
    moment_y, moment_z = (pair(getattr(load, f"moment_{axis}"))[end] * (axis not in held.held_turns) for axis in "yz")
    return 0.0 if held.holds_axially else load.axial_force, moment_y, moment_z


def end_stresses(problem: MemberProblem, section: CrossSection, name: LoadName, end: int) -> Array:
    """Return a load's tension at the (edges, 2 ends) of an end's section."""
    return _as_beam(section).stress(section.strips, *_section_load(problem, name, end))


def _end_forces(problem: MemberProblem, numbering: Numbering, name: LoadName, end: int) -> Array:
    """Each point of an end has the stress of its own place in the section."""
    load, held, forces = problem.load(name), problem.end_conditions[end], np.zeros(numbering.size)
    section, outward = CrossSection.at(numbering, end * problem.a), 2 * end - 1
    booms, beam = _booms(section), _as_beam(section)
    moments = np.array([pair(load.moment_y), pair(load.moment_z)])
    axial, moment_y, moment_z = _section_load(problem, name, end)
    gradient = outward * beam.stress_gradient(moment_y, moment_z)
    nodal = forces[: numbering.first_rotation].reshape(-1, 3)

    def stress(points: Array) -> Array:
        return outward * beam.stress(points, axial, moment_y, moment_z)

    lengths = np.outer(section.widths, lobatto_weights(numbering.degree))
    tangents = (section.strips[:, 1] - section.strips[:, 0]) / section.widths[:, None]
    direct = stress(numbering.positions[section.edge_nodes, 1:]) * section.thicknesses[:, None]
    np.add.at(nodal[:, 0], section.edge_nodes, direct * lengths)
    # The change of that stress through a wall's thickness is a moment on its edge.
    rotations, signs = numbering.rotations_along(section.pairs)
    couples = left_of(tangents) @ gradient * section.thicknesses**3 / 12 * section.widths
    forces[rotations] += signs * np.outer(couples, line_rule(numbering.degree)[1]) / numbering.length
    for (line, vertex), (root, normal, own) in zip(section.beams, booms, strict=True):
        force, moment = own.products[np.ix_([AXIAL, BENDING], [AXIAL, BENDING])] @ (stress(root), gradient @ normal)
        nodal[vertex, 0] += force
        forces[numbering.slopes_at(np.array(vertex), line.flat)[0]] -= moment / numbering.length
    if not held.holds_across and (shear := outward * (moments[::-1, 0] - moments[::-1, 1]) / problem.a).any():
        flows = (beam.shear_flow(shear, lobatto_points(numbering.degree)) * lengths)[..., None] * tangents[:, None]
        np.add.at(nodal[:, 1:], section.edge_nodes, flows)
        nodal[section.nodes, 1:] += np.outer(section.shares, shear - flows.sum(axis=(0, 1)))
    if end and load.torque:  # The section keeps its shape, so any forces with this resultant do.
        turn = section.shares[:, None] * left_of(section.arms)
        nodal[section.nodes, 1:] += load.torque * turn / (section.shares @ np.sum(section.arms**2, axis=1))
    return forces


def lost_load(problem: MemberProblem, numbering: Numbering, external: Array, load_factor: float) -> Remarks:
    """Say so if `[[supports]]` take a section force that was given to test the member.

    Args:
        problem: The member.
        numbering: Its DOFs.
        external: The loads and the reactions on those.
        load_factor: That of the state.
    """
    if not problem.case.supports:
        return
    load, dead = problem.loads
    stations = np.unique([*np.linspace(0, problem.a, 6), *(each.x or 0.0 for each in problem.case.supports)])
    cuts = (stations[:-1] + stations[1:]) / 2
    carried = np.array(list(_section_forces(problem, numbering, external, cuts))).T
    # Loads across the member add moments of their own, which statics cannot tell from the given ones.
    for key, found in zip(("axial_force", "moment_y", "moment_z"), carried, strict=True):
        ends = load_factor * np.array(pair(getattr(load, key))) + pair(getattr(dead, key))
        given = np.interp(cuts, (0, problem.a), ends)
        comparable = given.any() and (key == "axial_force" or not problem.is_loaded_across)
        if comparable and (lost := ((given - found) * np.sign(given)).max() / np.abs(given).max()) > _MOST_TAKEN:
            yield "supports", f"they take up to {min(lost, 1):.0%} of {key} from the member, which is not tested by it"


def _section_forces(problem: MemberProblem, numbering: Numbering, external: Array, cuts: Array) -> Iterator[Array]:
    """Yield the axial force and the two moments at each cut, with a case's signs, from all that acts to its left."""
    for x in cuts:
        left = external * (numbering.dof_places[:, 0] < x)
        total = left @ numbering.rigid_movements(np.append(x, problem.section.centroid))
        yield total[[0, 4, 5]] * [1, 1, -1]
