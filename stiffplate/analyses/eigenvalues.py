"""Linear buckling (LBA), and natural frequencies under preload."""

from collections.abc import Callable
from dataclasses import replace
from math import isfinite, nan

import numpy as np

from platemodel.arrays import Array, Matrix
from platemodel.discretisation import SelfEstimating
from platemodel.notices import Notice, notice
from platemodel.system import Prestress
from stiffplate.analyses.model import Model, factorise_elastic, singular_stiffness
from stiffplate.analyses.outcome import Findings, Outcome
from stiffplate.linalg.eigen import USUAL_GAP, NotDefinite, Unproven, lowest_eigenpairs

# Compression below this fraction of the largest stress is rounding.
_NO_COMPRESSION = 1e-8
# All further changes of a factor are taken to be less than this many times the last.
_SETTLED = 3
# A shell's shift lies below the coarser level's eigenvalue by the tolerance, and by at least this fraction. The nearer
# it is, the sooner the crowded modes of a wide deck part.
_LEAST_GAP = 1e-3
# Rounding that changes an eigenvalue by more than this fraction has spoilt its mode too.
_MOST_BLURRED = 0.03


def buckling_analysis(model: Model, previous: Outcome | None) -> Outcome:
    system, settings, backend = model.system, model.settings, model.backend
    scaled, constant = model.prestresses()
    preloads = [constant] if _has_dead_stress(model) else []
    if (stiffness := _stable_stiffness(model, preloads)) is None:
        return _unstable(model, preloads, "the dead load or residual stress", previous)
    compression, largest = (backend.allreduce_max(value) for value in system.compression(scaled))
    if compression <= _NO_COMPRESSION * largest:
        swallowed = not largest and "load" in settings.in_plane_loads
        reason = "the supports take all of the load" if swallowed else "the load causes no compression anywhere"
        statics, notices = model.prestress_statics(scaled, constant, 1.0)
        outcome = Outcome.empty(system, "completed", f"{reason}, so it cannot buckle the plate", final=True)
        return replace(outcome, findings=lambda: Findings(statics=statics, notices=notices))
    geometric = model.modal_part(system.geometric(scaled))
    geometric *= -1
    if isinstance(found := _lowest_modes(model, stiffness, geometric, _first_value(previous), previous), Outcome):
        return found
    factors, vectors = found

    def findings() -> Findings:
        recovery = system.recovery()
        statics, notices = model.prestress_statics(scaled, constant, factors[0] if len(factors) else 1.0)
        notices += _shortfall(model, factors)
        if len(factors):
            notices += recovery.buckling_notices(scaled, constant, factors[0])
        return Findings(
            load_factors=factors.tolist(),
            modes=recovery.modes(vectors),
            critical=recovery.critical(factors[0]) if len(factors) else None,
            statics=statics,
            notices=notices,
            fields=lambda: recovery.mode_fields(vectors),
        )

    return _outcome(model, factors, vectors, findings, stiffness, [scaled, *preloads])


def frequency_analysis(model: Model, previous: Outcome | None) -> Outcome:
    system = model.system
    scaled, constant = model.prestresses()
    preloads = [constant] if _has_dead_stress(model) else []
    if "load" in model.settings.in_plane_loads:
        preloads.append(scaled)
    if (stiffness := _stable_stiffness(model, preloads)) is None:
        return _unstable(model, preloads, "the preload", previous)
    first = _first_value(previous)
    guess = None if first is None else (2 * np.pi * first) ** 2
    if isinstance(found := _lowest_modes(model, stiffness, model.modal_part(system.mass()), guess, previous), Outcome):
        return found
    frequencies, vectors = np.sqrt(found[0]) / (2 * np.pi), found[1]

    def findings() -> Findings:
        recovery = system.recovery()
        statics, notices = model.prestress_statics(scaled, constant, 1.0)
        return Findings(
            statics=statics,
            frequencies=frequencies.tolist(),
            modes=recovery.modes(vectors),
            notices=notices + _shortfall(model, frequencies),
            fields=lambda: recovery.mode_fields(vectors),
        )

    return _outcome(model, frequencies, vectors, findings, stiffness, preloads)


