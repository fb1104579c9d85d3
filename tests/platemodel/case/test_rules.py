"""Each mistake in a case is refused under its dotted key, and each likely one is warned about."""

import itertools
import math

import numpy as np
import pytest

import stiffplate
from platemodel.problem.defaults import filled
from platemodel.problem.plate import Problem
from platemodel.review.notices import case_notices, problem_notices
from stiffplate import Case, CaseError, Load, Plate

BASE = Case(plate=Plate(a=2000, b=1000, t=10), load=Load(compression_x=100))
HOLE = {"centre": [500, 500], "diameter": 200}
PLASTIC = {"analysis.type": "MNA", "material.fy": 235}


def section(**sizes):
    return {"stiffeners.0": {"y": 500, "section": {"h": 100, "t": 10} | sizes}}


MISTAKES = [
    ({"plate.t": -1}, "plate.t", "greater than 0"),
    ({"plate.t": math.nan}, "plate.t", "nan"),
    ({"plate.t": True}, "plate.t", "not true"),
    ({"plate.t": "12"}, "plate.t", "without quotes"),
    ({"plate.t": 1e200}, "plate.t", "limit"),
    ({"plate.t": None}, "plate.t", "required"),
    ({"plate.b": None}, "plate.b", "required"),
    ({"plate.thickness": 10}, "plate.thickness", "did you mean t?"),
    ({"plate.fy": 235}, "plate.fy", "material has it"),
    ({"load.compresion_x": 1}, "load.compresion_x", "did you mean compression_x?"),
    ({"load.compresion_x": None}, "load.compresion_x", "unknown key"),
    ({"stiffener.y": 1}, "stiffener", "did you mean stiffeners?"),
    ({"load.compression_x": [1, 2, 3]}, "load.compression_x", "list of two"),
    ({"load.compression_x": [1, math.inf]}, "load.compression_x", "finite"),
    ({"load.compression_x": 0}, "load", "no load"),
    ({"format": 2, "novelty": 1}, "format", "upgrade"),
    ({"plate.mesh": "a.msh"}, "plate.a", "plate.mesh"),
    ({"plate.rigidities": {"Dx": 4, "Dy": 1, "D1": -2, "Dxy": 1}}, "plate.rigidities.D1", "sqrt(Dx Dy) = 2"),
    ({"plate.holes": [HOLE | {"centre": [50, 500]}]}, "plate.holes.0", "outside"),
    ({"plate.holes": [HOLE | {"centre": [100, 500]}]}, "plate.holes.0", "touches"),
    ({"plate.holes": [HOLE, {"centre": [650, 500], "size": [120, 50]}]}, "plate.holes.1", "overlaps"),
    ({"plate.holes": [HOLE | {"size": [1, 1]}]}, "plate.holes.0", "either"),
    ({"plate.holes": [HOLE | {"corner_radius": 5}]}, "plate.holes.0.corner_radius", "rectangular"),
    ({"plate.holes": [HOLE], "probes.p": [550, 550]}, "probes.p", "plate.holes.0"),
    (
        {"plate.holes": [HOLE], "load.patches.0": {"centre": [620, 500], "size": [50, 50], "force": 1}},
        "load.patches.0",
        "hole",
    ),
    ({"probes.p": [2001, 0]}, "probes.p", "outside"),
    ({"probes.p": [1]}, "probes.p", "two numbers"),
    ({"load.patches.0": {"centre": [10, 10], "size": [40, 4], "force": 1}}, "load.patches.0", "x = -10 to 30"),
    (
        {"dead_load.edge_patches.0": {"edge": "left", "centre": 1500, "length": 10, "force": 1}},
        "dead_load.edge_patches.0",
        "outside",
    ),
    ({"edges.tpo": "free"}, "edges.tpo", "did you mean top?"),
    ({"edges.top": "fixed"}, "edges.top.support", "did you mean clamped?"),
    ({"edges": {"top": "free", "Top": "clamped"}}, "edges.top", "twice"),
    ({"material": {"E": 1, "e": 2}}, "material.E", "twice"),
    ({"stiffeners": {"y": 1, "gamma": 1}}, "stiffeners", "[[stiffeners]]"),
    ({"stiffeners.0": {"y": 1500, "gamma": 1}}, "stiffeners.0.y", "outside"),
    ({"stiffeners.0": {"gamma": 1}}, "stiffeners.0", "no place"),
    ({"stiffeners.0": {"x": 0, "y": 0, "gamma": 1}}, "stiffeners.0", "both y and x"),
    ({"stiffeners.0": {"start": [0, 0], "gamma": 1}}, "stiffeners.0.end", "required"),
    ({"stiffeners.0": {"start": [0, 0], "end": [0, 0], "gamma": 1}}, "stiffeners.0.end", "same point"),
    ({"stiffeners.0": {"line": "rib", "gamma": 1}}, "stiffeners.0.line", "plate.mesh"),
    ({"stiffeners.0": {"y": 500}}, "stiffeners.0", "no properties"),
    ({"stiffeners.0": {"y": 500, "gamma": 0, "inertia": 1}}, "stiffeners.0", "both gamma and inertia"),
    ({"stiffeners.0": {"y": 500, "gamma": 1, "side": "both"}}, "stiffeners.0.side", "mid-plane"),
    ({"stiffeners.1.y": 500}, "stiffeners.1.y", "0 entries"),
    ({"stiffeners.y": 500}, "stiffeners.y", "stiffeners.0"),
    ({"stiffeners": [{"y": 1, "gamma": 1}] * 501}, "stiffeners", "at most 500"),
    (section(shape="tee"), "stiffeners.0.section.flange_width", "required"),
    (section(shape="flat", flange_width=50), "stiffeners.0.section.flange_width", "no such"),
    (section(shape="tube", t=51), "stiffeners.0.section.t", "half"),
    (section(shape="angle", flange_width=50, flange_thickness=100), "stiffeners.0.section.h", "flange"),
    ({"analysis.type": "GMNA"}, "material.fy", "plastic"),
    (PLASTIC | {"plate.rigidities": {"Dx": 1, "Dy": 1, "D1": 0, "Dxy": 1}}, "plate.rigidities", "yield"),
    (PLASTIC | {"material.curve": [[0, 200], [0.1, 300]]}, "material.curve", "[0, 235]"),
    (PLASTIC | {"material.curve": [[0, 235], [0.1, 200]]}, "material.curve.1", "fall"),
    (PLASTIC | {"material.curve": [[0, 235], [0, 300]]}, "material.curve.1", "rise"),
    (PLASTIC | {"material.curve": [[0, 235], [1, 300]], "material.hardening": 0}, "material.curve", "either"),
    ({"analysis.type": "GNIA"}, "imperfection", "GNA"),
    ({"analysis.type": "GNIA", "imperfection.amplitude": "ec3"}, "material.fy", "ec3"),
    ({"imperfection.amplitude": "b/0"}, "imperfection.amplitude", "b/250"),
    ({"imperfection.shape": "sine"}, "imperfection.amplitude", "required"),
    ({"imperfection": {"waves": [1, 1], "amplitude": 1}}, "imperfection.waves", "sine"),
    ({"imperfection": [{"amplitude": 1}, {"shape": "grid"}]}, "imperfection.1.file", "required"),
    ({"residual_stress.kind": "thermal"}, "residual_stress.sigma0", "required"),
    ({"residual_stress.kind": "weld"}, "residual_stress.sigma0", "material.fy"),
    ({"residual_stress": {"kind": "parabolic", "sigma0": 1, "width": 5}}, "residual_stress.width", "weld"),
    ({"residual_stress": {"kind": "weld", "sigma0": 1}, "plate.holes": [HOLE]}, "residual_stress", "holes"),
    ({"analysis.until": 1, "analysis.history": [1, 0]}, "analysis.history", "either"),
    ({"analysis.history": [1, 1]}, "analysis.history.1", "already"),
    ({"analysis.until": 0}, "analysis.until", "starts"),
    ({"analysis.modes": 101}, "analysis.modes", "100"),
    ({"analysis.modes": 2.5}, "analysis.modes", "whole"),
    ({"analysis.terms": [4, 501]}, "analysis.terms.1", "500"),
]


