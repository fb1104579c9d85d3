from functools import partial

import numpy as np
import pytest
from plates import E, plate

from fem.materials.plasticity import TO_COMPONENTS, return_plane_stress, return_uniaxial
from fem.materials.section_law import layers
from platemodel.arrays import von_mises
from platemodel.case.steel import Hardening
from platemodel.case.structure_tables import Material
from platemodel.problem.plate import Problem

MATERIALS = [
    Material(fy=300, hardening=0),
    Material(fy=300, hardening=5000),
    Material(fy=300, curve=[(0, 300), (0.001, 300), (0.0015, 420), (0.01, 430)]),
]


@pytest.mark.parametrize("material", MATERIALS)
@pytest.mark.parametrize("components", [1, 3])
def test_the_return_lands_on_the_yield_surface_with_its_own_derivative(material, components):
    random, hardening = np.random.default_rng(components), Hardening.of(material)
    moduli = np.array([[E / 1.4], [3 * E / 2.6], [3 * E / 2.6]] if components == 3 else [[E]])
    flow, size = return_plane_stress if components == 3 else return_uniaxial, partial(np.linalg.norm, axis=0)
    accumulated = random.uniform(0, 0.002, 300)
    trial = random.standard_normal((components, 300))
    trial *= hardening(accumulated)[0] * np.exp(random.uniform(0.01, 4, 300)) / size(trial)

    result = flow(trial, accumulated, moduli, hardening)
    strain = result.multiplier * result.stress
    assert result.multiplier.min() > 0
    np.testing.assert_allclose(size(result.stress), hardening(accumulated + size(strain))[0], rtol=1e-10)
    np.testing.assert_allclose(result.stress + moduli * strain, trial, atol=1e-7)
    nudge = 1e-9 * random.standard_normal(trial.shape)
    ahead, behind = (flow(trial + s * moduli * nudge, accumulated, moduli, hardening).stress for s in (1, -1))
    np.testing.assert_allclose((ahead - behind) / 2, np.einsum("ijp,jp->ip", result.tangent(), nudge), atol=2e-9)


def test_the_components_hold_the_von_mises_stress_and_uncouple_the_elasticity():
    x, y, shear = stress = np.random.default_rng(0).standard_normal((3, 20))
    np.testing.assert_allclose(von_mises(stress.T) ** 2, x * x - x * y + y * y + 3 * shear * shear)
    np.testing.assert_allclose(np.linalg.norm(TO_COMPONENTS @ stress, axis=0), von_mises(stress.T))
    moduli = TO_COMPONENTS @ Problem.rectangle(plate()).elasticity @ TO_COMPONENTS.T
    np.testing.assert_allclose(moduli, np.diag([E / 1.4, 3 * E / 2.6, 3 * E / 2.6]), atol=1e-9 * E)


@pytest.mark.parametrize("cells", [1, 2, 4])
def test_the_layers_give_the_elastic_and_the_plastic_moment(cells):
    levels, thicknesses = layers(cells)
    assert [thicknesses.sum(), thicknesses @ levels**2, thicknesses @ np.abs(levels)] == pytest.approx(
        [1, 1 / 12, 1 / 4]
    )
