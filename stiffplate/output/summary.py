"""What an engineer reads first in a result."""

from collections.abc import Iterator

from platemodel.case.schema import Case
from platemodel.results.records import Critical, InPlaneEdge, Mode, ResultData
from stiffplate.io.sheet import Sheet, percent
from stiffplate.io.tables import shown
from stiffplate.output.imperfections import imperfection_table
from stiffplate.output.ultimate import (
    CRITERIA,
    YIELDING_COLUMNS,
    governing_yielding,
    no_yielding,
    ultimate_facts,
    yielding_rows,
)

_KINDS = {"plate": "whole plate", "local": "local, stiffeners stay straight", "stiffener": "moves a stiffener"}
_EVENTS = CRITERIA | {"snap": "after a snap", "target": "target"}
_MOST_EVENTS, _MOST_MEMBERS = 12, 12

Facts = Iterator[tuple[str, str]]


def summary(result: ResultData) -> Sheet:
    facts = [
        ("Plate", plate_line(result.case)),
        ("Analysis", _analysis_line(result)),
        *_model(result),
        *_in_plane(result),
        *shear_facts(result),
        *_answer(result),
        *_accuracy(result),
    ]
    sheet = Sheet(result.case.title, facts, warnings=result.warnings)
    values = result.load_factors or result.frequencies
    if len(values) > 1 and len(result.modes) == len(values):
        header = ["mode", "load factor" if result.load_factors else "frequency", "half-waves", "kind"]
        modes = enumerate(zip(values, result.modes, strict=True), 1)
        sheet.tables.append(
            (header, [[i, value, _waves(mode), _what_moves(result, mode)] for i, (value, mode) in modes])
        )
    events = [[_EVENTS[point.event], point.load_factor, point.w_max] for point in result.path if point.event]
    if len(events) > _MOST_EVENTS:
        events[_MOST_EVENTS - 2 : -1] = [["...", "", ""]]
    if len(events) > 1:
        sheet.tables.append((["event", "load factor", "w_max"], events))
    if result.imperfections:
        sheet.tables.append(imperfection_table(result))
    if (yielding := governing_yielding(result)) and (found := yielding[1]):
        least = sorted(each.plastic_strain for each in found)[-_MOST_MEMBERS:][0]
        worst = yielding_rows(result, [each for each in found if each.plastic_strain >= least][:_MOST_MEMBERS])
        if len(found) > len(worst):
            worst.append([f"and {len(found) - len(worst)} more", "", "", ""])
        sheet.tables.append(([yielding[0], *YIELDING_COLUMNS], worst))
    if result.statics is not None and (reactions := reaction_rows(result)):
        header = [f"reactions at load factor {shown(result.statics.load_factor)}", "along x", "along y", "moment"]
        sheet.tables.append((header, reactions))
    if result.probes:
        header = ["probe", "w", "membrane x", "y", "xy", "bending x", "y", "xy"]
        stresses = {name: (*probe.membrane, *probe.bending) for name, probe in result.probes.items()}
        largest = max(abs(value) for values in stresses.values() for value in values)
        rows = [
            [name, _cleaned(probe.w, result.w_max or 0.0), *(_cleaned(value, largest) for value in stresses[name])]
            for name, probe in result.probes.items()
        ]
        sheet.tables.append((header, rows))
    return sheet


def plate_line(case: Case) -> str:
    plate = case.panel
    outline = f"{plate.a:g} x {plate.b:g} x {plate.t:g}" if plate.mesh is None else f"{plate.mesh}, t = {plate.t:g}"
    counts = [(len(case.stiffeners), "stiffener"), (len(plate.holes), "hole"), (len(plate.strakes), "strake")]
    counts.append((sum(flange is not None for _, flange in case.flanges), "flange"))
    return ", ".join([outline, *(f"{count} {name}{'s' * (count > 1)}" for count, name in counts if count)])


def in_plane_words(edge: InPlaneEdge) -> str:
    if edge.in_plane != "straight":
        return edge.in_plane
    turning = "turns" if edge.turns else "cannot turn"
    if edge.turns_with:
        turning += " with the opposite edge"
    return f"straight, {turning}, bends with the girder" if edge.bends else f"straight, {turning}"


def _in_plane(result: ResultData) -> Facts:
    names: dict[str, list[str]] = {}
    for edge in result.edges:
        if edge.in_plane != "free":
            mirror = result.case.edge(edge.name).support == "symmetry" and edge.in_plane == "held"
            names.setdefault(in_plane_words(edge) + " by symmetry" * mirror, []).append(edge.name)
    for number, (words, edges) in enumerate(names.items()):
        yield "" if number else "In the plane", f"{', '.join(edges)}: {words}"


def shear_facts(result: ResultData) -> Facts:
    """Yield the net shear force, since `shear` and a moment's gradient both add to it."""
    if result.shear_force is not None:
        patches = ", besides that of the edge patches" * any(
            load.edge_patches for load in (result.case.load, result.case.dead_load)
        )
        yield "Shear force", f"{shown(result.shear_force)} net, at load factor 1{patches}"