@pytest.mark.parametrize(("changes", "key", "words"), MISTAKES, ids=[key for _, key, _ in MISTAKES])
def test_a_mistake_is_named(changes, key, words):
    with pytest.raises(CaseError) as caught:
        BASE.replace(changes)
    assert caught.value.key == key
    assert words in caught.value.cause


def test_a_class_built_in_python_gives_the_error_of_a_file():
    with pytest.raises(CaseError, match=r"^plate\.t: must be greater than 0, not -1$"):
        Plate(a=1, b=1, t=-1)
    with pytest.raises(CaseError, match=r"^stiffeners\.section\.h: is required$"):
        stiffplate.Stiffener(y=1, section={"shape": "flat", "t": 1})


def test_numpy_values_and_any_letter_case_are_taken():
    changes = {"PLATE.T": np.int64(8), "probes.P": np.array([1, 2]), "Analysis.Type": "gna", "edges.TOP": "Free"}
    case = BASE.replace(changes)
    assert (case.plate.t, case.probes, case.analysis.type) == (8, {"P": (1, 2)}, "GNA")
    assert case.edges["top"].support == "free"


def test_round_holes_may_come_closer_than_their_bounding_boxes():
    assert len(BASE.replace({"plate.holes": [HOLE, HOLE | {"centre": [645, 645]}]}).plate.holes) == 2


