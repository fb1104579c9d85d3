"""Cases, mesh files and measures for the tests of holes and meshes."""

from contextlib import contextmanager
from pathlib import Path

import meshio
import numpy as np

from platemodel.case.schema import Case

MESHES = Path(__file__).parents[2] / "meshes"
RIB = {"gamma": 10, "theta": 1, "delta": 0.1}
RIGIDITY = 210000 * 10**3 / (12 * (1 - 0.3**2))


def holed(holes, **tables):
    """A 1000 x 1000 x 10 plate, in compression unless it is given another load."""
    return Case(plate={"a": 1000, "b": 1000, "t": 10, "holes": holes}, **{"load": {"compression_x": 100}} | tables)


def meshed(path, holes=(), **tables):
    return Case(plate={"mesh": str(path), "t": 10, "holes": holes}, **{"load": {"compression_x": 100}} | tables)


def area(mesh):
    """With each curved edge as a circular arc. Fails on a triangle that is turned over."""
    a, b, c = (mesh.points @ [1, 1j])[mesh.triangles].T
    areas = (np.conj(b - a) * (c - a)).imag / 2
    assert areas.min() > 0
    start, end = (mesh.points @ [1, 1j])[mesh.directed(mesh.boundary)].T
    outward = -(mesh.midside_offsets[mesh.boundary] @ [1, 1j] / (end - start)).imag
    half, chord = 2 * np.arctan(2 * outward[outward != 0]), abs(end - start)[outward != 0]
    return areas.sum() + np.sum((chord / 2 / np.sin(half)) ** 2 * (half - np.sin(2 * half) / 2))


def length(mesh, pairs):
    return np.linalg.norm(np.diff(mesh.points[pairs], axis=1), axis=2).sum()


def grid(nx, ny, a=1000.0, b=1000.0):
    """The points and quadrilaterals of a rectangle."""
    x, y = np.meshgrid(np.linspace(0, a, nx + 1), np.linspace(0, b, ny + 1), indexing="ij")
    number = np.arange(x.size).reshape(x.shape)
    quads = np.stack([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], axis=-1).reshape(-1, 4)
    return np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()]), quads


def saved(path, points, cells, **more):
    """`cells` is one array of triangles or quadrilaterals, or meshio's list of blocks."""
    if isinstance(cells, np.ndarray):
        cells = [({3: "triangle", 4: "quad"}[cells.shape[1]], cells)]
    meshio.write(path, meshio.Mesh(points, cells, **more))
    return path


@contextmanager
def drawn(path, size, **options):
    """Yield gmsh's model to draw in; then mesh it with these `Mesh.` options and write it."""
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield gmsh.model
        gmsh.model.occ.synchronize()
        for name, value in ({"MeshSizeMax": size, "MeshSizeMin": size} | options).items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()


def polygon(path, corners, size=200, **options):
    with drawn(path, size, **options) as model:
        points = [model.occ.addPoint(x, y, 0) for x, y in corners]
        sides = [model.occ.addLine(*ends) for ends in zip(points, points[1:] + points[:1], strict=True)]
        model.occ.addPlaneSurface([model.occ.addCurveLoop(sides)])
    return path
