"""Accepting or resizing a step of the path.

A step is judged by how far the path turned, how much plastic strain it added, and whether it stepped over a peak, a
deformation limit or a loss of stability. Those are all located by shortening the step.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from platemodel.arrays import Array
from stiffplate.nonlinear.equilibrium import State
from stiffplate.nonlinear.leg import PEAK_ACCURACY, RESOLUTION, Leg, Position, Step

TOO_LONG = 2.0
"""A step is refused if it is this many times the ideal one."""

# The ideal step has this angle between its tangent and its chord, in radians. Or its end lies this far from the
# tangent, as a fraction of the distance from the origin: so a kink, as where a layer yields, can be crossed.
_IDEAL_TURN, _IDEAL_DRIFT = 0.1, 0.008
# Beyond this angle a step has turned too far, however short it is. The second is for a step that ends with yielding.
_SHARP_TURN, _SHARP_PLASTIC_TURN = 1.0, 1.5
# Once it has yielded, a plate's direction changes at every step, and the plastic strain is the better guide.
_PLASTIC_DRIFT = 4
# The ideal step adds one yield strain, and this fraction of the plastic strain so far.
_STRAIN_GROWTH = 0.5
_UNSTABLE_PACE = 1.5
# Where a coarser path was elastic and stable, a step leaves no trace in the answer, and may turn this much more.
_ELASTIC_PACE = 1.7
# BDF2 is stable only while a step is less than this many times the one before.
_STABLE_RATIO = 1 + sqrt(2)
# A step's tangent rises at most by the first fraction of the way to an expected peak, until it is within the second
# fraction of that load. A predictor far above the load that the plate can carry seldom converges.
_TOWARDS_PEAK, _AT_PEAK = 0.8, 0.003

# Factors on the size: after Newton's method fails; the least for a step that was too long; the most for the next step.
_CUT, _HARDEST_CUT, _MOST_GROWTH = 0.35, 0.2, 2.0
# A step that needed more tangents than this is followed by one that is shorter by this factor.
_MANY_TANGENTS, _SLOW_GROWTH = 6, 0.7
# A step that is cut to an event keeps at most the first fraction of itself, and the second after so many attempts.
_MOST_KEPT, _MOST_KEPT_LATER, _PATIENCE = 0.999, 0.7, 6
# The most that is kept when a loss of stability is stepped over again.
_MOST_KEPT_UNSTABLE = 0.6
# The mode of a bifurcation is normal to the path, and that of a peak lies along it. This cosine parts the two.
_ACROSS_PATH = 0.3
# A step ends on the deformation limit if it has used no more of it than the first figure. A cut aims at the second.
_ON_LIMIT, _AIM_AT_LIMIT = 1.0005, 1.0002
# Below this fraction of the limit, a step stops short of it by the second figure's part of the way. A short step that
# follows then hits it, which costs less than a long one repeated.
_NEAR_LIMIT, _SHORT_OF_LIMIT = 0.97, 0.05

# In units of the resolution: the shortest step that is tried; a step that is taken however it turns, with the longest
# chord that it may have; the step that locates the foot of a branch; and that which locates any peak.
_SHORTEST, _KINK_STEP, _KINK_CHORD, _FOOT_STEP, _PEAK_STEP = 1e-3, 10, 300, 25, 0.1


@dataclass(frozen=True)
class Retry:
    """The step is to be tried again with the controller's new size."""

    reason: str


@dataclass(frozen=True)
class Abandon:
    """The path cannot be followed from here."""

    reason: str


@dataclass(frozen=True, eq=False)
class Bifurcate:
    """Stability is lost at the start of the step, with the load still rising."""

    load_factor: float
    mode: Array | None


def strain_excess(leg: Leg, before: State, after: State) -> float:
    """The step's plastic strain over what one step may add while the flow rule stays accurate."""
    if leg.controls.yield_strain is None:
        return 0.0
    scale = leg.controls.step_scale * leg.controls.plastic_step_scale
    allowed = scale * (leg.controls.yield_strain + _STRAIN_GROWTH * before.plastic_strain)
    return (after.plastic_strain - before.plastic_strain) / allowed


def _below_peak(leg: Leg, start: Position) -> float:
    """The longest step that stays clear of the expected peak."""
    peak, slope = leg.controls.expected_peak, leg.sign * start.heading[-1]
    if peak is None or not start.state.stable or slope <= 0:
        return np.inf
    rise = leg.sign * (peak - start.state.load_factor)
    return _TOWARDS_PEAK * rise / slope if rise > _AT_PEAK * abs(peak) else np.inf


def _elastic_reach(leg: Leg, start: Position) -> float:
    """The longest step that is expected to stay elastic."""
    slope = leg.sign * start.heading[-1]
    rise = leg.controls.elastic_until - abs(start.state.load_factor)
    return rise / slope if start.state.stable and slope > 0 and rise > 0 else 0.0


