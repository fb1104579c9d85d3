"""What an engineer reads first in a result."""

from collections.abc import Iterator

from platemodel.case.schema import Case
from platemodel.case.units import FORCE, FREQUENCY, LENGTH, MOMENT, STRESS
from platemodel.results.records import Critical, InPlaneEdge, Mode, ResultData
from stiffplate.io.sheet import Sheet, Table, percent
from stiffplate.io.shown_units import Units
from stiffplate.io.tables import shown
from stiffplate.output.imperfections import imperfection_table, shape_table
from stiffplate.output.member import section_facts, support_table
from stiffplate.output.ultimate import (
    CRITERIA,
    governing_yielding,
    no_yielding,
    ultimate_facts,
    yielding_table,
)

_KINDS = {"plate": "whole plate", "local": "local, stiffeners stay straight", "stiffener": "moves a stiffener"}
_EVENTS = CRITERIA | {"snap": "after a snap", "target": "target"}
_MOST_EVENTS, _MOST_MEMBERS = 12, 12

Facts = Iterator[tuple[str, str]]


def summary(result: ResultData) -> Sheet:
    facts = [
        ("Plate" if result.case.member is None else "Member", plate_line(result.case)),
        *section_facts(result),
        ("Analysis", _analysis_line(result)),
        *_model(result),
        *_in_plane(result),
        *shear_facts(result),
        *_answer(result),
        *_accuracy(result),
    ]
    tables = [
        _mode_table(result),
        _event_table(result),
        imperfection_table(result) if result.imperfections else None,
        shape_table(result),
        _worst_yielding(result),
        support_table(result),
        edge_table(result),
        _probe_table(result),
    ]
    return Sheet(result.case.title, facts, [table for table in tables if table], result.warnings)


def _mode_table(result: ResultData) -> Table | None:
    values = result.load_factors or result.frequencies
    if len(values) < 2 or len(result.modes) != len(values):
        return None
    quantity = "load factor" if result.load_factors else Units.of(result.case).heading("frequency", FREQUENCY)
    modes = enumerate(zip(values, result.modes, strict=True), 1)
    rows = [[number, value, _waves(mode), _what_moves(result, mode)] for number, (value, mode) in modes]
    return ["mode", quantity, "half-waves", "kind"], rows


def _event_table(result: ResultData) -> Table | None:
    events = [[_EVENTS[point.event], point.load_factor, point.w_max] for point in result.path if point.event]
    if len(events) > _MOST_EVENTS:
        events[_MOST_EVENTS - 2 : -1] = [["...", "", ""]]
    header = ["event", "load factor", Units.of(result.case).heading("w_max", LENGTH)]
    return (header, events) if len(events) > 1 else None


def _worst_yielding(result: ResultData) -> Table | None:
    when, found = governing_yielding(result) or ("", ())
    if not found:
        return None
    least = sorted(each.plastic_strain for each in found)[-_MOST_MEMBERS:][0]
    header, rows = yielding_table(
        result, when, [each for each in found if each.plastic_strain >= least][:_MOST_MEMBERS]
    )
    return header, [*rows, *[[f"and {len(found) - len(rows)} more", "", "", ""]] * (len(found) > len(rows))]


def _probe_table(result: ResultData) -> Table | None:
    if not result.probes:
        return None
    units = Units.of(result.case)
    header = ["probe", units.heading("w", LENGTH)]
    header += [name for kind in ("membrane", "bending") for name in (units.heading(f"{kind} x", STRESS), "y", "xy")]
    stresses = {name: (*probe.membrane, *probe.bending) for name, probe in result.probes.items()}
    largest = max(abs(value) for values in stresses.values() for value in values)
    return header, [
        [name, _cleaned(probe.w, result.w_max or 0.0), *(_cleaned(value, largest) for value in stresses[name])]
        for name, probe in result.probes.items()
    ]


def plate_line(case: Case) -> str:
    """Return the size of the plate or the member, and how many parts of each kind it has."""
    units, member = Units.of(case), case.member
    if member is not None:
        outline = f"{units.figure(member.length, LENGTH)} long"
    elif (plate := case.panel).mesh is None:
        outline = units.after(f"{plate.a:g} x {plate.b:g} x {plate.t:g}", LENGTH)
    else:
        outline = f"{plate.mesh}, t = {units.figure(plate.t, LENGTH)}"
    sheets = member.walls if member else [case.panel]
    counts = {
        "wall": len(member.walls) if member else 0,
        "stiffener": len(case.stiffeners),
        "hole": sum(len(each.holes) for each in sheets),
        "strake": sum(len(each.strakes) for each in sheets),
        "flange": sum(flange is not None for _, flange in case.flanges),
        "diaphragm": len(member.diaphragms) if member else 0,
        "support": len(case.supports),
    }
    return ", ".join([outline, *(f"{count} {name}{'s' * (count > 1)}" for name, count in counts.items() if count)])


