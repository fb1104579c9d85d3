"""The continuation on structures of two unknowns, whose paths are known in closed form."""

from itertools import islice

import numpy as np
import pytest

from platemodel.response import ElasticResponse
from stiffplate.linalg.serial import SerialBackend
from stiffplate.nonlinear.continuation import Continuation
from stiffplate.nonlinear.equilibrium import Equilibrium
from stiffplate.nonlinear.leg import Controls
from stiffplate.nonlinear.newton import Accuracy, Newton


class Springs:
    def __init__(self, force, tangent):
        self.force, self.tangent = force, tangent

    def respond(self, displacement, history):
        return ElasticResponse(np.array(self.force(*displacement)), lambda: np.array(self.tangent(*displacement)))


def follow(structure, load, target, tolerance=1e-9):
    backend, stiffness = SerialBackend(), np.array(structure.tangent(0.0, 0.0))
    elastic = backend.factorise(stiffness)
    equilibrium = Equilibrium(backend, structure, stiffness, elastic, np.zeros(2), np.array(load), convex=False)
    newton = Newton(equilibrium, Accuracy(tolerance, lambda u: np.abs(u).max(), 1e-12))
    controls = Controls(target, 1.0, 1.0, lambda u: u[np.abs(u).argmax()], lambda _: 0.0)
    return list(islice(Continuation(newton, controls, newton.load_control(np.zeros(3), {}, 1.0), target), 500))


def test_snap_back_of_a_truss_behind_a_soft_spring():
    """The shallow truss carries u (u - 1) (u - 2), with limit loads of +-2 / sqrt(27)."""
    structure = Springs(
        lambda u, v: (u * (u - 1) * (u - 2) + 0.4 * (u - v), 0.4 * (v - u)),
        lambda u, v: ((3 * u * u - 6 * u + 2.4, -0.4), (-0.4, 0.4)),
    )
    steps = follow(structure, (0.0, 1.0), 1.0)
    u, v, load = np.array([step.state.point for step in steps]).T
    np.testing.assert_allclose(load, u * (u - 1) * (u - 2), atol=1e-8)
    assert np.all(np.diff(u) > 0)
    assert np.any(np.diff(v) < 0)
    assert load[u < 1].max() == pytest.approx(2 / np.sqrt(27), rel=1e-4)
    assert load.min() < -0.35
    assert load[-1] == 1.0
    assert sum(step.passed_peak for step in steps) == 1
    assert [step.state.negative_inertia for step in steps] == list((3 * u * u - 6 * u + 2 < 0).astype(int))


def column(quartic, flaw=0.0):
    """Energy (u - w^2 / 2)^2 / 2 + w^2 / 2 + quartic w^4 / 4 - flaw w: a load of 1 + quartic w^2 after buckling."""
    return Springs(
        lambda u, w: (u - w * w / 2, -w * (u - w * w / 2) + w + quartic * w**3 - flaw),
        lambda u, w: ((1.0, -w), (-w, 1 - u + 1.5 * w * w + 3 * quartic * w * w)),
    )


@pytest.mark.parametrize("target", [1.0005, 2.0, 30.0])
def test_a_bifurcation_is_located_and_its_stable_branch_followed(target):
    steps = follow(column(1.0), (1.0, 0.0), target)
    (branch,) = [step for step in steps if step.bifurcation is not None]
    assert branch.bifurcation == pytest.approx(1, rel=1e-6)
    assert branch.stable_bifurcation
    assert steps[-1].state.point[1:] == pytest.approx([np.sqrt(target - 1), target], rel=1e-4)
    assert not any(step.state.negative_inertia for step in steps)


@pytest.mark.parametrize("flaw", [1e-2, -1e-4, 1e-6, -1e-8])
def test_a_tiny_imperfection_is_not_stepped_over(flaw):
    steps = follow(column(1.0, flaw), (1.0, 0.0), 5.0)
    assert steps[-1].state.point[1] == pytest.approx(np.sign(flaw) * 2, rel=1e-3)


def test_a_path_lands_on_its_target_to_the_last_digit_in_one_step():
    for target in np.random.default_rng(0).uniform(0.5, 4, 40):
        loads = np.array([step.state.load_factor for step in follow(column(1.0, 0.05), (1.0, 0.0), target)])
        assert loads[-1] == target
        assert loads[:-1].max() < target * (1 - 1e-9)


def test_newton_converges_quadratically(monkeypatch):
    monkeypatch.setattr(Newton, "_modified_newton", lambda _, here, *rest: here)
    sizes = max((step.state.residuals for step in follow(column(1.0, 0.05), (1.0, 0.0), 3.0, 1e-13)), key=len)
    sizes = np.array([size for size in sizes if 1e-14 < size < 0.05])
    assert len(sizes) >= 3
    assert np.log(sizes[-1] / sizes[-2]) / np.log(sizes[-2] / sizes[-3]) > 1.7
