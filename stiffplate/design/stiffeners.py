"""A whole design: position, then rigidity, then section."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from platemodel.case.key_types import pair
from platemodel.case.messages import suggestion
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Stiffener
from platemodel.case.tables import Method
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.results.records import Critical, Record
from platemodel.sections.beam import named_section
from stiffplate.design.position import first_guess, optimum_positions
from stiffplate.design.rigidity import (
    NEARLY_RIGID,
    TrialStiffener,
    check_option,
    given_lines,
    rigidity_for,
    stiffeners,
    strict_rigidity,
    torsion_ratio,
)
from stiffplate.design.section import PROPORTIONS, scaled, smallest_sections
from stiffplate.design.trials import Trials
from stiffplate.driver.choice import choose
from stiffplate.io.atomic import FilePath, write_text
from stiffplate.io.case_file import case_text, input_files
from stiffplate.io.file_set import replacing_files
from stiffplate.io.sheet import Sheet, Summarised, percent
from stiffplate.io.tables import shown
from stiffplate.output.summary import plate_line

MOST_STIFFENERS = 20
_LESSER_FRACTIONS = (0.95, 0.9, 0.8)


class Design(Summarised, Record):
    """Longitudinal stiffeners for a case. All factors are those of linear buckling."""

    format: Literal[1] = 1
    status: Literal["completed", "tolerance_not_met", "out_of_range", "unreachable"]
    message: str
    method: Method
    model: Literal["beam", "shell"] = "beam"
    """The model that gave `load_factor`."""
    positions: list[float]
    """Each stiffener's y."""
    d_over_b: list[float]
    """Each stiffener's distance from the more compressed edge, over b."""
    delta: list[float]
    theta_ratio: list[float]
    unstiffened_load_factor: float
    rigid_load_factor: float
    """The buckling factor with rigid stiffeners at `positions`."""
    k: float | None
    """The largest critical edge stress with rigid stiffeners, over sigma_e."""
    target: float
    """The factor that `gamma` and the section are for."""
    gamma: float | None
    """The least gamma that reaches the target; None if no finite rigidity does."""
    gamma_star: float | None
    """The least gamma that gives the rigid factor in full. None if no finite rigidity does, or a target was given."""
    gamma_error_estimate: float | None
    lesser: list[tuple[float, float]]
    """Pairs of a lower factor and its least gamma, where no finite rigidity gives the rigid factor."""
    stiffeners: list[Stiffener]
    """The designed stiffeners, by a section if one was sized and else by gamma. Empty if the target is missed."""
    load_factor: float | None
    """The buckling factor with `stiffeners`."""
    error_estimate: float | None
    """The estimated relative error of the buckling factors."""
    warnings: tuple[str, ...]
    case: Case
    """The given case, with `stiffeners` as its longitudinal ones if there are any."""

    def save(self, folder: FilePath) -> None:
        """Write design.json, and the case as design.toml.

        Args:
            folder: Where to write. It is made if it is missing.
        """
        with replacing_files(Path(folder), input_files(self.case)) as new:
            write_text(new / "design.toml", case_text(self.case))
            write_text(new / "design.json", self.model_dump_json(indent=2) + "\n")

    def _sheet(self) -> Sheet:
        k = "" if self.k is None else f"  (k = {self.k:.4g})"
        facts = [
            ("Plate", plate_line(self.case)),
            ("Unstiffened", f"load factor {shown(self.unstiffened_load_factor)}"),
            ("Rigid stiffeners", f"load factor {shown(self.rigid_load_factor)}{k}"),
            ("Target", f"load factor {shown(self.target)}"),
        ]
        if self.gamma is not None:
            margin = "" if self.gamma_error_estimate is None else f", within {percent(self.gamma_error_estimate)}"
            facts.append(
                ("Least rigidity", f"gamma{'' if self.gamma_star is None else '*'} = {self.gamma:.4g}{margin}")
            )
        facts += [("", f"gamma = {gamma:.4g} for load factor {shown(factor)}") for factor, gamma in self.lesser]
        if self.stiffeners and (section := self.stiffeners[0].section):
            sizes = section.model_dump(exclude={"shape"}, exclude_none=True)
            words = ", ".join(f"{name} = {size:g}" for name, size in sizes.items())
            facts.append(("Smallest section", f"{section.shape}, {words}: load factor {shown(self.load_factor)}"))
        estimate = "none was made" if self.error_estimate is None else percent(self.error_estimate)
        facts += [
            ("Error estimate", f"{estimate} (LBA by {'shells' if self.model == 'shell' else self.method})"),
            ("Outcome", self.message),
        ]
        columns = zip(self.positions, self.d_over_b, self.delta, self.theta_ratio, strict=True)
        rows = [[float(f"{y:.4g}"), f"{d:.3f}", delta, ratio] for y, d, delta, ratio in columns]
        return Sheet(self.case.title, facts, [(["y", "d/b", "delta", "theta/gamma"], rows)], self.warnings)


