"""Slips of the pen that would pass any structure: a force typed in kN, or a partial factor with a digit astray."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from math import sqrt
from typing import Any

import numpy as np

from platemodel.arrays import von_mises
from platemodel.case.key_types import pair
from platemodel.case.load_tables import EdgePatch, Load
from platemodel.case.schema import Case
from platemodel.case.units import FORCE, MOMENT
from platemodel.errors import CaseError
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import ends_of
from stiffplate.eurocode.judge import NotMade
from stiffplate.eurocode.runs import Runs, variant
from stiffplate.io.shown_units import Units

_LEAST_FACTOR = 0.9
# A force is refused if the structure could carry this many times as much. One in kN, with the rest in N, so is refused
# up to twice the resistance.
_NEGLIGIBLE = 500
# A plate in bending collapses at about twice the load of its first yield.
_PLASTIC_RESERVE = 2
# A flange spreads a patch over about this many times its thickness.
_SPREAD = 10


def require_no_slips(runs: Runs, given: Case, meant: Collection[str] = ()) -> None:
    """Raise `CaseError` for a partial factor below 0.9, or a force about a thousand times too small to matter.

    The keys of `[load]` that are `meant` may be as small as they are.
    """
    case = given.without_shear_force()
    for name in ("gamma_M0", "gamma_M1"):
        if (factor := getattr(case.check, name)) < _LEAST_FACTOR:
            cause = f"a partial factor divides the resistance, so {factor:g} would raise it"
            raise CaseError(f"check.{name}", f"{cause}; it must be at least {_LEAST_FACTOR}, and is usually 1 to 1.25")
    for name, load in (("load", given.load), ("dead_load", given.dead_load)) if case.material.fy else ():
        for key, value, reserve in (_reserves_of_member if case.member else _reserves)(runs, case, load):
            if reserve > _NEGLIGIBLE and not (name == "load" and key in meant):
                turns = key.startswith(("moment", "torque"))
                size = Units(True).figure(value, MOMENT if turns else FORCE) if case.units else f"{value:g}"
                unit = "kNm, the case needs N mm" if turns else "kN, the case needs N"
                cure = "Check its unit" if case.units else f"If it is in {unit} beside millimetres and MPa"
                raise CaseError(
                    f"{name}.{key}",
                    f"{size} is too small to matter: the structure carries about {reserve:,.0f} times as much."
                    f" {cure}. If it is meant, leave it out",
                )


def _reserves(runs: Runs, case: Case, load: Load) -> Iterator[tuple[str, float, float]]:
    """Yield the key and the value of each force, and roughly the factor on it alone that the structure carries.

    Of several patches, each counts as if all were like it, so that a load may be spread over many small ones.
    """
    fy = case.material.fy or 0.0
    if load.axial_force:
        plastic = fy * Problem.rectangle(case).girder.area / abs(load.axial_force)
        yield "axial_force", load.axial_force, _after_buckling(runs, case, Load(axial_force=load.axial_force), plastic)
    if moment := max(pair(load.moment), key=abs):
        plastic = fy * _section_modulus(Problem.rectangle(case)) / abs(moment)
        yield "moment", moment, _after_buckling(runs, case, Load(moment=moment), plastic)
    if load.shear_force and load.shear:
        plastic = fy / sqrt(3) / abs(load.shear)
        yield "shear_force", load.shear_force, _after_buckling(runs, case, Load(shear=load.shear), plastic)
    for number, strip in enumerate(load.edge_patches):
        if strip.force:
            reserve = fy * _bearing_area(case, strip) / abs(strip.force) / len(load.edge_patches)
            yield f"edge_patches.{number}.force", strip.force, reserve
    if sizes := {number: abs(patch.force) for number, patch in enumerate(load.patches) if patch.force}:
        least = min(sizes, key=sizes.__getitem__)
        yield f"patches.{least}.force", load.patches[least].force, _in_bending(runs, case, load, least)


def _reserves_of_member(runs: Runs, case: Case, load: Load) -> Iterator[tuple[str, float, float]]:
    """Yield the same for a member. Each reserve is a low one, so that no force which matters is refused."""
    problem, fy = MemberProblem(case), case.material.fy or 0.0
    section = problem.section
    moment = fy * float(np.linalg.eigvalsh(section.inertia)[0]) / problem.depth
    if load.axial_force:
        plastic = fy * section.area / abs(load.axial_force)
        yield "axial_force", load.axial_force, _after_buckling(runs, case, Load(axial_force=load.axial_force), plastic)
    for key, most in (("moment_y", moment), ("moment_z", moment), ("torque", fy * section.area * problem.t / 4)):
        if value := max(pair(getattr(load, key)), key=abs):
            yield key, value, most / abs(value)
    for number, line in enumerate(load.line_loads):
        if force := max(line.force, key=abs):
            # Its own direction decides which second moment resists it.
            along = np.divide(line.force, np.hypot(*line.force))
            resisted = fy / float(along @ np.linalg.solve(section.inertia, along)) / problem.depth
            most = min(4 * resisted / problem.a, fy * section.area / 4)
            yield f"line_loads.{number}.force", force, most / abs(force) / len(load.line_loads)
    for number, patch in enumerate(load.patches):
        if patch.force:
            yield f"patches.{number}.force", patch.force, fy * problem.t**2 / abs(patch.force) / len(load.patches)


def _section_modulus(problem: Problem) -> float:
    girder = problem.girder
    return girder.inertia / max(girder.centroid, problem.b - girder.centroid)


def _after_buckling(runs: Runs, case: Case, load: Load, plastic: float) -> float:
    """Return the reserve of a slender plate: by von Karman's width, the mean of the plastic and the critical factor."""
    if plastic > _NEGLIGIBLE:
        with suppress(NotMade):
            alone = variant(case, "LBA", {"modes": 1}, load=load, dead_load=Load(), residual_stress=None)
            return sqrt(plastic * min([plastic, *runs.finished(alone, "size of a force").load_factors]))
    return plastic


