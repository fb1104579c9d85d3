"""Supports in the plane: only those that the case names carry a load or hold a mode."""

from math import pi

import numpy as np
import pytest

from stiffplate import Case, CaseError, solve

E, SIDES = 210000, ("left", "right", "bottom", "top")
INWARD = {"left": (1, 0), "right": (-1, 0), "bottom": (0, 1), "top": (0, -1)}
FLANGES = {"top": {"width": 200, "t": 20}, "bottom": {"width": 200, "t": 20}}
FIXED = {"support": "clamped", "in_plane": "fixed"}
TIP_LOAD = {"edge_patches": [{"edge": "top", "centre": 3800, "length": 400, "force": 1e5}]}


def girder(edges, load, kind="LA", a=4000, **tables):
    analysis = {"type": kind, "mesh_size": a / 8}
    return Case(plate={"a": a, "b": 600, "t": 12}, edges=edges, load=load, analysis=analysis, **tables)


@pytest.mark.parametrize("root", [FIXED, "clamped", {"support": "clamped", "in_plane": "held"}])
@pytest.mark.parametrize("flanges", [FLANGES, {}], ids=["shell", "beam"])
def test_a_cantilever_carries_its_tip_load_to_its_root(root, flanges):
    result = solve(girder({"all": "free", "left": root}, TIP_LOAD, flanges=flanges))
    (reaction,) = result.statics.reactions
    assert reaction.edge == "left"
    assert (*reaction.force, reaction.moment) == pytest.approx((0, 1e5, 3.8e8), abs=10)
    cuts = [cut for cut in result.statics.sections if cut.axis == "x"]
    assert [cut.carried.moment for cut in cuts] == pytest.approx([-1e5 * (3800 - cut.position) for cut in cuts])
    assert [notice.code for notice in result.notices] == ["linear_theory"]
    # Timoshenko's beam, with the web alone in shear.
    inertia = 12 * 600**3 / 12 + 2 * 4000 * 300**2 * bool(flanges)
    tip = 1e5 * 3800**2 * (3 * 4000 - 3800) / (6 * E * inertia) + 1e5 * 3800 / (E / 2.6 * 7200)
    assert -result.fields.in_plane[:, 1].min() == pytest.approx(tip, rel=0.02)


@pytest.mark.parametrize(
    "edges",
    [
        {"right": "free", "top": "simple", "bottom": "simple"},
        {"left": "free", "right": "free", "top": "simple", "bottom": "simple"},
        {"left": "symmetry", "right": "symmetry", "top": "simple", "bottom": "simple"},
    ],
    ids=["a hinge", "bracing alone", "lines of symmetry"],
)
@pytest.mark.parametrize("flanges", [FLANGES, {}], ids=["shell", "beam"])
def test_a_patch_that_nothing_can_carry_is_refused(edges, flanges):
    with pytest.raises(CaseError, match="out of balance") as refusal:
        solve(girder(edges, TIP_LOAD, flanges=flanges))
    assert refusal.value.key == "load.edge_patches"


@pytest.mark.parametrize("model", ["beam", "shell"])
@pytest.mark.parametrize(
    ("built_in", "shear", "moment"), [(("left", "right"), 27 / 32, 9 / 64), (("left",), 117 / 128, 21 / 128)]
)
def test_held_ends_make_a_built_in_span(model, built_in, shear, moment):
    """Beam theory for a load at the quarter point, with both ends built in or one propped."""
    case = Case(
        plate={"a": 12000, "b": 300, "t": 12},
        edges={"top": "free", "bottom": "free"} | {side: {"in_plane": "held"} for side in built_in},
        load={"edge_patches": [{"edge": "top", "centre": 3000, "length": 200, "force": 1e4}]},
        analysis={"type": "LA", "model": model, "mesh_size": 400},
    )
    left, right = solve(case).statics.reactions
    assert (left.force[1], left.moment) == pytest.approx((shear * 1e4, moment * 1.2e8), rel=0.01)
    assert left.force[1] + right.force[1] == pytest.approx(1e4)


def test_opposed_patches_need_no_support():
    patches = [{"edge": edge, "centre": 1000, "length": 400, "force": 1e5} for edge in ("top", "bottom")]
    result = solve(girder({"left": "free", "right": "free"}, {"edge_patches": patches}))
    assert not result.statics.reactions


@pytest.mark.parametrize("root", ["left", "right"])
def test_a_flagpole_buckles_at_eulers_load_for_twice_its_length(root):
    case = Case(
        plate={"a": 2000, "b": 80, "t": 12},
        stiffeners=[{"y": 40, "section": {"shape": "flat", "h": 120, "t": 12}}],
        edges={"all": "free", root: "clamped"},
        load={"axial_force": 1e5},
        analysis={"tolerance": 0.01},
    )
    inertia = 12 * 80**3 / 12 + 126 * 12**3 / 12
    # The tee's centroid is off its shear centre, so it twists a little too (Timoshenko and Gere, 5.5).
    polar, offset = (inertia + 12 * 126**3 / 3) / 2472, 1512 * 63 / 2472
    euler, torsional = pi**2 * E * inertia / 4000**2, E / 2.6 * 206 * 12**3 / 3 / polar
    coupled = np.roots([1 - offset**2 / polar, -euler - torsional, euler * torsional]).min()
    assert 1e5 * solve(case).load_factors[0] == pytest.approx(coupled, rel=0.005)


