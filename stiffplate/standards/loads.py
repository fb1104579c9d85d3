"""Design actions: `[load]` and `[dead_load]` as one load, so that a partial factor acts on both."""

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.problem.overall_mode import require_real_stress
from platemodel.problem.plate import Problem, has_in_plane, has_transverse


def compression(load: Load, axis: int) -> tuple[float, float]:
    """The two end values of the edge stress along x (0) or y (1)."""
    return pair(load.compression_y if axis else load.compression_x)


def largest_pressure(load: Load) -> float:
    """In size. The formulas for a uniform pressure take it, which is on the safe side."""
    return max(map(abs, pair(load.pressure)))


def is_loaded(load: Load) -> bool:
    on_member = (*pair(load.moment_y), *pair(load.moment_z), load.torque)
    spread = [*(pair(each.pressure) for each in load.wall_pressures), *(each.force for each in load.line_loads)]
    return has_in_plane(load) or has_transverse(load) or any(map(any, (on_member, *spread)))


def compresses(load: Load) -> bool:
    """Whether the load puts a principal compression on an edge."""
    direct = max(*compression(load, 0), *compression(load, 1))
    direct = max(direct, load.axial_force, *map(abs, pair(load.moment)))
    return direct > 0 or bool(load.shear) or any(patch.force for patch in load.edge_patches)


def direct_only(load: Load, axis: int) -> Load:
    """The load's direct stress along one axis, and nothing else."""
    return Load(compression_y=load.compression_y) if axis else Load(compression_x=load.compression_x)


def total_load(case: Case, factor: float = 1.0) -> Load:
    """`factor` times the load, plus the dead load."""
    live, dead = case.load, case.dead_load
    if factor == 1 and not is_loaded(dead):
        return live

    def summed(key: str) -> float | tuple[float, float]:
        first, last = (factor * a + b for a, b in zip(pair(getattr(live, key)), pair(getattr(dead, key)), strict=True))
        return first if first == last else (first, last)

    def times(values: float | tuple[float, float]) -> tuple[float, ...]:
        return tuple(factor * value for value in pair(values))

    return Load(
        compression_x=summed("compression_x"),
        compression_y=summed("compression_y"),
        shear=factor * live.shear + dead.shear,
        axial_force=factor * live.axial_force + dead.axial_force,
        moment=summed("moment"),
        pressure=summed("pressure"),
        patches=(*(p.model_copy(update={"force": factor * p.force}) for p in live.patches if factor), *dead.patches),
        edge_patches=(
            *(p.model_copy(update={"force": factor * p.force}) for p in live.edge_patches if factor),
            *dead.edge_patches,
        ),
        moment_y=summed("moment_y"),
        moment_z=summed("moment_z"),
        torque=factor * live.torque + dead.torque,
        wall_pressures=(
            *(p.model_copy(update={"pressure": times(p.pressure)}) for p in live.wall_pressures if factor),
            *dead.wall_pressures,
        ),
        line_loads=(
            *(p.model_copy(update={"force": times(p.force)}) for p in live.line_loads if factor),
            *dead.line_loads,
        ),
    )


def as_edge_stresses(case: Case) -> Case:
    """The same case with an axial force and a uniform moment written as `compression_x`, as the formulas need them."""
    if case.plate is None or case.plate.mesh is not None:
        return case
    live, dead = Problem.rectangle(case).loads
    return case.model_copy(update={"load": live, "dead_load": dead})


def at_factor(case: Case, factor: float) -> Case:
    """The case with all of its actions at one load factor in `[load]`. That load may be nothing."""
    require_real_stress(case, "a check")
    return case.model_copy(update={"load": total_load(case, factor), "dead_load": Load()})
