"""The part of a deck that comes before its steps: nodes, elements, sets, materials, supports and springs."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.case.steel import Hardening
from platemodel.errors import Unsupported
from stiffplate.export.shells import Shells

# A last slope of hardening is written up to this plastic strain, and as at least this fraction of E.
_LAST_STRAIN, _LEAST_SLOPE = 1.0, 1e-6
_NEGLIGIBLE = 1e-10
# A shell that only makes knots has this fraction of the stiffness of steel.
_SOFT = 1e-5
# A spring is so many times as long as the structure, so that its strain stays small.
_LONG = 100


def line(*fields: object) -> str:
    """Return a data line. CalculiX reads at most 20 characters of a number."""
    return ", ".join(f"{field:.12g}" if isinstance(field, float) else str(field) for field in fields)


def plain(text: str) -> str:
    """Return users' text as a part of one line of ASCII."""
    return " ".join(text.split()).encode("unicode_escape").decode()[:100]


def dof(shells: Shells, number: int) -> tuple[int, int]:
    """Return the node and the direction of a DOF. Each shared movement is that of a free node along x."""
    shared = number - 6 * shells.nodes
    return (number // 6 + 1, number % 6 + 1) if shared < 0 else (shells.nodes + shared + 1, 1)


def equation(terms: Iterable[tuple[int, int, float]]) -> list[str]:
    """Return the lines that make a sum of (node, direction, factor) terms zero. The first is eliminated."""
    lines = [line(*term) for term in terms]
    return ["*EQUATION", str(len(lines)), *lines]


def spare_node(shells: Shells, springs: int) -> int:
    """Return the first number after the nodes of the shells, of the shared movements and of so many springs."""
    return dof(shells, shells.dependence[0].shape[0])[0] + 3 * springs


def _weightless(shells: Shells, name: str, young: float) -> Iterator[str]:
    density = 1e-20 * shells.system.problem.case.material.density
    yield from (f"*MATERIAL, NAME={name}", "*ELASTIC", line(young, 0), "*DENSITY", line(density))


def spring_lines(shells: Shells, name: str, number: int, head: int, stiffness: float) -> Iterator[str]:
    """Yield a spring along x, from a free node at the origin to a new one that is alone in the node set `name`.

    It is one edge of a tetrahedron, whose other two nodes slide freely. CalculiX counts a spring element twice in a
    buckling step, and refuses springs and bars beside layered shells.
    """
    foot, length = spare_node(shells, number), _LONG * shells.system.problem.size
    nodes = head, foot, foot + 1, foot + 2
    yield from (f"*NODE, NSET={name}", line(foot, length, 0, 0))
    yield from ("*NODE", line(foot + 1, 0, length, 0), line(foot + 2, 0, 0, length))
    yield from (f"*ELEMENT, TYPE=C3D4, ELSET={name}", line(len(shells.mesh.sides) + number + 1, *nodes))
    yield from _weightless(shells, name, 6 * stiffness / length)
    yield from (f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", "*BOUNDARY", *(line(node, 2, 3) for node in nodes))


def _set(name: str, facets: Indices) -> Iterator[str]:
    yield f"*ELSET, ELSET={name}"
    yield from (line(*facets[first : first + 10] + 1) for first in range(0, len(facets), 10))


def _elements(name: str, numbers: Indices, nodes: Indices) -> Iterator[str]:
    yield from ["** Abaqus calls this element STRI65."] * (nodes.shape[1] == 6)
    yield f"*ELEMENT, TYPE={'S6' if nodes.shape[1] == 6 else 'S8R'}, ELSET={name}"
    yield from (line(*row) for row in (np.column_stack([numbers, nodes]) + 1).tolist())


def mesh_lines(shells: Shells, positions: Array) -> Iterator[str]:
    """Yield the nodes, the elements, and a set of elements for each wall, stiffener and flange."""
    yield "*NODE, NSET=NALL"
    yield from (line(number, *point) for number, point in enumerate(positions.tolist(), 1))
    for facets, nodes in shells.elements():
        yield from _elements("EALL", facets, nodes)
    mesh, member, names = shells.mesh, shells.system.problem.case.member, set[str]()
    parts = [mesh.part(plane) for plane in range(len(mesh.planes))]
    for key in dict.fromkeys(parts):
        name, title = key.split(",")[0].replace("s.", "_"), key
        if member is not None and key.startswith("member.walls."):
            given = member.walls[int(key.rpartition(".")[2])].name
            name, title = f"wall_{given}", f"{key}: {plain(given)}"
        name = re.sub(r"[^A-Z0-9]+", "_", name.upper())[:60]
        while name in names:
            name = f"{name[:60]}_{len(names)}_{len(name)}"
        names.add(name)
        yield f"** {title[:120]}"
        yield from _set(name, np.flatnonzero(np.array([part == key for part in parts])[mesh.plane_of]))


def free_strains(shells: Shells) -> Array:
    """Return each facet's strains along x, y and z that leave its mean residual stress when they are held back.

    The two programs give an initial stress in different forms, but agree on thermal expansion.
    """
    mesh, numbering, material = shells.mesh, shells.system.numbering, shells.system.problem.case.material
    stress = np.zeros((len(mesh.sides), 3))
    for group in numbering.groups:
        positions = numbering.positions_in(group, group.element.points)
        if (found := mesh.residual_stress(group.facets, positions)) is not None:
            stress[group.facets] = np.average(found, axis=1, weights=group.element.weights)
    if not (largest := np.abs(stress).max()):
        return stress
    stress = (stress / largest).round(4) * largest
    along_x = mesh.axes[:, 0, 0] ** 2 > 1 - 1e-9
    if stress[:, 2].any() or stress[~mesh.on_plate, 1].any() or stress[~along_x].any():
        cause = "a deck cannot hold residual stress in shear, or in a stiffener that does not run along x"
        raise Unsupported("residual_stress", cause)
    along, across, _ = stress.T
    return np.column_stack([material.nu * across - along, *[material.nu * along - across] * 2]) / material.E + 0.0


def section_lines(shells: Shells, strains: Array, layers: int) -> Iterator[str]:
    """Yield a material for each steel and free strain, and a section for each of those and each thickness."""
    mesh, problem, material = shells.mesh, shells.system.problem, shells.system.problem.case.material
    steels, steel_of = np.unique(np.column_stack([mesh.yield_stresses, strains]), axis=0, return_inverse=True)
    for number, (fy, *expansion) in enumerate(steels.tolist(), 1):
        yield from (f"*MATERIAL, NAME=STEEL_{number}", "*ELASTIC", line(material.E, material.nu))
        yield from ("*DENSITY", line(material.density))
        if strains.any():
            yield from ("*EXPANSION, TYPE=ORTHO", line(*expansion))
        if problem.plastic:
            curve = Hardening.of(material, fy or None)
            last = curve.stresses[-1] + _LAST_STRAIN * max(curve.slopes[-1], _LEAST_SLOPE * material.E)
            yield "*PLASTIC"
            yield from map(line, [*curve.stresses, last], [*curve.strains, curve.strains[-1] + _LAST_STRAIN])
    sections, section_of = np.unique(np.column_stack([mesh.thickness, steel_of.ravel()]), axis=0, return_inverse=True)
    for number, (thickness, steel) in enumerate(sections.tolist()):
        name, made_of = f"SECTION_{number + 1}", f"STEEL_{int(steel) + 1}"
        yield from _set(name, np.flatnonzero(section_of.ravel() == number))
        if problem.plastic and layers > 1:  # CalculiX has only two points through the thickness of a layer.
            yield from (f"*SHELL SECTION, ELSET={name}, COMPOSITE", *[line(thickness / layers, 3, made_of)] * layers)
        else:
            yield from (f"*SHELL SECTION, ELSET={name}, MATERIAL={made_of}", line(thickness))


def support_lines(shells: Shells) -> Iterator[str]:
    """Yield the free nodes, the springs, and an equation or a boundary condition for each dependent DOF."""
    (basis, kept), stiffnesses = shells.dependence, shells.springs[1]
    size = basis.shape[0]
    if free_nodes := [dof(shells, number)[0] for number in range(6 * shells.nodes, size)]:
        yield "** Each of these nodes stands for a movement that several nodes share, or for the stretch of a spring."
        yield "*NODE, NSET=SHARED"
        yield from (line(node, 0, 0, 0) for node in free_nodes)
    for number, stiffness in enumerate(stiffnesses.tolist()):
        head = free_nodes[number - len(stiffnesses)]
        yield from spring_lines(shells, f"SPRING_{number + 1}", number, head, stiffness)
    held = [line(spare_node(shells, number), 1, 1) for number in range(len(stiffnesses))]
    for number in np.setdiff1d(np.arange(size), kept).tolist():
        row, (node, direction) = slice(*basis.indptr[number : number + 2]), dof(shells, number)
        terms = zip(kept[basis.indices[row]].tolist(), basis.data[row].tolist(), strict=True)
        if others := [(*dof(shells, other), -factor) for other, factor in terms if abs(factor) > _NEGLIGIBLE]:
            yield from equation([(node, direction, 1.0), *others])
        else:
            held.append(line(node, direction, direction))
    yield from ("*BOUNDARY", *held)


def knot_lines(shells: Shells, forces: Array, if_loaded: bool) -> Iterator[str]:
    """Yield a shell of no stiffness on each one that lies along one of the `knotted_edges` under these forces.

    CalculiX gives a node rotations of its own only where shells of different thickness or direction meet. Elsewhere it
    can hold a rotation, but silently leaves it out of an equation. It also spreads a force there unevenly through the
    thickness, so that a loaded edge yields too soon and the step may fail.
    """
    if not len(edges := shells.knotted_edges(forces, if_loaded)):
        return
    mesh, middles = shells.mesh, len(shells.mesh.points) + edges
    yield "** These shells carry nothing. They make CalculiX keep rotations in equations, and spread forces evenly."
    for facets, nodes in shells.elements():
        if (chosen := np.isin(nodes, middles).any(axis=1)).any():
            numbers = len(mesh.sides) + len(shells.springs[1]) + 1 + facets[chosen]
            yield from _elements("KNOTS", numbers, nodes[chosen])
    yield from _weightless(shells, "SOFT", _SOFT * shells.system.problem.case.material.E)
    yield from ("*SHELL SECTION, ELSET=KNOTS, MATERIAL=SOFT", line(mesh.thickness.min() / 2))
