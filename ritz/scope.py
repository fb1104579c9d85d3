"""What a double series on a rectangle cannot represent."""

from platemodel.case.structure_tables import Edge
from platemodel.errors import CaseError, Unsupported
from platemodel.problem.plate import Problem, has_moment_gradient
from platemodel.structure.bounds import SIDES


def ends(problem: Problem, axis: int) -> tuple[Edge, Edge]:
    """Return the edges at the start and at the end of an axis."""
    return problem.edge(SIDES[2 * axis]), problem.edge(SIDES[2 * axis + 1])


def static(problem: Problem) -> bool:
    """Return whether the answer is a deflection under load, and not a mode."""
    return problem.case.analysis.type not in ("LBA", "frequency")


def require_supported(problem: Problem) -> None:
    """Raise `Unsupported` for what a series cannot represent, and `CaseError` for too few supports."""
    case = problem.case
    refusals = [
        (case.panel.mesh is not None, "plate.mesh", "a mesh"),
        (bool(case.panel.holes), "plate.holes", "holes"),
        (bool(case.panel.strakes), "plate.strakes", "strakes"),
        (any(map(has_moment_gradient, problem.loads)), "load.moment", "a moment that varies"),
        (
            problem.imperfect and any(part.shape in ("twist", "standard") for part in case.imperfection),
            "imperfection",
            "a twist, which the standard shapes include",
        ),
        (problem.plastic, "analysis.type", f"the plasticity of {case.analysis.type}"),
        (bool(case.load.edge_patches), "load.edge_patches", "edge patches"),
        (bool(case.dead_load.edge_patches), "dead_load.edge_patches", "edge patches"),
        *(
            (beam.axis is None, f"stiffeners.{beam.numbers[0]}", "a stiffener that slopes or stops short of an edge")
            for beam in problem.beams
        ),
    ]
    for refused, key, what in refusals:
        if refused:
            raise Unsupported(key, f'the Ritz method cannot represent {what}; use method "argyris" or "dkt"')
    if case.analysis.basis == "column":
        for side in SIDES:
            support = problem.edge(side).support
            if support not in ("simple", "clamped"):
                raise Unsupported(
                    f"edges.{side if side in case.edges else 'all'}",
                    f'the column basis has no function for a {support} edge; use basis "polynomial"',
                )
    _require_supports(problem)


def _require_supports(problem: Problem) -> None:
    """Raise `CaseError` unless two edges are supported, or one is and the rotation about it is restrained."""
    edges = [problem.edge(side) for side in SIDES]
    supported = [index for index, edge in enumerate(edges) if edge.support in ("simple", "clamped")]
    if not supported:
        raise CaseError("edges", "no edge is simple or clamped, so the plate can move along z as a rigid body")
    parallel = ends(problem, supported[0] // 2)
    restrained = any(edge.support in ("clamped", "symmetry") or edge.rotational_spring for edge in parallel)
    if len(supported) == 1 and not restrained:
        raise CaseError(
            "edges", f"the plate can turn about its {SIDES[supported[0]]} edge; clamp that edge or support another"
        )