def _outcome(
    model: Model,
    values: Array,
    vectors: Array,
    findings: Callable[[], Findings],
    preloaded: Matrix,
    prestresses: list[Prestress],
) -> Outcome:
    """`preloaded` is the stiffness under the loads that stay constant."""
    system, errors = model.system, None
    # There is a NaN for each mode that was asked for and not found.
    quantities = np.array(values.tolist() + [nan] * (model.settings.modes - len(values)))
    if isinstance(system, SelfEstimating) and len(values) == len(quantities):
        solved = [each.displacement for each in prestresses if each.displacement is not None]
        errors = system.eigenvalue_errors(vectors, solved)
        if preloaded is not model.stiffness:
            # The error is one of the strain energy, of which the eigenvalue gets only what the preload leaves.
            energies = [np.sum(vectors * (matrix @ vectors), axis=0) for matrix in (model.stiffness, preloaded)]
            whole, left = model.backend.allreduce_sum(np.array(energies))
            errors = errors._replace(parts=errors.parts * max((whole / left).max(), 1.0))
    erratic = not system.conforming
    return Outcome(system, quantities, quantities, findings, erratic=erratic, local_errors=errors, mode_shapes=vectors)


def _has_dead_stress(model: Model) -> bool:
    return "dead_load" in model.settings.in_plane_loads or model.settings.has_residual_stress


def _stable_stiffness(model: Model, preloads: list[Prestress]) -> Matrix | None:
    """The stiffness under the preloads, or None if they alone buckle the plate."""
    stiffness = model.stiffness
    for preload in preloads:
        stiffness = stiffness + model.system.geometric(preload)
    stiffness = model.modal_part(stiffness)
    if preloads and not model.backend.factorise(stiffness, definite=True):
        factorise_elastic(model.backend, model.modal_part(model.stiffness))  # raises if supports are what it lacks
        return None
    return stiffness


def _unstable(model: Model, preloads: list[Prestress], culprit: str, previous: Outcome | None) -> Outcome:
    outcome = Outcome.empty(model.system, "unstable_preload", f"{culprit} alone buckles the plate", final=True)
    if model.system.conforming:
        return outcome
    # A finer mesh of this element may yet find the plate stable, until the factor has settled clearly below one.
    geometric = -sum(model.system.geometric(preload) for preload in preloads)
    try:
        values = lowest_eigenpairs(
            model.backend, model.modal_part(model.stiffness), model.modal_part(geometric), 1
        ).values
    except Unproven:
        values = np.empty(0)
    factor, before = values.min(initial=1.0), None if previous is None else previous.preload_factor
    settled = before is not None and _SETTLED * abs(factor - before) < 1 - factor
    return replace(outcome, quantities=np.full(1, np.nan), scales=np.ones(1), final=settled, preload_factor=factor)


def _first_value(previous: Outcome | None) -> float | None:
    first = previous.quantities[0] if previous is not None and previous.quantities.size else nan
    return first if isfinite(first) else None


def _lowest_modes(
    model: Model, stiffness: Matrix, other: Matrix, guess: float | None, previous: Outcome | None
) -> tuple[Array, Array] | Outcome:
    """The eigenvalues and whole eigenvectors, or the outcome that says why there are none."""
    system = model.system
    classes = system.symmetry_classes()
    if stiffness.shape[0] < system.size:
        classes = [kept for dofs in classes if len(kept := dofs[dofs < stiffness.shape[0]])]
    errors, count = previous and previous.local_errors, model.settings.modes
    gap = float(np.clip(model.settings.tolerance, _LEAST_GAP, USUAL_GAP)) if errors else USUAL_GAP
    rough = previous is None and isinstance(system, SelfEstimating) and not model.settings.fixed_discretisation
    try:
        pairs = lowest_eigenpairs(model.backend, stiffness, other, count, guess, classes, gap=gap, rough=rough)
    except NotDefinite:
        # A second factorisation would not settle it: at the limit of rounding, two of them may disagree.
        raise singular_stiffness() from None
    except Unproven:
        return Outcome.empty(system, "not_converged", "it could not be proven that no lower mode was skipped")
    if not len(pairs.values) and model.settings.fixed_discretisation:
        message = "the plate is compressed somewhere, but the discretisation is too coarse to hold any mode"
        return Outcome.empty(system, "not_converged", message)
    vectors = np.zeros((system.size, len(pairs.values)))
    vectors[: len(pairs.vectors)] = pairs.vectors
    values = pairs.values.copy()
    for number, vector in enumerate(vectors.T):
        if model.is_blurred(vector):
            # Rayleigh's quotient with the true strain energy leaves only the square of the error.
            matrices = model.stiffness, stiffness
            blurred, whole = model.backend.allreduce_sum(np.array([vector @ (each @ vector) for each in matrices]))
            if abs(excess := (vector @ model.elastic_force(vector) - blurred) / whole) > _MOST_BLURRED:
                raise singular_stiffness()
            values[number] *= 1 + excess
    order = np.argsort(values, kind="stable")
    return values[order], vectors[:, order]


def _shortfall(model: Model, values: Array) -> list[Notice]:
    wanted = model.settings.modes
    if len(values) == wanted:
        return []
    return [notice("run", "", f"this discretisation has only {len(values)} of the {wanted} modes asked for")]
