"""What cannot be built, or contradicts itself, is refused before a solve."""

import pytest

from platemodel.errors import Unbuildable
from platemodel.problem.plate import Problem
from platemodel.review.impossible import require_buildable
from stiffplate import Case, CaseError, solve

TROUGH = {"shape": "trapezoid", "h": 250, "t": 6, "flange_width": 150, "base_width": 300}
TEE = {"shape": "tee", "h": 200, "t": 8, "flange_width": 160, "flange_thickness": 12}
FLAT, TUBE = {"shape": "flat", "h": 120, "t": 12}, {"shape": "tube", "h": 100, "t": 5}
FLANGES = {"top": {"width": 300, "t": 30}, "bottom": {"width": 300, "t": 30}}


def panel(*stiffeners, **tables):
    lines = [each if isinstance(each, dict) else {"y": each[0], "section": each[1]} for each in stiffeners]
    return Case(**{"plate": {"a": 2400, "b": 1200, "t": 10}, "load": {"compression_x": 100}} | tables, stiffeners=lines)


@pytest.mark.parametrize("model", ["auto", "beam", "shell"])
@pytest.mark.parametrize(
    "case",
    [
        panel((100, TROUGH)),
        panel((300, TROUGH), (500, TROUGH)),
        panel((300, TROUGH), (595, TROUGH)),
        panel((300, TROUGH | {"flange_width": 400}), (650, TROUGH | {"flange_width": 400})),
        panel((300, TROUGH), (420, FLAT)),
        panel((300, TEE), (450, TEE)),
        panel((300, TEE), (350, FLAT | {"h": 220})),
        panel((300, FLAT), (300, FLAT)),
        panel((300, TUBE), (380, TUBE)),
        panel((300, FLAT), {"start": (2000, 305), "end": (500, 305), "section": FLAT}),
        panel((1190, FLAT), flanges=FLANGES),
        panel((1150, TEE | {"h": 120}), flanges=FLANGES),
        panel((1150, TEE), edges={"top": "symmetry"}),
    ],
)
def test_sections_that_collide_or_miss_the_plate_are_refused(case, model):
    with pytest.raises(Unbuildable) as refusal:
        solve(case.replace({"analysis.model": model}))
    assert refusal.value.key.startswith("stiffeners.")


@pytest.mark.parametrize(
    "case",
    [
        panel((150, TROUGH), (450, TROUGH)),
        panel((300, TEE), (461, TEE)),
        panel((300, TEE), (350, FLAT)),
        panel((300, TEE), (420, TEE | {"h": 150})),
        panel((300, TROUGH), {"y": 400, "section": TROUGH, "side": "-z"}),
        panel((300, TROUGH), {"x": 1200, "section": TEE}),
        panel((1200, TROUGH), edges={"top": "symmetry"}),
        panel(*({"start": (x, 300), "end": (x + 1200, 300), "section": s} for x, s in ((0, FLAT), (1200, TEE)))),
        panel((1100, FLAT), {"x": 0, "section": FLAT, "side": "both"}, flanges=FLANGES),
    ],
)
def test_sections_that_come_close_or_cross_can_be_built(case):
    assert require_buildable(Problem.rectangle(case)) is None


def test_flanges_that_overlap_are_refused():
    with pytest.raises(CaseError, match="flanges"):
        solve(panel(plate={"a": 2400, "b": 25, "t": 2}, flanges=FLANGES))


@pytest.mark.parametrize("where", ["load", "dead_load"])
@pytest.mark.parametrize("sign", [1, -1])
def test_shear_against_a_moments_gradient_is_refused(where, sign):
    case = panel(load={"moment": (0, sign * 2.4e8)}, analysis={"type": "LA", "mesh_size": 600})
    with pytest.raises(CaseError, match="cancel") as refusal:
        solve(case.replace({f"{where}.shear": sign * 5}))
    assert refusal.value.key == f"{where}.shear"
    result = solve(case.replace({f"{where}.shear": -sign * 5}))
    assert result.shear_force == pytest.approx(-sign * (1e5 + 5 * 12000))
    assert result.statics.sections[0].carried.shear == pytest.approx(result.shear_force)
    assert "Shear force" in str(result)