def method_name(model: str, method: str) -> str:
    """Return the method in words. Older results of the shell model name a plate's element as theirs."""
    return "shell elements" if model == "shell" and method != "ritz" else method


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
        yield "Shear force", f"{Units.of(result.case).figure(result.shear_force, FORCE)} net, at load factor 1{patches}"


def edge_table(result: ResultData) -> Table | None:
    """Return each edge's two forces and its moment, for the edges of a plate that have any beyond rounding."""
    if result.statics is None or result.case.plate is None:
        return None
    plate, units = result.case.plate, Units.of(result.case)
    length = max(plate.a or 0.0, plate.b or 0.0) or plate.t
    reactions = result.statics.reactions
    forces = [abs(value) for reaction in reactions for value in (*reaction.force, reaction.moment / length)]
    cuts = [cut.given for cut in result.statics.sections]
    given = [abs(value) for cut in cuts for value in (cut.force, cut.shear, cut.moment / length)]
    # Newton's method leaves more than the rounding of a linear solve.
    scale = 1e3 * max([*forces, *given, 1e-9 * result.case.material.E * plate.t * length])
    rows = [
        [
            each.edge,
            *(_cleaned(value, scale) / units.size(FORCE) for value in each.force),
            _cleaned(each.moment, scale * length) / units.size(MOMENT),
        ]
        for each in reactions
    ]
    header = [f"reactions at load factor {shown(result.statics.load_factor)}"]
    header += [units.heading("along x", FORCE), units.heading("along y", FORCE), units.heading("moment", MOMENT)]
    return (header, loaded) if (loaded := [row for row in rows if any(row[1:])]) else None


def _cleaned(value: float, scale: float) -> float:
    """Return the value, or zero if it is only rounding beside the scale."""
    return value if abs(value) > 1e-6 * scale else 0.0


def _model(result: ResultData) -> Facts:
    """Yield which model ran and why, if there was a choice between beams and shells."""
    if result.case.member is not None:
        return
    if result.model_reason and (result.model == "shell" or any(each.section for each in result.case.stiffeners)):
        yield "Model", f"{result.model}: {result.model_reason}"


def _what_moves(result: ResultData, mode: Mode) -> str:
    if mode.wall is not None:
        return f'{mode.name}, {"of" if mode.name == "local" else "largest on"} wall "{shown(mode.wall)}"'
    if result.model == "beam" or mode.name is None:
        return _KINDS[mode.kind]
    return "plate, stiffeners stay straight" if (mode.name, mode.kind) == ("plate", "local") else mode.name


def _waves(mode: Mode) -> str:
    return "{} x {}".format(*mode.half_waves)


def _analysis_line(result: ResultData) -> str:
    ranks = f" on {result.ranks} ranks" if result.ranks > 1 else ""
    prestress = f", {result.prestress} prestress" if result.analysis in ("LBA", "frequency") else ""
    method = method_name(result.model, result.method)
    return f"{result.analysis} by {method}, {result.unknowns:,} unknowns{ranks}{prestress}"


def _answer(result: ResultData) -> Facts:
    units = Units.of(result.case)
    if result.load_factors:
        yield "Load factor", shown(result.load_factors[0])
    elif result.analysis == "LBA" and result.status == "completed":
        yield "Load factor", f"none: this load cannot buckle the {'member' if result.case.member else 'plate'}"
    if result.critical is not None:
        yield from _critical(result.critical, units)
    if result.frequencies:
        yield "Frequency", f"{shown(result.frequencies[0])} {units.name(FREQUENCY) or 'cycles per unit of time'}"
    if result.modes and (result.load_factors or result.frequencies):
        first = result.modes[0]
        peak = units.after(f"({', '.join(shown(float(f'{each:.4g}')) for each in first.peak)})", LENGTH)
        yield "Mode", f"{_waves(first)} half-waves, peak at {peak}, {_what_moves(result, first)}"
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
        yield "Deflection", f"w_max = {units.figure(result.w_max, LENGTH)}{reached}"


def _critical(critical: Critical, units: Units) -> Facts:
    yield "sigma_e", units.figure(critical.sigma_e, STRESS)
    for name, stress, k in (
        ("sigma_x,cr", critical.compression_x, critical.k_x),
        ("sigma_y,cr", critical.compression_y, critical.k_y),
        ("tau_cr", critical.shear, critical.k_shear),
    ):
        if stress:
            yield name, f"{units.figure(stress, STRESS)}  (k = {k:.4g})"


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
