"""One leg of a load history, and a place on it: what the stepper, its controller and branch switching all use."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from platemodel.arrays import Array
from platemodel.response import History
from stiffplate.nonlinear.equilibrium import Equilibrium, State
from stiffplate.nonlinear.newton import Newton

RESOLUTION = 2e-4
"""The accuracy of a bifurcation's place, as a fraction of the distance from the origin."""
PEAK_ACCURACY = 5e-5
"""That with which a peak is located, relative to its load factor."""
# Load factors below this fraction of the expected ones are all alike.
_LEAST_SCALE = 1e-3


class Stuck(Exception):
    """The path cannot be followed any further. The message says why."""


@dataclass(frozen=True)
class Controls:
    scale: float
    """The order of the load factors to be expected."""
    step_scale: float
    thickness: float
    deflection: Callable[[Array], float]
    """The ordinate of largest size, with its sign."""
    deformation: Callable[[State], float]
    """The fraction of the deformation limit that a state has used."""
    yield_strain: float | None = None
    initial_plastic_strain: float = 0.0
    """That of the residual stress alone."""
    plastic_step_scale: float = 1.0
    """On top of `step_scale`, once something yields."""
    longest_step: float = 0.25
    """As a fraction of the distance from the origin."""
    first_step: float = 0.0
    """A change of the load factor over which the path is expected to be straight."""
    elastic_until: float = 0.0
    """The size of the load factor up to which the path is expected to be elastic and stable."""
    expected_peak: float | None = None
    """A load factor near which the path is expected to level off."""

    def pace(self, state: State) -> float:
        """The factor on the ideal step from a state."""
        return self.step_scale * (self.plastic_step_scale if state.plastic_strain else 1.0)

    def has_yielded(self, state: State) -> bool:
        return state.plastic_strain > self.initial_plastic_strain


@dataclass(eq=False)
class Position:
    """All that the next step depends on."""

    state: State
    heading: Array
    """The unit tangent."""
    size: float
    bend: Array | None = None
    """Half the path's second derivative, from the last step."""
    last_stable: State | None = None
    unstable_steps: int = 0
    earlier: History | None = None
    """The plastic state one step back, if that step ran along this branch."""
    last_length: float = 0.0
    """Of that step."""


@dataclass(frozen=True, eq=False)
class Step:
    """An accepted step: where it ends, and what happened on the way."""

    position: Position
    reached_deformation: bool = False
    snapped_from: float | None = None
    """The load factor at which the plate jumped to this state."""
    passed_peak: bool = False
    """The load peaks at this state or the one before, within `PEAK_ACCURACY`."""
    bifurcation: float | None = None
    """The load factor of a bifurcation at the state before. This one is on the new branch."""
    stable_bifurcation: bool = True
    near_bifurcation: float | None = None
    """The load factor at which a longer attempt lost stability in a mode that the yielded plate was not following."""

    @property
    def state(self) -> State:
        return self.position.state


@dataclass(frozen=True, eq=False)
class Leg:
    newton: Newton
    controls: Controls
    target: float
    """The load factor to reach, which may be infinite."""
    sign: float
    """+1 if the load factor has to rise to it, else -1."""

    @property
    def equilibrium(self) -> Equilibrium:
        return self.newton.equilibrium

    @property
    def least_scale(self) -> float:
        return _LEAST_SCALE * self.controls.scale

    def reaches_target(self, load_factor: float) -> bool:
        return self.sign * (load_factor - self.target) >= 0

    def distance(self, state: State) -> float:
        """From the origin. Steps and accuracies are fractions of it."""
        return max(self.equilibrium.length(state.point), self.least_scale)

    def position_at(self, state: State, size: float, chord: Array | None = None) -> Position:
        """Heading towards the target, or onwards along the `chord` that led to the state."""
        dot, dual = self.equilibrium.dot, self.equilibrium.dual(state.rate)
        forward = self.sign if chord is None else np.sign(dot(chord, dual))
        return Position(state, forward * state.rate / np.sqrt(abs(dot(state.rate, dual))), size)
