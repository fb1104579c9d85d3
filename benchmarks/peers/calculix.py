"""A case as a CalculiX model in S8R shells: the deck, the run and its answer. docs/calculix.md describes the model."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import Process, run_process

from peers.shell_mesh import ShellMesh, shell_mesh
from platemodel.arrays import Array, Indices
from platemodel.case.schema import Case
from platemodel.case.tables import Load, pair
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES

Unknown = tuple[int, int]
"""A node and a direction, both counted from 0."""

_EDGES = [[0, 4, 1], [1, 5, 2], [2, 6, 3], [3, 7, 0]]
_SIMPSON = np.array([1, 4, 1]) / 6
# CalculiX seeks buckling factors next to 1, and skips lower ones. Under a small load they are all above it.
_BUCKLING_LOAD = 0.01


@dataclass(frozen=True)
class Setting:
    size: float
    """The longest side of a cell."""
    wall_cells: int = 1
    """Cells over the height of a stiffener."""
    layers: int = 1
    """Layers of the plate, each with two integration points through it."""
    wall_layers: int = 1
    steps: int = 1
    shortening: float = 1.0
    """How far a collapse analysis drives the jack, as a multiple of a fy / E."""
    approach: float = 0.0
    """A shortening that is reached in five long steps, before the others begin."""
    accuracy: float = 1e-7
    """Of the eigenvalue iteration."""


@dataclass(frozen=True)
class Answer:
    load_factor: float
    """The first buckling factor, or the peak of the path."""
    path: list[float]
    past_peak: bool
    """False if the load was still rising at the last point, as when the path snaps back and CalculiX gives up."""
    process: Process


def _refuse_what_is_not_modelled(problem: Problem) -> None:
    case, load = problem.case, problem.case.load
    edges = {side: problem.edge(side) for side in SIDES}
    faults = {
        "this type of analysis": case.analysis.type not in ("LBA", "GMNIA"),
        "loads other than edge stresses": load.pressure or load.patches or load.edge_patches,
        "dead load or residual stress": case.dead_load != Load() or case.residual_stress,
        "orthotropy or a stress-strain curve": case.plate.rigidities or case.material.curve,
        "imperfections other than sines of given height": any(
            part.shape != "sine" or isinstance(part.amplitude, str) for part in case.imperfection
        ),
        "supports other than simple ones": any(e.support != "simple" or e.rotational_spring for e in edges.values()),
        "held edges": any(edge.in_plane in ("held", "fixed") for edge in edges.values()),
        "straight edges that turn": any(each.rotation for each in problem.in_plane.values()),
        "collapse without compression along x": problem.plastic and not any(pair(load.compression_x)),
    }
    for name, found in faults.items():
        if found:
            raise ValueError(f"the shell model does not take {name}")


def _side(problem: Problem, side: str) -> tuple[int, float, int]:
    """The axis across a side, its place on that axis, and the sign of its outward normal."""
    axis, far = divmod(SIDES.index(side), 2)
    return axis, far * (problem.a, problem.b)[axis], 2 * far - 1


def _edges_on(problem: Problem, mesh: ShellMesh, elements: Indices, side: str) -> Indices:
    axis, place, _ = _side(problem, side)
    edges = elements[:, _EDGES].reshape(-1, 3)
    return edges[np.all(np.abs(mesh.points[edges, axis] - place) < 1e-7 * problem.b, axis=1)]


def _forces(problem: Problem, mesh: ShellMesh) -> Array:
    """(nodes, 3): the edge stresses on the plate, and on each stiffener the normal stress at its place."""
    forces, load = np.zeros_like(mesh.points), problem.case.load
    for wall, elements in [(None, mesh.plate), *mesh.walls]:
        for side in SIDES[:2] if wall else SIDES:
            axis, _, outward = _side(problem, side)
            edges = _edges_on(problem, mesh, elements, side)
            points = mesh.points[edges]
            areas = (
                np.linalg.norm(points[:, :1] - points[:, 2:], axis=2)
                * _SIMPSON
                * (wall.thickness if wall else problem.t)
            )
            if wall:
                traction = problem.stress(load, np.array([0, wall.axis])) * [1, 0, 0]
            else:
                traction = problem.stress(load, points[..., :2])[..., [[0, 2, 2], [2, 1, 2]][axis]] * [1, 1, 0]
            np.add.at(forces, edges, outward * areas[..., None] * traction)
    return forces


def _restraints(problem: Problem, mesh: ShellMesh) -> dict[Unknown, Unknown | None]:
    """For each restrained unknown, the free one that it equals, or None where it is zero."""
    ties: dict[Unknown, Unknown | None] = {}
    nodes = {side: np.unique(_edges_on(problem, mesh, mesh.plate, side)).tolist() for side in SIDES}
    straight = [side for side in SIDES if problem.edge(side).in_plane == "straight"]
    for side in SIDES:
        ties |= {(node, 2): None for node in nodes[side]}
    for axis in (0, 1):
        sides = [side for side in straight if _side(problem, side)[0] == axis]
        # The first straight side stands still, which also stops rigid movement. Otherwise corners do that.
        corners = [nodes["left"][0], nodes["right"][0]][: 1 + (axis == 1 and not straight)]
        ties |= {(node, axis): None for node in (nodes[sides[0]] if sides else corners)}
        for side in sides[1:]:
            ties |= {(node, axis): (nodes[side][0], axis) for node in nodes[side][1:]}
    # A stiffener's ends cannot twist or distort, and are free to warp.
    for wall, elements in mesh.walls:
        direction = 1 if wall.is_web else 2
        for side in SIDES[:2]:
            end = np.unique(_edges_on(problem, mesh, elements, side))
            root, *rest = end[np.linalg.norm(mesh.points[end, 1:] - wall.start, axis=1).argsort()].tolist()
            ties |= {(node, direction): ties.get((root, direction), (root, direction)) for node in rest}
    return ties


def _imperfect(problem: Problem, mesh: ShellMesh) -> Array:
    """The nodes with the initial deflection, which each stiffener's section follows as a rigid body."""
    x, y, z = mesh.points.T
    line, moved = y.copy(), mesh.points.copy()
    for wall, elements in mesh.walls:
        line[elements[z[elements] != 0]] = wall.axis
    for part in problem.case.imperfection if problem.imperfect else ():
        m, n = np.pi * np.array(part.waves) / (problem.a, problem.b)
        w = np.sin(m * x) * np.sin(n * line)
        w_x, w_y = m * np.cos(m * x) * np.sin(n * line), n * np.sin(m * x) * np.cos(n * line)
        moved += float(part.amplitude or 0) * np.column_stack([-z * w_x, -z * w_y, w + (y - line) * w_y])
    return moved