def test_supports_are_refused_exactly_when_a_rigid_motion_remains():
    corners = {"left": [(0, 0), (0, 1)], "right": [(1, 0), (1, 1)], "bottom": [(0, 0), (1, 0)], "top": [(0, 1), (1, 1)]}
    for supports in itertools.product(["simple", "clamped", "free", "symmetry"], repeat=4):
        edges = dict(zip(corners, supports, strict=True))
        # Conditions on (c0, c1, c2) of w = c0 + c1 x + c2 y.
        rows = [[0, 0, 0]]
        for side, support in edges.items():
            rows += [[1, x, y] for x, y in corners[side] if support in ("simple", "clamped")]
            rows += [[0, 1, 0] if side in ("left", "right") else [0, 0, 1]] * (support in ("clamped", "symmetry"))
        if np.linalg.matrix_rank(rows) == 3:
            BASE.replace({"edges": edges})
        else:
            with pytest.raises(CaseError, match="too few supports"):
                BASE.replace({"edges": edges})


def test_replace_changes_only_what_it_names():
    case = BASE.replace({"edges.all": "clamped", "stiffeners": [{"y": 300, "gamma": 1}, {"y": 600, "gamma": 2}]})
    changed = case.replace({"edges.top.in_plane": "held", "load.compression_x.1": -100, "stiffeners.*.theta": 3})
    assert changed.edges["top"] == stiffplate.Edge(support="clamped", in_plane="held")
    assert changed.load.compression_x == (100, -100)
    assert [(given.gamma, given.theta) for given in changed.stiffeners] == [(1, 3), (2, 3)]
    assert case.replace({"stiffeners.0": None}).stiffeners == case.stiffeners[1:]


DOUBTS = [
    ({"plate.a": 2, "plate.b": 1}, "plate.t", "units"),
    ({"plate.t": 0.01}, "plate.t", "units"),
    ({"plate.a": 2, "plate.b": 1, "plate.t": 0.01}, "material.E", "metres"),
    ({"plate.t": 100}, "plate.t", "thin-plate"),
    ({"material.E": 2.1e11}, "material.E", "pascals"),
    ({"material.E": 210}, "load.compression_x", "units"),
    ({"material.fy": 355e6}, "material.fy", "units"),
    ({"analysis.type": "frequency", "material.density": 7850}, "material.density", "units"),
    ({"stiffeners.0": {"y": 0.2, "gamma": 5}}, "stiffeners.0.y", "fraction"),
    ({"stiffeners.0": {"y": 500, "delta": 0.1}}, "stiffeners.0", "no bending"),
    ({"stiffeners.0": {"y": 550, "gamma": 5}, "plate.holes": [HOLE]}, "stiffeners.0", "cuts it"),
    ({"imperfection.amplitude": 3}, "imperfection", "LBA leaves it out"),
    ({"load.pressure": 0.01}, "load.pressure", "LBA leaves it out"),
    ({"analysis.until": 2}, "analysis.until", "LBA leaves it out"),
    ({"analysis.method": "ritz", "analysis.mesh_size": 100}, "analysis.mesh_size", "ritz"),
    ({"analysis.terms": [4, 4]}, "analysis.terms", "argyris"),
    ({"analysis.mesh_size": 100, "analysis.tolerance": 1e-5}, "analysis.tolerance", "nothing is refined"),
    ({"edges.all": "clamped", "edges.top": {"in_plane": "held"}}, "edges.top.support", "edges.all"),
    ({"edges.all.in_plane": "held"}, "load.compression_x", "supports"),
    ({"edges.top": {"support": "clamped", "rotational_spring": 1}}, "edges.top.rotational_spring", "no effect"),
]


@pytest.mark.parametrize(("changes", "key", "words"), DOUBTS, ids=[key for _, key, _ in DOUBTS])
def test_a_likely_mistake_is_warned_about(changes, key, words):
    case = BASE.replace(changes)
    found = (*case_notices(case), *problem_notices(Problem.rectangle(case)))
    assert any(notice.key == key and words in notice.text for notice in found)


@pytest.mark.parametrize(("length", "force"), [(1, 1), (1e-3, 1), (1e-3, 1e-3), (1, 1e-3), (1 / 25.4, 1 / 4448)])
def test_consistent_units_raise_no_warning(length, force):
    stress = force / length**2
    case = Case(
        plate=Plate(a=2000 * length, b=1000 * length, t=10 * length),
        material={"E": 210000 * stress, "fy": 355 * stress, "density": 7.85e-9 * force / length**4},
        load=Load(compression_x=100 * stress),
        analysis={"type": "frequency"},
    )
    assert case_notices(case) == []


def test_a_filled_case_states_its_defaults_and_loads_again():
    given = {"analysis.type": "GNA", "analysis.method": "dkt", "analysis.mesh_size": 100, "edges.all": "clamped"}
    case = filled(BASE.replace(given | {"stiffeners.0": {"y": 500, "gamma": 1}}))
    assert (case.analysis.tolerance, case.analysis.until, case.material.hardening) == (pytest.approx(0.015), 1, 21)
    assert {name: edge.support for name, edge in case.edges.items()} == dict.fromkeys(
        ("left", "right", "bottom", "top"), "clamped"
    )
    again = Case(**case.model_dump(mode="json"))
    assert again == case
    assert case_notices(again) == []
