"""The settings and scales of a plate problem."""

from typing import Literal, get_args

from platemodel.case.tables import Load, pair
from platemodel.problem.plate import Problem, has_in_plane
from platemodel.settings import LoadName, Scales, Settings

_LINEAR_LIMIT, _NONLINEAR_LIMIT = 500_000, 120_000
_LINEAR_KINDS: dict[str, Literal["buckling", "frequency", "linear"]] = {
    "LBA": "buckling",
    "frequency": "frequency",
    "LA": "linear",
}


def settings_of(problem: Problem) -> Settings:
    analysis = problem.case.analysis
    return Settings(
        kind="nonlinear" if problem.nonlinear else _LINEAR_KINDS[analysis.type],
        geometric=problem.geometric,
        plastic=problem.plastic,
        tolerance=problem.tolerance,
        refinement_limit=analysis.refinement_limit or (_NONLINEAR_LIMIT if problem.nonlinear else _LINEAR_LIMIT),
        fixed_discretisation=(analysis.terms if analysis.method == "ritz" else analysis.mesh_size) is not None,
        modes=analysis.modes,
        targets=problem.targets,
        deflection_limit=analysis.deflection_limit,
        strain_limit=analysis.strain_limit,
        slope_limit=analysis.slope_limit,
        step_scale=analysis.step_scale,
        solved_prestress=problem.solved_prestress,
        in_plane_loads=frozenset(name for name in get_args(LoadName) if has_in_plane(problem.load(name))),
        has_residual_stress=problem.case.residual_stress is not None,
        has_probes=bool(problem.case.probes),
    )


def scales_of(problem: Problem) -> Scales:
    material = problem.case.material
    walls = [rib.area * rib.length for rib in problem.ribs] if problem.shell else []
    return Scales(
        thickness=problem.t,
        volume=problem.a * problem.b * problem.t + sum(walls),
        young_modulus=material.E,
        yield_strain=material.fy / material.E if problem.plastic and material.fy else None,
        in_plane_force={name: _in_plane_force(problem, problem.load(name)) for name in get_args(LoadName)},
    )


def _in_plane_force(problem: Problem, load: Load) -> float:
    stress = max(map(abs, (*pair(load.compression_x), *pair(load.compression_y), load.shear)))
    forces = [moment / problem.b for moment in pair(load.moment)] + [each.force for each in load.edge_patches]
    return stress * problem.t * min(problem.a, problem.b) + sum(map(abs, forces))