def _line(*fields: float) -> str:
    # CalculiX reads at most 20 characters of a number.
    return ", ".join(f"{field:.12g}" for field in fields)


def _equation(terms: Iterable[tuple[Unknown, float]]) -> list[str]:
    lines = [_line(node + 1, direction + 1, value) for (node, direction), value in terms]
    return ["*EQUATION", str(len(lines)), *lines]


def _structure(problem: Problem, mesh: ShellMesh, setting: Setting) -> Iterator[str]:
    material = problem.case.material
    yield "*NODE"
    yield from (_line(number, *point) for number, point in enumerate(_imperfect(problem, mesh), 1))
    yield from ("*MATERIAL, NAME=STEEL", "*ELASTIC", _line(material.E, material.nu))
    if problem.plastic and material.fy:
        slope = material.E / 10_000 if material.hardening is None else material.hardening
        yield from ("*PLASTIC", _line(material.fy, 0), _line(material.fy + slope, 1))
    count = 0
    parts = [
        (problem.t, setting.layers, mesh.plate),
        *((wall.thickness, setting.wall_layers, elements) for wall, elements in mesh.walls),
    ]
    for part, (thickness, plies, elements) in enumerate(parts):
        yield f"*ELEMENT, TYPE=S8R, ELSET=PART{part}"
        yield from (_line(number, *nodes) for number, nodes in enumerate(elements + 1, count + 1))
        count += len(elements)
        if plies == 1:
            yield from (f"*SHELL SECTION, ELSET=PART{part}, MATERIAL=STEEL", _line(thickness))
        else:
            yield from (
                f"*SHELL SECTION, ELSET=PART{part}, COMPOSITE",
                *[f"{_line(thickness / plies)},, STEEL"] * plies,
            )


def _buckling_step(loads: dict[Unknown, float], setting: Setting) -> Iterator[str]:
    yield from ("*STEP", "*BUCKLE", _line(1, setting.accuracy), "*CLOAD")
    yield from (_line(node + 1, direction + 1, _BUCKLING_LOAD * force) for (node, direction), force in loads.items())