def test_a_braced_girder_on_one_hinge_cannot_take_an_axial_force():
    with pytest.raises(CaseError, match="turn in its plane"):
        solve(girder({"all": "simple", "right": "free"}, {"axial_force": 1e5}, "LBA", flanges=FLANGES))


@pytest.mark.parametrize("edges", [{}, {"all": {"in_plane": "free"}}, {"top": {"rotational_spring": 1e-6}}])
def test_nothing_braces_a_flange_unless_the_case_says_so(edges):
    case = girder(edges, {"moment": 1e8}, "LBA", a=15000, flanges=FLANGES)
    weak, torsion = 2 * 20 * 200**3 / 12 + 600 * 12**3 / 12, (400 * 20**3 + 600 * 12**3) / 3
    critical = pi / 15000 * np.sqrt(E * weak * (E / 2.6 * torsion + (pi / 15000) ** 2 * E * weak * 300**2))
    # As a worker process gets it, and as a result stores it.
    result = solve(Case.model_validate_json(case.model_dump_json()))
    assert 1e8 * result.load_factors[0] == pytest.approx(critical, rel=0.02)
    assert result.case.edges["top"].support == result.case.edges["bottom"].support == "free"


def random_case(seed, conditions):
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(1200, 3000), rng.uniform(500, 1000)
    edges = {
        side: {"support": str(rng.choice(["simple", "clamped", "free"])), "in_plane": str(rng.choice(conditions))}
        for side in SIDES
    }
    edges[str(rng.choice(["left", "right"]))]["support"] = "clamped"
    section = {"shape": "flat", "h": rng.uniform(60, 110), "t": 10}
    places = [{"y": rng.uniform(0.3, 0.7) * b}, {"x": rng.uniform(0.3, 0.7) * a}]
    flanges = {side: {"width": 160, "t": 14} for side in ("top", "bottom") if rng.random() < 0.4}
    tables = {
        "plate": {"a": a, "b": b, "t": 10},
        "edges": edges,
        "flanges": flanges,
        "stiffeners": [place | {"section": section} for place in places if rng.random() < 0.5],
        "analysis": {"model": "shell" if flanges or rng.random() < 0.5 else "beam", "mesh_size": b / 1.5},
    }
    return rng, tables


@pytest.mark.parametrize("seed", range(16))
def test_the_reactions_at_the_named_supports_alone_balance_the_load(seed):
    rng, tables = random_case(seed, ["free", "free", "free", "straight", "held", "fixed"])
    size = np.array([tables["plate"]["a"], tables["plate"]["b"]])
    middles = {side: size / 2 * (1 - np.array(INWARD[side])) for side in SIDES}
    patches, resultant = [], np.zeros(3)

    def add(force, point, moment=0.0):
        resultant[:] += (*force, (moment + point[0] * force[1] - point[1] * force[0]) / size[0])

    for edge in rng.choice(["top", "bottom"], 2):
        centre, force = rng.uniform(0.1, 0.9) * size[0], rng.uniform(1e4, 1e5)
        patches.append({"edge": str(edge), "centre": centre, "length": 150, "force": force})
        add(force * np.array(INWARD[edge]), (centre, middles[edge][1]))
    load = {"edge_patches": patches, "axial_force": rng.uniform(-1e5, 1e5), "moment": tuple(rng.uniform(-1e7, 1e7, 2))}
    case = Case(**tables, load=load).replace({"analysis.type": "LA"})
    for reaction in solve(case).statics.reactions:
        add(reaction.force, middles[reaction.edge], reaction.moment)
        edge = case.edge(reaction.edge)
        if edge.support == "free" and edge.in_plane in ("free", "straight"):
            assert reaction.force == pytest.approx((0, 0), abs=0.1)
    # The beam model grades its mesh to minute elements at singular corners, where rounding leaves some force.
    assert resultant == pytest.approx(
        0, abs=0.1 if case.analysis.model == "shell" else 3e-3 * sum(p["force"] for p in patches)
    )


@pytest.mark.parametrize("seed", range(12))
def test_freeing_a_support_never_raises_a_buckling_factor(seed):
    rng, tables = random_case(100 + seed, ["free"])
    case = Case(**tables, load={"compression_x": (100.0, rng.uniform(-100, 100)), "shear": rng.uniform(-20, 20)})
    root = next(side for side in SIDES if case.edge(side).support == "clamped")
    factors = [solve(case).load_factors[0]]
    for side in rng.permutation([side for side in SIDES if side != root and case.edge(side).support != "free"]):
        case = case.replace({f"edges.{side}.support": "free"})
        factors.append(solve(case).load_factors[0])
    assert np.all(np.diff(factors) <= 1e-3 * np.array(factors[1:])), factors