def _bearing_area(case: Case, patch: EdgePatch) -> float:
    """Return the force, over fy, at which the web yields under an edge patch, or the girder in shear or bending."""
    flange = dict(case.flanges).get(patch.edge)
    areas = [(patch.length + _SPREAD * (flange.t if flange else case.panel.t)) * case.panel.t]
    if case.panel.mesh is None and patch.edge in ends_of(1):
        problem = Problem.rectangle(case)
        spans = all(problem.edge(side).support != "free" for side in ends_of(0))
        areas += [problem.b * problem.t, (4 if spans else 1) * _section_modulus(problem) / problem.a]
    return min(areas)


def _in_bending(runs: Runs, case: Case, load: Load, number: int) -> float:
    """Return the reserve of a patch out of the plane, from the stress that it causes by itself."""
    patch, fy, count = load.patches[number], case.material.fy or 0.0, len(load.patches)
    # No stiffener carries more than this in shear. It spares an analysis, and a force over a support a refusal.
    webs = [each.section.h * each.section.t * 2 for each in case.stiffeners if each.section]
    webs += [each.width * each.t for _, each in case.flanges if each]
    most = fy * max([100 * case.panel.t**2, *webs]) / abs(patch.force) / count
    if most <= _NEGLIGIBLE:
        return most
    alone: dict[str, Any] = {"load": Load(patches=(patch,)), "dead_load": Load(), "residual_stress": None, "probes": {}}
    with suppress(NotMade):
        fields = runs.finished(variant(case, "LA", {"tolerance": 0.05}, **alone), "size of a force").fields
        assert fields is not None and fields.membrane is not None and fields.bending is not None
        stresses = [von_mises(fields.membrane), von_mises(fields.bending) / _PLASTIC_RESERVE]
        stresses += [np.abs(each) for each in (fields.stiffener_stress, fields.wall_membrane) if each is not None]
        return min(most, fy / count / max(float(each.max(initial=1e-300)) for each in stresses))
    return 0.0