def reaction_rows(result: ResultData) -> list[list[object]]:
    """Each edge's two forces and its moment, for the edges that have any beyond rounding."""
    if result.statics is None:
        return []
    plate = result.case.panel
    length = max(plate.a or 0.0, plate.b or 0.0) or plate.t
    reactions = result.statics.reactions
    forces = [abs(value) for reaction in reactions for value in (*reaction.force, reaction.moment / length)]
    cuts = [cut.given for cut in result.statics.sections]
    given = [abs(value) for cut in cuts for value in (cut.force, cut.shear, cut.moment / length)]
    # Newton's method leaves more than the rounding of a linear solve.
    scale = 1e3 * max([*forces, *given, 1e-9 * result.case.material.E * plate.t * length])
    rows: list[list[object]] = [
        [each.edge, *(_cleaned(value, scale) for value in each.force), _cleaned(each.moment, scale * length)]
        for each in reactions
    ]
    return [row for row in rows if any(row[1:])]


def _cleaned(value: float, scale: float) -> float:
    """Zero in place of rounding noise."""
    return value if abs(value) > 1e-6 * scale else 0.0


def _model(result: ResultData) -> Facts:
    """Unless no stiffener has a section, which leaves no choice to speak of."""
    if result.model_reason and (result.model == "shell" or any(each.section for each in result.case.stiffeners)):
        yield "Model", f"{result.model}: {result.model_reason}"


def _what_moves(result: ResultData, mode: Mode) -> str:
    if result.model == "beam" or mode.name is None:
        return _KINDS[mode.kind]
    return "plate, stiffeners stay straight" if (mode.name, mode.kind) == ("plate", "local") else mode.name


def _waves(mode: Mode) -> str:
    return "{} x {}".format(*mode.half_waves)


def _analysis_line(result: ResultData) -> str:
    ranks = f" on {result.ranks} ranks" if result.ranks > 1 else ""
    prestress = f", {result.prestress} prestress" if result.analysis in ("LBA", "frequency") else ""
    method = "shell elements" if result.model == "shell" and result.method != "ritz" else result.method
    return f"{result.analysis} by {method}, {result.unknowns:,} unknowns{ranks}{prestress}"


def _answer(result: ResultData) -> Facts:
    if result.load_factors:
        yield "Load factor", shown(result.load_factors[0])
    elif result.analysis == "LBA" and result.status == "completed":
        yield "Load factor", "none: this load cannot buckle the plate"
    if result.critical is not None:
        yield from _critical(result.critical)
    if result.frequencies:
        yield "Frequency", f"{shown(result.frequencies[0])} cycles per unit of time"
    if result.modes and (result.load_factors or result.frequencies):
        first = result.modes[0]
        x, y = first.peak
        yield "Mode", f"{_waves(first)} half-waves, peak at ({x:.4g}, {y:.4g}), {_what_moves(result, first)}"
    if result.ultimate is not None:
        yield "Ultimate", f"load factor {shown(result.ultimate.load_factor)}, {CRITERIA[result.ultimate.criterion]}"
    yield from ultimate_facts(result)
    if (yielding := governing_yielding(result)) and not yielding[1]:
        yield "Yielding", f"{no_yielding(result)} {yielding[0]}"
    for each in result.imperfections:
        if each.governs:
            yield "Imperfection", f"{each.name}, the worst of {len(result.imperfections)} standard ones"
    if result.imperfection_sign is not None:
        yield "Worse sign", "the imperfection " + ("as given" if result.imperfection_sign > 0 else "reversed")
    if result.bifurcations:
        first_three = [f"{shown(at.load_factor)} ({'' if at.stable else 'un'}stable)" for at in result.bifurcations[:3]]
        yield "Bifurcations", ", ".join(first_three) + (", ..." if len(result.bifurcations) > 3 else "")
    if result.w_max is not None:
        reached = f" at load factor {shown(result.load_factor)}, after {len(result.path)} points" if result.path else ""
        yield "Deflection", f"w_max = {shown(result.w_max)}{reached}"


def _critical(critical: Critical) -> Facts:
    yield "sigma_e", shown(critical.sigma_e)
    for name, stress, k in (
        ("sigma_x,cr", critical.compression_x, critical.k_x),
        ("sigma_y,cr", critical.compression_y, critical.k_y),
        ("tau_cr", critical.shear, critical.k_shear),
    ):
        if stress:
            yield name, f"{shown(stress)}  (k = {k:.4g})"


def _accuracy(result: ResultData) -> Facts:
    estimate = result.error_estimate
    # The message of a missed tolerance has both the estimate and the status in it.
    missed = result.status == "tolerance_not_met" and bool(result.message)
    if not missed:
        yield "Error estimate", "none was made" if estimate is None else percent(estimate)
    other = result.cross_check
    if other is not None:
        yield "Cross-check", f"{other.method} gives {shown(other.value)}, {percent(abs(other.difference))} apart"
    status = result.status.replace("_", " ")
    yield "Status", result.message if missed else f"{status}: {result.message}" if result.message else status
