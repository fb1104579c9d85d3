"""The measure of plastic strain, on fields whose averages are known."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from plates import plate, system_of

from fem.assembly.gauge import StrainGauge
from fem.blocks.beams import BeamBlock
from fem.blocks.triangles import plate_block
from platemodel.system import Partition
from stiffplate.driver.discretise import discretise

T = 10.0
RADIUS = 2 * T


def blocks_of(mesh_size, parts=1):
    case = plate(100, material={"fy": 355}, analysis={"type": "MNA", "mesh_size": mesh_size})
    space = system_of(case.replace({"plate.b": 100, "plate.t": T})).space
    by_place = np.argsort(space.corners[:, :, 0].mean(axis=1), kind="stable")
    return [plate_block(space, part) for part in np.array_split(by_place, parts)]


def history(block, field):
    """With the strain in the last of two layers."""
    plastic = np.zeros((5, 2, block.points[..., 0].size))
    plastic[-1, -1] = field(*block.points.reshape(-1, 2).T)
    return {"0": plastic}


def largest(block, field):
    return StrainGauge([block]).largest(history(block, field), lambda values: values[None])


@pytest.mark.parametrize("mesh_size", [100, 10, 3])
def test_an_even_strain_is_its_own_measure(mesh_size):
    assert largest(*blocks_of(mesh_size), lambda x, y: 0.02 + 0 * x) == pytest.approx(0.02, rel=1e-12)


@pytest.mark.parametrize(("width", "accuracy"), [(5, 0.06), (2.5, 0.02)])
def test_a_hinge_converges_as_it_narrows(width, accuracy):
    """Along a diameter the weight integrates to 16 R / 15, and over the disc to pi R^2 / 3."""

    def hinge(x, y):
        return ((x > 50) & (x < 50 + width) & (abs(y - 50) < 30)) / width

    assert largest(*blocks_of(width), hinge) == pytest.approx(16 / (5 * np.pi * RADIUS), rel=accuracy)


@pytest.mark.parametrize("model", ["beam", "shell"])
@pytest.mark.parametrize("level", [1, 2])
def test_a_hinge_in_the_long_cells_along_a_clamp_has_its_true_measure(model, level):
    """A half disc about a point of the edge gives the strain (1 - y / h)^2, for h = R, the mean below."""
    case = plate(
        1500,
        material={"fy": 355},
        edges={"all": "clamped"},
        load={"pressure": 0.1},
        analysis={"type": "MNA", "model": model, "until": 1},
    )
    system = discretise(case.replace({"plate.t": T}), Partition())[1].system(level)
    (block,) = system.blocks()
    exact = 1 - 2 * (1 / 7) / (5 * np.pi / 32) + 1 / 8
    assert largest(block, lambda x, y: (1 - y / RADIUS).clip(0) ** 2) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("place", [500, 510])
@pytest.mark.parametrize("mesh_size", [50, 25])
def test_a_beam_spreads_a_hinge_over_its_depth_wherever_it_lies(mesh_size, place):
    flat = {"y": 500, "section": {"shape": "flat", "h": 100, "t": 10}}
    case = plate(1000, material={"fy": 355}, stiffeners=[flat], analysis={"type": "MNA", "mesh_size": mesh_size})
    (beam,) = (block for block in system_of(case).blocks() if isinstance(block, BeamBlock))

    def hinge(x, y):
        return np.exp(-(((x - place) / 12) ** 2)) / (12 * np.sqrt(np.pi))

    assert largest(beam, hinge) == pytest.approx(1 / np.ptp(beam.section.heights), rel=0.03)


def test_a_hinge_on_an_edge_keeps_its_measure_where_elements_count_as_one_sample():
    """The half disc is that of the whole hinge, of twice the width."""
    hinge = largest(*blocks_of(2.5), lambda x, y: ((x < 2.5) & (abs(y - 50) < 30)) / 2.5)
    assert hinge == pytest.approx(2 * 16 / (5 * np.pi * RADIUS), rel=0.03)


def test_ranks_that_divide_a_disc_find_the_same_measure():
    def spot(x, y):
        return np.exp(-((x - 48) ** 2 + (y - 37) ** 2) / 30) * (x < 50)

    sent, barrier = {}, Barrier(2)

    def on_rank(rank, block):
        def allgather(values):
            sent[rank] = values
            barrier.wait(10)
            every = np.array([sent[0], sent[1]])
            barrier.wait(10)
            return every

        return StrainGauge([block]).largest({} if rank else history(block, spot), allgather)

    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(on_rank, (0, 1), blocks_of(12.5, parts=2)))
    assert found == pytest.approx([largest(*blocks_of(12.5), spot)] * 2, rel=1e-12)