def design_stiffeners(
    case: Case,
    *,
    count: int | None = None,
    target: float | None = None,
    delta: float | None = None,
    theta_ratio: float | None = None,
    shape: str | None = None,
    keep_positions: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Design:
    """Place the case's longitudinal stiffeners, or one if it has none, and find the least rigidity they need.

    Args:
        case: A plate given by `a` and `b`, with its loads.
        count: How many stiffeners to place; by default as many as the case has.
        target: The buckling factor to reach; by default the one that rigid stiffeners give.
        delta: Each stiffener's area / (b t); by default the case's, or 0.
        theta_ratio: theta / gamma, about 0.8 for a tube; by default the case's, or 0.
        shape: The section to size: "flat", "tee", "angle", "trapezoid" or "tube"; by default the case's, if any.
        keep_positions: Leave the stiffeners where the case has them.
        progress: Called with the number of trials so far.
    """
    check_option("target", target, positive=True)
    # The series for folded plates holds no stiffener that is given by numbers, so it can only size a section.
    folded = case.analysis.method == "ritz" and case.analysis.model == "shell"
    trials = Trials(case.replace(dict.fromkeys(("analysis.method", "analysis.model"))) if folded else case, progress)
    pattern = _pattern(trials, shape)
    if folded and pattern is None:
        raise CaseError("shape", "the series for folded plates needs a section; name one, or leave out analysis.method")
    lines = _lines(trials, count, delta, theta_ratio, pattern if shape else None, keep_positions)
    if not keep_positions:
        lines = optimum_positions(trials, lines)
    rigid = trials.result(stiffeners(lines, trials.rigid))
    rigid_factor = trials.factor(stiffeners(lines, trials.rigid))
    if math.isinf(rigid_factor):
        raise CaseError("load", "this load cannot buckle the plate, so there is nothing to design for")
    if not rigid_factor:
        raise CaseError("dead_load", "the plate buckles before any load, even with rigid stiffeners; use more of them")

    asked = target
    target, gamma, gamma_star, message = _rigidity(trials, lines, rigid_factor, target)
    positions = [line.y for line in lines]
    chosen = [] if gamma is None else stiffeners(lines, gamma)
    sizing, sized = trials, pattern is not None and trials.factor([]) < target
    if pattern is not None and sized:
        chosen = smallest_sections(trials, positions, pattern, target) or []
    # The search is by beams. If the stiffeners that it finds are out of their range, shells have the last word.
    choice = choose(trials.with_stiffeners(trials.given, chosen or stiffeners(lines, trials.rigid)))
    remarks = list(map(str, choice.notices))
    if folded or choice.model != trials.choice.model:
        sizing = Trials(case.replace({"analysis.model": "shell"}), progress)
        if choice.model != trials.choice.model:
            remarks.append(
                f"the positions and gamma are those of beams, and the last factor that of shells: {choice.reason}"
            )
        if pattern is not None and chosen and chosen[0].section:
            chosen = smallest_sections(sizing, positions, pattern, target, near=chosen[0].section.h) or []
    if sized:
        if chosen and delta is None:
            # The rigidity that is needed depends on the area, so both are stated for the section that was found.
            lines = [replace(line, delta=_delta(trials, each)) for line, each in zip(lines, chosen, strict=True)]
            _, gamma, gamma_star, message = _rigidity(trials, lines, rigid_factor, asked)
        if not chosen:
            message += "; no section of these proportions, up to h = b/2, reaches the target"
        elif gamma is None:
            message += "; the section reaches it by also restraining the plate's rotation"

    # On an asymptote the last few per cent cost most of the rigidity.
    lesser = [fraction * rigid_factor for fraction in _LESSER_FRACTIONS if asked is None and gamma_star is None]
    final = sizing.result(chosen) if chosen else rigid
    estimate = max(rigid.error_estimate or 0.0, final.error_estimate or 0.0) or rigid.error_estimate
    # The search asks for more than the case does, and may miss that without harm.
    converged = all(
        each.status == "completed" or (each.error_estimate or math.inf) <= Problem.rectangle(case).tolerance
        for each in (final, rigid)
    )
    doubt = next((each for each in (*choice.notices, *final.notices) if each.out_of_range), None)
    if doubt is not None:
        message = f"{message}; the answer may be wrong: {doubt}"
    bottom, top = pair(trials.problem.loads[0].compression_x)
    left_out = [f"analysis.type: design goes by LBA, not {case.analysis.type}"] if case.analysis.type != "LBA" else []
    return Design(
        status="unreachable"
        if not chosen
        else "out_of_range"
        if doubt
        else "completed"
        if converged
        else "tolerance_not_met",
        message=message if converged else f"{message}; {final.message or rigid.message}",
        method=final.case.analysis.method if folded else rigid.case.analysis.method,
        model=final.model,
        positions=positions,
        d_over_b=[y / trials.problem.b if bottom >= top else 1 - y / trials.problem.b for y in positions],
        delta=[line.delta for line in lines],
        theta_ratio=[line.theta_ratio for line in lines],
        unstiffened_load_factor=trials.factor([]),
        rigid_load_factor=rigid_factor,
        k=_largest_k(rigid.critical),
        target=target,
        gamma=gamma,
        gamma_star=gamma_star,
        gamma_error_estimate=_gamma_error(
            trials, lines, gamma, estimate, 1 - target / rigid_factor if gamma_star else 0
        ),
        lesser=[(factor, rigidity_for(trials, lines, factor)) for factor in lesser],
        stiffeners=chosen,
        load_factor=sizing.factor(chosen) if chosen else None,
        error_estimate=estimate,
        warnings=(*left_out, *remarks, *final.warnings),
        case=trials.with_stiffeners(case, chosen) if chosen else case,
    )


def _delta(trials: Trials, stiffener: Stiffener) -> float:
    assert stiffener.section is not None
    problem = trials.problem
    return named_section(stiffener.section, stiffener.side, problem.t).area / (problem.b * problem.t)


def _pattern(trials: Trials, shape: str | None) -> Stiffener | None:
    """Return the stiffener whose section is to be scaled: the case's own, unless another shape is asked for."""
    shape = None if shape is None else shape.lower()
    if shape is not None and shape not in PROPORTIONS:
        raise CaseError("shape", f'"{shape}" is not a known shape; {suggestion(shape, PROPORTIONS)}')
    for given in (beam.given for beam in trials.beams):
        if given.section is not None and shape in (None, given.section.shape):
            if given.section.shape == "bulb":
                raise CaseError("shape", "bulb flats come in rolled sizes; name another shape, or sweep over the sizes")
            return given
    return None if shape is None else Stiffener(section=scaled(PROPORTIONS[shape], 10 * trials.problem.t))


def _lines(
    trials: Trials, count: int | None, delta: float | None, ratio: float | None, asked: Stiffener | None, keep: bool
) -> list[TrialStiffener]:
    if ratio is None and asked is not None and asked.section is not None:
        ratio = torsion_ratio(trials, named_section(asked.section, asked.side, trials.problem.t), asked.section)
    lines = given_lines(trials, delta, ratio)
    count = (len(lines) or 1) if count is None else count
    if count < 1 or (count > MOST_STIFFENERS and not keep):
        raise CaseError("count", f"from 1 to {MOST_STIFFENERS} stiffeners can be placed, not {count}")
    if count == len(lines):
        return lines
    if keep:
        raise CaseError("stiffeners", f"positions are to be kept, but the case has {len(lines)} and not {count}")
    like = lines[0] if lines else TrialStiffener(0.0, delta or 0.0, ratio or 0.0)
    return [replace(like, y=float(y)) for y in first_guess(trials.problem, count)]


def _rigidity(
    trials: Trials, lines: Sequence[TrialStiffener], rigid_factor: float, target: float | None
) -> tuple[float, float | None, float | None, str]:
    """Return the target factor, gamma, gamma*, and a message that says what they mean."""
    if target is not None:
        gamma = rigidity_for(trials, lines, target)
        if math.isinf(gamma):
            return target, None, None, f"no finite rigidity reaches the target: rigid ones give {rigid_factor:.5g}"
        needless = trials.factor([]) >= target
        return target, gamma, None, "the target needs no stiffener" if needless else "this gamma reaches the target"
    gamma_star = strict_rigidity(trials, lines, rigid_factor)
    if gamma_star is not None:
        reached = min(rigid_factor, trials.factor(stiffeners(lines, gamma_star)))
        return reached, gamma_star, gamma_star, "from gamma* on, the stiffeners stay straight"
    target = NEARLY_RIGID * rigid_factor
    message = f"no finite rigidity gives the rigid factor in full, so the target is {NEARLY_RIGID:.0%} of it"
    return target, rigidity_for(trials, lines, target), None, message


def _largest_k(critical: Critical | None) -> float | None:
    return None if critical is None else max(critical.k_x, critical.k_y, abs(critical.k_shear)) or None


def _gamma_error(
    trials: Trials, lines: Sequence[TrialStiffener], gamma: float | None, estimate: float | None, shortfall: float
) -> float | None:
    """Estimate gamma's relative error: the factor's error and shortfall, over its sensitivity just below `gamma`."""
    if not gamma or estimate is None:
        return None
    below, at = (trials.factor(stiffeners(lines, fraction * gamma)) for fraction in (0.95, 1.0))
    # The stand-in for a rigid stiffener is itself only good to about 1e-5.
    return (estimate + shortfall + 1e-5) * 0.05 / (1 - below / at) if below < at else None
