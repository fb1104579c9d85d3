"""Turning, mirroring, cutting and rescaling a folded plate change nothing."""

import numpy as np
import pytest

import stiffplate
from tests.support.shells import ANGLE, FLANGES, FLAT, TEE, TROUGH, factor, shell_case, solved

MESH = {"mesh_size": 500}


def random_lines(seed):
    rng = np.random.default_rng(seed)
    sections, sides = [FLAT, TEE, ANGLE, TROUGH], ["+z", "-z"]
    y, x = float(rng.integers(300, 700)), float(rng.integers(400, 1100))
    lines = [((0.0, y), (1500.0, y), sections[seed % 4]), ((x, 0.0), (x, 1000.0), sections[rng.integers(4)])]
    return [(*line, sides[rng.integers(2) * (seed % 3 == 0)]) for line in lines], rng.uniform(20, 100, 3)


def placed(lines, move, mirrored=False):
    """A mirror image runs the other way, which turns an angle's flange over."""
    ends = [(move(*end), move(*start)) if mirrored else (move(*start), move(*end)) for start, end, _, _ in lines]
    return [
        {"start": a, "end": b, "section": line[2], "side": line[3]} for (a, b), line in zip(ends, lines, strict=True)
    ]


@pytest.mark.parametrize("seed", range(4))
def test_turning_and_mirroring(seed):
    lines, (along, across, shear) = random_lines(seed)
    load = {"compression_x": along, "compression_y": across, "shear": shear}
    given = factor(stiffeners=placed(lines, lambda x, y: (x, y)), load=load, analysis=MESH)
    turned_load = {"compression_x": across, "compression_y": along, "shear": -shear}
    turned = factor(1000, 1500, stiffeners=placed(lines, lambda x, y: (1000 - y, x)), load=turned_load, analysis=MESH)
    image = placed(lines, lambda x, y: (x, 1000 - y), mirrored=True)
    mirrored = factor(stiffeners=image, load=load | {"shear": -shear}, analysis=MESH)
    flipped = [each | {"side": "-z" if each["side"] == "+z" else "+z"} for each in placed(lines, lambda x, y: (x, y))]
    assert [turned, mirrored, factor(stiffeners=flipped, load=load, analysis=MESH)] == pytest.approx(
        [given] * 3, rel=1e-5
    )


def test_units():
    def in_units(metre):
        section = {key: value if key == "shape" else value * metre for key, value in TROUGH.items()}
        flanges = {"top": {"width": 240 * metre, "t": 14 * metre}}
        tables = {"stiffeners": [{"y": 400 * metre, "section": section}], "flanges": flanges}
        tables |= {"material": {"E": 210000 / metre**2}, "load": {"moment": [0, 2e8 * metre]}}
        return factor(1500 * metre, 1000 * metre, 10 * metre, **tables)

    assert in_units(1e-3) == pytest.approx(in_units(1.0), rel=1e-6)


@pytest.mark.parametrize("section", [FLAT, TEE, TROUGH])
@pytest.mark.slow
def test_a_quarter_bends_as_the_whole(section):
    tables = {"load": {"pressure": 0.01, "compression_x": 50}, "analysis": {"type": "GNA"}}
    whole = solved(2000, 1200, stiffeners=[{"y": 600, "section": section}, {"x": 1000, "section": FLAT}], **tables)
    mirrors = {"right": "symmetry", "top": "symmetry"}
    part = solved(
        1000, 600, stiffeners=[{"y": 600, "section": section}, {"x": 1000, "section": FLAT}], edges=mirrors, **tables
    )
    assert part.w_max == pytest.approx(whole.w_max, rel=3e-3)


def test_pieces_act_as_the_whole():
    whole = [{"y": 500, "section": TEE}, {"x": 750, "section": TEE}]
    # A yield stress of its own keeps a piece apart, and changes no buckling factor.
    pieces = [
        {"start": [0, 500], "end": [750, 500], "section": TEE, "fy": 300},
        {"start": [750, 500], "end": [1500, 500], "section": TEE},
    ]
    assert factor(stiffeners=[*pieces, whole[1]]) == pytest.approx(factor(stiffeners=whole), rel=1e-3)


@pytest.mark.slow
def test_a_small_hole_changes_little():
    """It turns the grid into triangles, and the trapezoid's crown with it."""
    tables = {
        "stiffeners": [{"y": 300, "section": TROUGH}, {"x": 900, "section": FLAT, "side": "-z"}],
        "flanges": FLANGES,
    }
    holed = factor(plate={"holes": [{"centre": [1400, 80], "diameter": 30}]}, analysis={"tolerance": 0.005}, **tables)
    assert holed == pytest.approx(factor(**tables), rel=5e-3)


def test_a_checkpoint_resumes_a_shell(tmp_path):
    imperfection = {"shape": "sine", "amplitude": 4}
    analysis = {"type": "GMNIA", "mesh_size": 750}
    case = shell_case(stiffeners=[{"y": 500, "section": FLAT}], imperfection=imperfection, analysis=analysis)

    def stop(progress):
        if progress.points > 6:
            raise KeyboardInterrupt

    assert stiffplate.solve(case, progress=stop, checkpoint=tmp_path / "c.npz").status == "interrupted"
    seen = []
    resumed = stiffplate.solve(case, progress=seen.append, checkpoint=tmp_path / "c.npz", resume=True)
    assert min(each.points for each in seen if each.points) > 5
    assert resumed.ultimate.load_factor == pytest.approx(stiffplate.solve(case).ultimate.load_factor, rel=1e-6)
