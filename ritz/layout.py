"""Where one direction is cut into pieces, and the degree of each piece at every level."""

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, log10, pi, sqrt

from platemodel.problem.plate import Problem
from ritz.scope import ends, static
from ritz.waves import Wave, panels

SAME = 1e-7
"""Lines closer than this fraction of the side share a break. Each still acts at its own place."""

MOST_HALF_WAVES = 8
LAYER_RATIO = 0.2


def raised(degree: int, levels: int) -> int:
    """Return a degree raised by this number of levels.

    Each level adds at least an even and an odd function, and at least a quarter, so that algebraic errors contract too.
    """
    for _ in range(levels):
        degree += max(2, ceil(degree / 4))
    return degree


@dataclass(frozen=True)
class Grading:
    """Ever thinner layers on one side of a break, one more at each level, so that the error falls geometrically."""

    place: float
    width: float
    """The width of the first layer, with the sign of the side that it lies on."""
    first_level: int
    degree: int
    """The degree of a new layer. It rises by `growth` at each later level."""
    growth: float


@dataclass(frozen=True)
class Layout:
    """The pieces of one direction, their first degrees and their gradings. Lengths are fractions of the side."""

    breaks: tuple[float, ...]
    degrees: tuple[int, ...]
    gradings: tuple[Grading, ...]

    def at(self, level: int) -> tuple[tuple[float, ...], tuple[int, ...]]:
        """Return the breaks and degrees of a level."""
        breaks, degrees = list(self.breaks), [raised(degree, level) for degree in self.degrees]
        for grading in self.gradings:
            for layer, age in enumerate(range(level - grading.first_level, -1, -1)):
                width = grading.width * LAYER_RATIO**layer
                if abs(width) > 10 * SAME:
                    index = bisect(breaks, grading.place + width)
                    breaks.insert(index, grading.place + width)
                    degrees.insert(index - (width > 0), grading.degree + ceil(grading.growth * age))
        return tuple(breaks), tuple(degrees)

    def shared(self, functions: int) -> tuple[int, ...]:
        """Return degrees that hold this number of functions beyond the cubics, in proportion to the first level's."""
        degrees = [3] * len(self.degrees)
        for _ in range(functions):
            degrees[min(range(len(degrees)), key=lambda piece: (degrees[piece] - 2) / (self.degrees[piece] - 2))] += 1
        return tuple(degrees)


def layout(problem: Problem, axis: int, waves: Sequence[Wave], symmetric: bool) -> Layout:
    """Cut an axis into pieces, with degrees that resolve the forecast waves."""
    lengths = problem.a, problem.b
    length = lengths[axis]
    breaks = _breaks(problem, axis, waves)
    # Beside an edge or a stiffener, a wave along it dies out over its own length.
    stretch = float(problem.rigidities[1 - axis, 1 - axis] / problem.rigidities[axis, axis]) ** 0.25
    decay = max(max(wave.numbers[axis], stretch * wave.numbers[1 - axis], wave.decays[axis]) for wave in waves)
    margin = min(max(log10(1e-3 / problem.tolerance), 0), 3)
    # Stresses converge later than energies, and large deflection draws them towards the edges.
    for_stress = 3 if problem.nonlinear else 2 if static(problem) else 0
    counts = []
    for low, high in pairwise(breaks):
        width = high - low
        count = min(decay * width / pi, 0.55 * sqrt(decay * width))
        for wave in waves:
            start, end = wave.window[axis]
            if start < high and low < end:
                count = max(count, wave.numbers[axis] * min(width, 2 * (end - start)) / pi)
        counts.append(round(count, 9))
    if symmetric:
        counts = [max(both) for both in zip(counts, reversed(counts), strict=True)]

    cuts, degrees = [0.0], []
    for (low, high), count in zip(pairwise(breaks), counts, strict=True):
        parts = 1 if problem.case.analysis.terms else ceil(count / MOST_HALF_WAVES) or 1
        cuts += [(high - (high - low) * left / parts) / length for left in reversed(range(parts))]
        # A sine needs pi/2 degrees to a half-wave before its Legendre series starts to converge.
        each = count / parts
        spare = margin * min(1, sqrt(each)) + for_stress * min(1, (high - low) / parts / min(lengths))
        degrees += [max(4, ceil(2.9 + pi / 2 * each + 1.3 * sqrt(each) + spare))] * parts
    return Layout(tuple(cuts), tuple(degrees), tuple(_gradings(problem, axis, cuts)))


