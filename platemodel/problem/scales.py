"""The settings and scales of a problem."""

from typing import Literal, get_args

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.settings import LoadName, Scales, Settings

_LINEAR_LIMIT, _NONLINEAR_LIMIT = 500_000, 200_000
_LINEAR_KINDS: dict[str, Literal["buckling", "frequency", "linear"]] = {
    "LBA": "buckling",
    "frequency": "frequency",
    "LA": "linear",
}


def settings_of(problem: Problem | MemberProblem) -> Settings:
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
        slope_limit=None if problem.shell else analysis.slope_limit,
        step_scale=analysis.step_scale,
        solved_prestress=problem.solved_prestress,
        in_plane_loads=frozenset(name for name in get_args(LoadName) if _in_plane_force(problem, problem.load(name))),
        has_residual_stress=problem.has_residual_stress,
        has_probes=bool(problem.case.probes),
    )


def scales_of(problem: Problem | MemberProblem) -> Scales:
    material = problem.case.material
    plates = [flat.problem for flat in problem.flats]
    walls = [rib.area * rib.length for plate in plates for rib in plate.ribs] if problem.shell else []
    return Scales(
        thickness=problem.t,
        length=problem.size,
        volume=sum(plate.a * plate.b * plate.t for plate in plates) + sum(walls),
        young_modulus=material.E,
        yield_strain=material.fy / material.E if problem.plastic and material.fy else None,
        in_plane_force={name: _in_plane_force(problem, problem.load(name)) for name in get_args(LoadName)},
    )


def _in_plane_force(problem: Problem | MemberProblem, load: Load) -> float:
    """Return the typical size of the part of a load that can buckle the structure. On a member that is all of it."""
    if isinstance(problem, MemberProblem):
        moments = (*pair(load.moment_y), *pair(load.moment_z), load.torque)
        forces = [load.axial_force, *(moment / problem.depth for moment in moments), *(p.force for p in load.patches)]
        forces += [value * problem.a * problem.depth for each in load.wall_pressures for value in pair(each.pressure)]
        return sum(map(abs, (*forces, *(force for each in load.line_loads for force in each.force))))
    stress = max(map(abs, (*pair(load.compression_x), *pair(load.compression_y), load.shear)))
    forces = [moment / problem.b for moment in pair(load.moment)] + [each.force for each in load.edge_patches]
    return stress * problem.t * min(problem.a, problem.b) + sum(map(abs, forces))