def _hermite_peak(low: float, high: float, low_slope: float, high_slope: float) -> tuple[float, float]:
    """The place in [0, 1] and the height of the top of a cubic with these end values and slopes."""
    s = np.linspace(0, 1, 401)
    values = low + (high - low) * s * s * (3 - 2 * s) + s * (1 - s) * (low_slope * (1 - s) - high_slope * s)
    return float(s[values.argmax()]), float(values.max())


@dataclass(frozen=True, eq=False)
class _Chord:
    """From the start of a step to its trial end."""

    vector: Array
    length: float
    advance: float
    """Its component along the tangent."""
    angle: float


class StepController:
    """Judges the attempts at one step from `start`, and holds the `size` and the `bend` of the next attempt."""

    def __init__(self, leg: Leg, start: Position) -> None:
        self._leg, self._start, self._before = leg, start, start.state
        self.size, self.bend = min(start.size, _below_peak(leg, start)), start.bend
        self._distance = leg.distance(start.state)
        self._resolution = RESOLUTION * self._distance
        self._pace = leg.controls.pace(start.state) * (1.0 if start.state.stable else _UNSTABLE_PACE)
        self._attempts = self._overshoots = 0
        self._has_diverged = False
        self._to_instability: float | None = None
        """The size of the step after this one, if it is known to reach a loss of stability."""
        self._near_bifurcation: float | None = None

    def carry(self, size: float) -> float:
        """BDF2's, for a step of this size. Where Newton's method has failed, the last step's flow is no guide."""
        start = self._start
        if not start.state.plastic_strain or self._has_diverged or size >= _STABLE_RATIO * start.last_length:
            return 0.0
        ratio = size / start.last_length
        return ratio**2 / (1 + 2 * ratio)

    def stalled(self) -> Abandon:
        return Abandon(f"Newton's method does not converge beyond load factor {self._before.load_factor:.6g}")

    def judge(self, trial: State | None) -> Step | Retry | Abandon | Bifurcate:
        """`trial` is None if the corrector failed."""
        leg, before = self._leg, self._before
        self._attempts += 1
        if trial is None:
            self._has_diverged = True
            return self._cut(self.size * _CUT, "Newton's method did not converge")

        chord = self._chord_to(trial)
        turning, straining = self._turn_excess(chord, bool(trial.plastic_strain)), strain_excess(leg, before, trial)
        excess = max(turning, straining)
        at_kink = self.size <= _KINK_STEP * self._resolution and chord.length <= _KINK_CHORD * self._resolution
        if excess > TOO_LONG and not at_kink:
            covered = min(self.size, max(chord.advance, 0.1 * self.size))
            reason = "the path turned too sharply" if turning >= straining else "it added too much plastic strain"
            return self._cut(covered * max(_HARDEST_CUT, 1 / excess), reason)

        after = leg.position_at(trial, self.size, chord.vector)
        rising = leg.sign * after.heading[-1] > 0
        if self._passes_foot(trial, rising):
            if self.size < _FOOT_STEP * self._resolution:
                return Abandon(f"no stable state was found beyond load factor {before.load_factor:.6g}")
            self.size /= 2
            return Retry("it passed the end of the stable branch")

        loses_stability = before.stable and not trial.stable
        passed_peak = loses_stability and not rising
        events: dict[str, float] = {}  # the fraction of the step at which each lies
        if passed_peak:
            if (place := self._peak_fraction(after, chord)) is not None:
                events["a peak of the load"] = place
        elif loses_stability:
            if isinstance(found := self._instability_fraction(trial, chord), Bifurcate):
                return found
            events["a loss of stability"] = found
        used, reached = leg.controls.deformation(before), leg.controls.deformation(trial)
        if used < 1 < reached / _ON_LIMIT:
            events["the deformation limit"] = (_AIM_AT_LIMIT - used) / (reached - used)
        if events:
            first = min(events, key=events.__getitem__)
            most = _MOST_KEPT if self._attempts <= _PATIENCE else _MOST_KEPT_LATER
            self.size = min(events[first], most) * min(self.size, chord.advance)
            if passed_peak or not loses_stability:  # The trial lies on the same branch, so aim along it.
                self.bend = (chord.vector - chord.advance * self._start.heading) / chord.advance**2
            return Retry(f"it stepped over {first}")

        after.earlier, after.last_length = before.history, chord.length
        after.size = self._next_size(after, excess, passed_peak)
        if used < reached < 1:
            aim = _AIM_AT_LIMIT if reached > _NEAR_LIMIT else 1 - _SHORT_OF_LIMIT * (1 - reached)
            after.size = min(after.size, chord.length * (aim - reached) / (reached - used))
        # As points start and cease to yield the tangent jumps about, so its last change says little about the next.
        if not trial.plastic_strain and chord.angle / _IDEAL_TURN <= TOO_LONG * self._pace:
            after.bend = (chord.length * after.heading - chord.vector) / chord.length**2
        if not trial.stable:
            after.last_stable, after.unstable_steps = self._start.last_stable or before, self._start.unstable_steps + 1
            if rising and not before.stable and leg.sign * (trial.load_factor - after.last_stable.load_factor) > 0:
                return Abandon("the branch passes its peak again while still unstable")
        return Step(after, used < 1 <= reached, passed_peak=passed_peak, near_bifurcation=self._near_bifurcation)

    def _cut(self, size: float, reason: str) -> Retry | Abandon:
        self.size = size
        return self.stalled() if size < _SHORTEST * self._resolution else Retry(reason)

    def _chord_to(self, trial: State) -> _Chord:
        equilibrium, vector = self._leg.equilibrium, trial.point - self._before.point
        dual = equilibrium.dual(vector)
        length, advance = sqrt(abs(equilibrium.dot(vector, dual))), float(equilibrium.dot(self._start.heading, dual))
        return _Chord(vector, length, advance, float(np.arccos(np.clip(advance / length, -1, 1))))

    def _turn_excess(self, chord: _Chord, plastic: bool) -> float:
        """The step over the ideal one, by the path's curvature."""
        excess = chord.angle / _IDEAL_TURN
        if chord.angle <= (_SHARP_PLASTIC_TURN if plastic else _SHARP_TURN):
            drift = _IDEAL_DRIFT * _PLASTIC_DRIFT if plastic else _IDEAL_DRIFT
            excess = min(excess, np.sqrt(np.sin(chord.angle) * chord.length / (drift * self._distance)))
        known = not plastic and _elastic_reach(self._leg, self._start) > 0
        return excess / (self._pace * _ELASTIC_PACE if known else self._pace)

    def _passes_foot(self, trial: State, rising: bool) -> bool:
        """Whether a step passes the foot of a stable branch, as where a buckled plate turns flat again.

        The path itself would lead on up the mirror branch or the unstable flat one, away from the target.
        """
        before = self._before
        if not before.stable or self._leg.equilibrium.convex:
            return False
        if trial.stable:
            return not rising
        unloading = self._leg.sign * before.load_factor < 0
        return unloading and not self._leg.controls.has_yielded(before)

    def _peak_fraction(self, after: Position, chord: _Chord) -> float | None:
        """Where along the step the load peaks, or None if one of its ends is as high."""
        if self.size <= _PEAK_STEP * self._resolution:
            return None
        sign = self._leg.sign
        ends = sign * self._before.load_factor, sign * after.state.load_factor
        slopes = sign * chord.length * self._start.heading[-1], sign * chord.length * after.heading[-1]
        place, height = _hermite_peak(*ends, *slopes)
        accuracy = PEAK_ACCURACY * max(abs(height), 1e-3 * self._distance)
        if after.state.negative_inertia > 1 and height - ends[0] > 10 * accuracy:
            return 0.5 * place  # a bifurcation may lie before the peak
        return None if height - max(ends) < accuracy else float(np.clip(place, 0.05, 0.95))

    def _instability_fraction(self, trial: State, chord: _Chord) -> float | Bifurcate:
        """Where to end the step so that it stops just short of the loss of stability, unless it starts there."""
        before, resolution = self._before, self._resolution
        mode = self._leg.equilibrium.critical_mode(before.tangent, trial.tangent)
        singular = 0.5 if mode is None else min(mode.fraction, 1.0)
        load_factor, yielded = before.load_factor + singular * chord.vector[-1], self._leg.controls.has_yielded(before)
        # A plastic tangent jumps as points unload, so closing in along a flat path is slow, and tells nothing more.
        flat = yielded and abs(chord.vector[-1]) < PEAK_ACCURACY * abs(before.load_factor)
        if singular * chord.advance < resolution or self.size < resolution or flat:
            return Bifurcate(load_factor, None if mode is None else mode.shape)
        # Shorter steps may slip past, since a trace of the mode unloads some points and so stiffens the plate.
        if yielded and mode is not None and self._is_across_path(mode.shape):
            self._near_bifurcation = load_factor
        self._overshoots += 1
        fraction = singular - 0.5 * resolution / chord.advance
        if self._overshoots > 1:
            fraction = min(fraction, _MOST_KEPT_UNSTABLE)
        self._to_instability = chord.advance * (1 - fraction) + resolution
        return fraction

    def _is_across_path(self, shape: Array) -> bool:
        equilibrium = self._leg.equilibrium
        mode, movement = np.append(shape, 0.0), np.append(self._start.heading[:-1], 0.0)
        lengths = equilibrium.length(mode) * equilibrium.length(movement)
        return abs(equilibrium.inner(mode, movement)) < _ACROSS_PATH * lengths

    def _next_size(self, after: Position, excess: float, passed_peak: bool) -> float:
        if self._to_instability:
            return self._to_instability
        leg, trial = self._leg, after.state
        most = _SLOW_GROWTH if len(trial.residuals) > _MANY_TANGENTS else _MOST_GROWTH
        if self._has_diverged:
            most = min(most, 1.0)
        size = self.size * min(1 / max(excess, 1 / _MOST_GROWTH), most)
        if passed_peak:  # the step was cut to find the peak, and need not stay so short
            size = max(size, self._start.size / 2)
        longest = leg.controls.longest_step * leg.controls.pace(trial) * max(leg.distance(trial), leg.controls.scale)
        return min(size, max(longest, _elastic_reach(leg, after)))
