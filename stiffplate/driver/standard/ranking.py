"""Which combinations are worth tracing on the first mesh, so that the worst is found without tracing them all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import inf

import numpy as np

from platemodel.arrays import Array
from stiffplate.driver.standard.combinations import Combination, MirrorImages
from stiffplate.driver.standard.shapes import FirstMesh, Shape

# So many of the modes that lie close to the lowest of a group are traced. Where there is only one group, all are.
_CLOSE_MODES = 2
# Whether a shape should lead is left to the sensitivities if it buckles at over so many times the ultimate load.
_NEAR = 12.0
# A combination is followed up if its strength lies within this factor of the least.
_RIVALS = 1.05
# A close mode that buckles within the first factor of the ultimate load may be harmful with just one pair of signs. So
# all four are traced, unless the two signs of the first combination differ by more than the second factor.
_INTERACTS, _RIVAL_STARTS = 2.0, 1.15
# A combination is traced if the sensitivities promise a strength below this fraction of the least so far.
_PROMISE, _MOST_ROUNDS = 0.995, 3


@dataclass(frozen=True, eq=False)
class Traced:
    """A combination's path on a coarse mesh."""

    answer: float | None
    """The ultimate load factor, or in an elastic analysis w_max. None if the path gave neither."""
    strength: float
    """Least for the worst."""
    mechanism: Array | None = None
    """The last movement before the ultimate load, scaled so that `[load]` does unit work on it."""
    carried: float = 0.0
    """The highest load factor of a search for collapse that stalled, which its ultimate load cannot be below."""


Trace = Callable[[Sequence[Combination]], list[Traced]]


def sensitivities(mesh: FirstMesh, mechanism: Array, shapes: Sequence[Shape]) -> dict[Shape, float]:
    """Return the fraction of the ultimate load that adding each shape would cost, to first order.

    An imperfection turns the membrane forces into transverse ones, and those work on the mechanism beside the load.
    """
    state = mesh.states[0]
    forces = state.geometric @ mechanism / state.load_factor
    return {shape: float(forces @ shape.vector) for shape in shapes}


def predicted(strength: float, losses: dict[Shape, float], traced: Combination, other: Combination) -> float:
    """Return the strength of another combination, from that of a traced one and its sensitivities."""
    before, after = (sum(factor * losses[shape] for factor, shape in each.terms) for each in (traced, other))
    return strength * float(np.exp(np.clip(before - after, -1, 1)))


def _factor(signed: tuple[Shape, int]) -> float:
    return abs(signed[0].buckling_factor or inf)