def _resultant(problem: Problem) -> float:
    """A measure of the load, by which the jack's force is divided to give the load factor."""
    area = problem.b * problem.t + sum(beam.section.area for beam in problem.beams)
    return area * max(map(abs, pair(problem.case.load.compression_x)))


def _collapse_step(problem: Problem, loads: dict[Unknown, float], nodes: int, setting: Setting) -> Iterator[str]:
    """CalculiX has no arc-length method, so the displacement on which the loads do their work is driven instead.

    An equation ties it to one face of a stiff block, the jack, whose other face is moved. The jack's force is then
    spread in exactly the loads' proportions, and the path can be followed over its peak.
    """
    material, resultant = problem.case.material, _resultant(problem)
    face = problem.b * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    for name, first, x in (("HEAD", nodes + 1, 0), ("FOOT", nodes + 5, problem.b)):
        yield f"*NODE, NSET={name}"
        yield from (_line(number, x, *corner) for number, corner in enumerate(face, first))
    yield from ("*ELEMENT, TYPE=C3D8, ELSET=JACK", _line(nodes, *range(nodes + 1, nodes + 9)))
    yield from ("*MATERIAL, NAME=JACK", "*ELASTIC", _line(10 * material.E, 0))
    yield from ("*SOLID SECTION, ELSET=JACK, MATERIAL=JACK", "*BOUNDARY", "HEAD, 2, 3", "FOOT, 1, 3")
    # The first term is eliminated. With a small coefficient there, the iterations diverge.
    terms = sorted(loads.items(), key=lambda term: -abs(term[1]))
    head = [((node, 0), -0.25) for node in range(nodes, nodes + 4)]
    yield from _equation([*((unknown, force / resultant) for unknown, force in terms), *head])
    first = 5 if setting.approach else 0
    yield from ("*AMPLITUDE, NAME=TRAVEL", "0, 0", *[_line(first, setting.approach)] * bool(first))
    yield _line(first + setting.steps, setting.shortening)
    yield from ("*STEP, NLGEOM, INC=1000", "*STATIC", _line(1, first + setting.steps, 0.05, 1))
    yield "*BOUNDARY, AMPLITUDE=TRAVEL"
    yield f"FOOT, 1, 1, {_line(problem.a * (material.fy or 0) / material.E)}"
    yield from ("*NODE PRINT, NSET=FOOT, TOTALS=ONLY", "RF")


def deck(case: Case, setting: Setting) -> str:
    mesh, problem = shell_mesh(case, setting.size, setting.wall_cells), Problem.rectangle(case)
    _refuse_what_is_not_modelled(problem)
    ties, forces = _restraints(problem, mesh), _forces(problem, mesh)
    loads: dict[Unknown, float] = defaultdict(float)
    for node, direction in np.argwhere(np.abs(forces) > 1e-9 * np.abs(forces).max()).tolist():
        if free := ties.get((node, direction), (node, direction)):
            loads[free] += forces[node, direction]

    lines = [*_structure(problem, mesh, setting), "*BOUNDARY"]
    lines += [_line(node + 1, direction + 1, direction + 1) for (node, direction), to in ties.items() if to is None]
    lines += [line for unknown, to in ties.items() if to for line in _equation([(unknown, 1.0), (to, -1.0)])]
    lines += (
        _collapse_step(problem, loads, len(mesh.points), setting) if problem.plastic else _buckling_step(loads, setting)
    )
    return "\n".join([*lines, "*END STEP", ""])


def solve(case: Case, setting: Setting) -> Answer:
    """Raises RuntimeError if CalculiX gives no factor."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "plate.inp").write_text(deck(case, setting))
        process = run_process(["ccx", "plate"], folder)
        printed = (folder / "plate.dat").read_text()
    numbers = [float(number) for number in re.findall(r"^ +(?:\d+ +)?(\S+E[+-]\d+)", printed, re.MULTILINE)]
    if not numbers:
        raise RuntimeError(f"CalculiX gave no answer:\n{process.output[-1000:]}")
    if case.analysis.type == "LBA":
        return Answer(_BUCKLING_LOAD * numbers[0], [], True, process)
    path = [force / _resultant(Problem.rectangle(case)) for force in numbers]
    return Answer(max(path), path, path[-1] < max(path), process)
