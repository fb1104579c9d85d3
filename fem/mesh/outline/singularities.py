"""The points at which stress is singular, and how strongly.

Near such a point stress varies as r^(exponent - 1), and a mesh whose smallest element there has the size h leaves an
error of the order h^(2 exponent) in energy. The exponents only steer the grading, so that close lower bounds serve.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem.mesh.lines import CURVED_KINK, STRAIGHT_KINK
from fem.mesh.outline.outline import Outline, Segment
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Edge

# Angles within this of a straight or right angle count as one.
_NEAR = STRAIGHT_KINK


@dataclass(frozen=True)
class Singularity:
    point: complex
    exponent: float
    supported: bool
    """Whether the deflection is zero there."""
    strong: bool
    """Whether it dwarfs a coarse mesh's other errors, as a corner between simple supports does."""


@dataclass(frozen=True)
class _Ray:
    angle: float
    kind: str
    """The kind of support, or "line" for a stiffener or inner support, which at close range acts as a rigid line."""
    edge: Edge
    beams: frozenset[int]
    curvature: float
    """Positive if the ray bends anticlockwise."""
    void: int
    """1 if the plate ends on the anticlockwise side of this ray, -1 if on its clockwise side, and otherwise 0."""


def _conditions(segment: Segment, case: Case) -> Edge:
    names = {name.casefold() for name in segment.names}
    named = [edge for name, edge in case.named_edges.items() if name.casefold() in names]
    if named:
        return named[-1]
    return case.edge("all") if segment.place == "outer" else Edge(support="free")


def _bending(first: str, second: str, angle: float) -> float:
    """Return the least exponent of a wedge between two kinds of edge; infinite if w is smooth enough."""
    kinds = {first, second}
    if kinds <= {"simple", "symmetry"}:
        # The plate's equation splits into two of Laplace's, so w = r^n sin(n theta) or r^(2 - n) sin(n theta).
        waves = np.arange(1, 5) - (0.5 if len(kinds) == 2 else 0.0)
        waves = waves[abs(waves * np.pi - angle) > _NEAR]
        exponent = float(abs(waves * np.pi / angle - 1).min())
        return exponent if exponent < 0.95 else np.inf
    if len(kinds) == 1:
        if angle > np.pi + _NEAR:
            # From 1 on a straight edge, through 0.544 at three right angles, to a crack's 1/2.
            return 0.5 + 0.5 * max(2 - angle / np.pi, 0) ** 3.5
        return 1.0 if first == "line" and 0.7 * np.pi < angle < np.pi - _NEAR else np.inf
    if angle > np.pi / 2 + _NEAR:
        return max(np.pi / (2 * angle), 0.5 if "line" in kinds else 0.0)
    return 1.0 if angle > 0.4 * np.pi and "free" in kinds and kinds & {"clamped", "line"} else np.inf


def _exponent(first: _Ray, second: _Ray, angle: float) -> float:
    if (first.curvature or second.curvature) and abs(angle - np.pi) < CURVED_KINK:
        angle = np.pi
    exponent = _bending(first.kind, second.kind, angle)
    in_plane = {first.edge.in_plane, second.edge.in_plane}
    if abs(angle - np.pi) <= _NEAR and (len(in_plane) == 2 or first.beams != second.beams):
        return min(exponent, 0.5)
    jump = abs(first.curvature + second.curvature) > 0.2 * max(abs(first.curvature), abs(second.curvature))
    if angle == np.pi and jump and first.kind != "free":
        # Not singular, but the plate's curvature jumps with the line's, which elements that share a vertex cannot do.
        return min(exponent, 0.75)
    if in_plane == {"fixed", "free"} and angle > np.pi / 3:
        return min(exponent, 0.75)
    return exponent


def _sectors(rays: list[_Ray]) -> Iterator[tuple[_Ray, _Ray, float]]:
    """Yield the wedges of plate round a point, each as its two rays and its angle."""

    def bearing(ray: _Ray) -> float:
        # A line that is tangent to the boundary has to sort on the plate's side of it.
        return (ray.angle + ray.void * _NEAR / 2) % (2 * np.pi)

    ordered = sorted(rays, key=bearing)
    for first, second in pairwise([*ordered, ordered[0]]):
        angle = (bearing(second) - bearing(first)) % (2 * np.pi) + (first.void - second.void) * _NEAR / 2
        if first.void != 1 and (first is second or angle > _NEAR):
            yield first, second, 2 * np.pi if first is second else angle


def singularities(outline: Outline, case: Case) -> list[Singularity]:
    """Find the singular points of an outline: its corners, and the places where supports change or stiffeners end."""
    rays: dict[complex, list[_Ray]] = defaultdict(list)
    for segment in outline.segments:
        edge, inside = _conditions(segment, case), segment.place == "inside"
        if inside and edge.support == "free" and not segment.beams:
            continue
        kind = "line" if inside or (segment.beams and edge.support == "free") else edge.support
        for point, t, sense in ((segment.start, 0.0, 1), (segment.end, 1.0, -1)):
            here, next_ = sense * segment.curve.velocity([t, t + sense * 1e-4])
            curvature = round(float(np.angle(next_ / here)), 12) / (1e-4 * abs(here))
            rays[point].append(
                _Ray(float(np.angle(here)), kind, edge, segment.beams, curvature, 0 if inside else -sense)
            )

    found = []
    for point, around in rays.items():
        exponent = min((_exponent(*sector) for sector in _sectors(around)), default=np.inf)
        if np.isfinite(exponent):
            supported = any(ray.edge.support in ("simple", "clamped") for ray in around)
            strong = all(ray.kind in ("simple", "symmetry") for ray in around)
            found.append(Singularity(point, exponent, supported, strong))
    return found