class Ranking:
    """Traces both signs of a first combination, then each shape in the lead, then what these paths point to.

    A further shape can also strengthen a structure, by turning it away from the mode in which it is weakest. So each
    kind is tried alone, close modes with only one other shape, and the worst combination without each of its own.
    """

    def __init__(self, mesh: FirstMesh, shapes: Sequence[Shape], trace: Trace) -> None:
        self._mesh, self._shapes, self._trace, self._images = mesh, shapes, trace, MirrorImages(mesh)
        self._groups = {shape.group: [each for each in shapes if each.group == shape.group] for shape in shapes}
        self._traced: dict[Combination, Traced] = {}

    def run(self) -> dict[Combination, Traced]:
        """Return all the combinations that were traced."""
        firsts = [shapes[0] for shapes in self._groups.values()]
        starts = [Combination(tuple((each, sign) for each in firsts), firsts[0].group) for sign in (1, -1)]
        self._add(starts)
        starts = sorted((each for each in starts if each in self._traced), key=self._strength)
        leading = [
            start.led_by(*each) for start in self._rivals(starts) for each in start.signed if self._is_near(each[0])
        ]
        close = list(self._close_modes(self._rivals(starts, _RIVAL_STARTS) or starts[:1]))
        leading += [starts[0], *self._other_kinds(starts[0]), *close]
        self._add(leading)
        alone = [Combination(((each, sign),), each.group) for each in firsts if self._is_near(each) for sign in (1, -1)]
        self._add(alone)
        self._add([each for single in self._rivals(alone) for each in self._accompanied(single)])
        turned = [each.turned(each.terms[0][1]) for each in self._rivals(close)]
        self._add([*turned, self._first_pair(starts[0])])
        self._add([self._best_of_each_group([*leading, *turned])])
        for _ in range(_MOST_ROUNDS):
            worst = min(self._traced, key=self._strength)
            fewer = [worst.without(shape) for _, shape in worst.terms[1:]]
            swapped = [worst.led_by(*each) for each in worst.signed if self._is_near(each[0])]
            if not self._add([*fewer, *swapped, *self._promising()]):
                break
        return self._traced

    def _add(self, combinations: Sequence[Combination]) -> bool:
        """Trace those that are new, and return whether there were any."""
        new = self._images.distinct(combinations, list(self._traced))
        self._traced.update(zip(new, self._trace(new), strict=True))
        return bool(new)

    def _strength(self, combination: Combination) -> float:
        """A path without an answer is no guide. The search refines it in any case."""
        twin = self._images.twin_of(combination, list(self._traced))
        return inf if twin is None else self._traced[twin].strength or inf

    def _rivals(self, combinations: Sequence[Combination], within: float = _RIVALS) -> list[Combination]:
        """Return those that are nearly as bad as the worst so far."""
        least = min(map(self._strength, self._traced))
        return [each for each in combinations if self._strength(each) <= within * least]

    def _is_near(self, shape: Shape, within: float = _NEAR) -> bool:
        """Return whether a shape's buckling load is near enough to the highest load reached to make it matter."""
        targets = np.abs(self._mesh.problem.targets)
        reached = min(map(self._strength, self._traced)) if np.isinf(targets).any() else targets.max()
        return abs(shape.buckling_factor or 0.0) <= within * reached

    def _work(self, shape: Shape) -> float:
        """Return the work of the load's stress on a shape at its full size."""
        return float(shape.vector @ (self._mesh.states[0].geometric @ shape.vector))

    def _accompanied(self, single: Combination) -> Iterator[Combination]:
        """Yield a single shape with one of each other group in turn: that on which the stress does most work."""
        for group, shapes in self._groups.items():
            if group != single.leader and self._is_near(shape := max(shapes, key=self._work)):
                yield from (single.having(shape, sign) for sign in (1, -1))

    def _other_kinds(self, start: Combination) -> Iterator[Combination]:
        """Yield in the lead the further kinds of a group, such as a member's bow about its other axis."""
        for _, *others in self._groups.values():
            yield from (start.led_by(each, sign) for each in others if each.lowest for sign in (1, -1))

    def _close_modes(self, starts: Sequence[Combination]) -> Iterator[Combination]:
        """Yield in the lead those close modes on which the stress does most work, each in the sense of the load."""
        state, force = self._mesh.states[0], self._mesh.free.stiffness @ self._mesh.states[0].displacement
        most = _CLOSE_MODES if len(self._groups) > 1 else None
        for _, *others in self._groups.values():
            close = [each for each in others if not each.lowest and self._is_near(each)]
            close.sort(key=self._work, reverse=True)
            mixed = [each for each in close if each.mixed]
            for shape in [each for each in close if each not in mixed][:most] + mixed[:1]:
                sign = 1 if force @ shape.vector > -1e-6 * force @ state.displacement else -1
                interacts = self._is_near(shape, _INTERACTS) and len(self._groups) > 1
                signs = (sign,) if shape.local and not interacts else (sign, -sign)
                for start, each in product(starts if interacts else starts[:1], signs):
                    rest = sorted((other for other in start.signed if other[0].group != shape.group), key=_factor)
                    yield Combination(((shape, each), *rest[:1]), shape.group)

    @staticmethod
    def _first_pair(start: Combination) -> Combination:
        """Return the two shapes that buckle first by themselves."""
        first = sorted(start.signed, key=_factor)[:2]
        signed = tuple(each for each in start.signed if each in first)
        return Combination(signed, signed[0][0].group)

    def _best_of_each_group(self, leading: Sequence[Combination]) -> Combination:
        """Return the worst combination so far, with the shape of each other group that was the worst in the lead."""
        combined = min(leading, key=self._strength)
        for group in {each.leader for each in leading} - {combined.leader}:
            worst = min((each for each in leading if each.leader == group), key=self._strength)
            shape, sign = next(each for each in worst.signed if each[0].group == group)
            combined = combined if shape in dict(combined.signed) else combined.having(shape, sign)
        return combined

    def _promising(self) -> Iterator[Combination]:
        """Yield the combination that any path's sensitivities make the worst. Without those, each sign is turned."""
        worst = min(self._traced, key=self._strength)
        if self._traced[worst].mechanism is None:
            yield from (worst.turned(shape) for shape, _ in worst.signed)
        found = []
        for combination, traced in self._traced.items():
            if traced.mechanism is not None:
                losses = sensitivities(self._mesh, traced.mechanism, self._shapes)
                other = self._steepest(combination, losses)
                if self._images.twin_of(other, list(self._traced)) is None:
                    found.append((predicted(traced.strength, losses, combination, other), other))
        strength, other = min(found, key=lambda each: each[0], default=(inf, worst))
        if strength < _PROMISE * self._strength(worst):
            yield other

    def _steepest(self, combination: Combination, losses: dict[Shape, float]) -> Combination:
        """Return the combination with the greatest loss. A shape gives way only to one that is clearly worse."""
        for present, sign in combination.signed:
            shape = max(self._groups[present.group], key=lambda each: abs(losses[each]))
            if abs(losses[shape]) > sign * losses[present] + (1 - _PROMISE) / 2:
                combination = combination.having(shape, 1 if losses[shape] > 0 else -1)
        return combination.led_by(*max(combination.signed, key=lambda each: each[1] * losses[each[0]]))