def _gradings(problem: Problem, axis: int, cuts: Sequence[float]) -> Iterator[Grading]:
    length = (problem.a, problem.b)[axis]
    reach = max(high - low for low, high in panels(problem, 1 - axis)) / length
    kinks = _twist_kinks(problem, axis)
    for low, high in pairwise(cuts):
        for place, sign in ((low, 1), (high, -1)):
            width = sign * min(high - low, reach)
            if place in (0, 1) and _singular(problem, axis, int(place)):
                yield Grading(place, LAYER_RATIO * width, 0, 5, 1.5)
            elif levels := [level for kink, level in kinks.items() if abs(place - kink / length) <= SAME]:
                yield Grading(place, 0.02 * width, min(levels), 3, 0.5)


def _twist_kinks(problem: Problem, axis: int) -> dict[float, int]:
    """Map each point of an axis where a stiffener's torque jumps to the level at which its thin layers start.

    The torque jumps at a crossing and at a clamped edge. The rate of twist is w_xy, which the series keeps continuous,
    and zero on a clamped edge. Without thin layers there, the error falls only as the square of the degree.
    """
    if not problem.beams:
        return {}
    twisting = {beam.axis for beam in problem.beams if beam.section.torsion_constant and not beam.section.web_spring}
    running = {beam.axis for beam in problem.beams}
    clamped = [[edge.support == "clamped" for edge in ends(problem, along)] for along in (0, 1)]
    crossing = [beam.position for beam in problem.beams if beam.axis != axis]
    places: dict[float, int] = {}
    if 1 - axis in twisting and any(clamped[1 - axis]):
        places |= dict.fromkeys(crossing, 2)
    if twisting and len(running) == 2:
        places |= dict.fromkeys(crossing, 1)
    if axis in twisting:
        places |= {end * (problem.a, problem.b)[axis]: 1 for end in (0, 1) if clamped[axis][end]}
    return places


def _singular(problem: Problem, axis: int, end: int) -> bool:
    """Return whether stress is singular, or nearly so, at a corner of this end."""
    edge = ends(problem, axis)[end]
    for other in ends(problem, 1 - axis):
        if {edge.support, other.support} == {"clamped", "free"}:
            return True
        if (edge.in_plane == "fixed") != (other.in_plane == "fixed") and problem.needs_in_plane:
            return True
    return False


def _breaks(problem: Problem, axis: int, waves: Sequence[Wave]) -> list[float]:
    """Return an axis's breaks: the lines where the answer is not smooth, and a few more.

    The further breaks make pieces that widen away from small patches and narrow buckles.
    """
    length = (problem.a, problem.b)[axis]
    spans = panels(problem, axis)
    breaks = [0.0, *(low for low, _ in spans[1:]), length]
    if problem.residual is not None:
        _insert(breaks, problem.residual.jumps(axis).tolist(), SAME * length)
    foci = []
    if static(problem):
        for patch in (patch for load in problem.loads for patch in load.patches):
            centre, half = patch.centre[axis], patch.size[axis] / 2
            _insert(breaks, (centre - half, centre + half), SAME * length)
            foci.append((centre - half, centre + half, max(2 * min(patch.size), 10 * SAME * length)))
    if problem.case.analysis.terms is None:
        for start, end in sorted({wave.window[axis] for wave in waves}):
            if any(low <= start and end <= high and 7 * (end - start) < high - low for low, high in spans):
                foci.append((start, end, end - start))
        for start, end, distance in foci:
            while distance < length:
                _insert(breaks, (start - distance, end + distance), 0.7 * distance)
                distance *= 4
    return breaks


def _insert(breaks: list[float], places: Iterable[float], clearance: float) -> None:
    for place in places:
        index = bisect(breaks, place)
        if 0 < index < len(breaks) and min(place - breaks[index - 1], breaks[index] - place) > clearance:
            breaks.insert(index, place)
