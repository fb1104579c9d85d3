"""Small cases and meshes for the tests of the elements, solvers and analyses."""

import numpy as np

import stiffplate
from fem.mesh.rectangle import RectangleFamily
from fem.mesh.triangulation import Mesh
from fem.plate.system import PlateSystem
from platemodel.problem.plate import Problem
from platemodel.system import Prestress
from stiffplate.linalg.eigen import lowest_eigenpairs
from stiffplate.linalg.serial import SerialBackend

E, NU = 210000.0, 0.3
D = E * 10**3 / (12 * (1 - NU**2))
SIGMA_E = np.pi**2 * D / (1000**2 * 10)
STRAIGHT = {"all": {"support": "simple", "in_plane": "straight"}}
FLAT = {"shape": "flat", "h": 80, "t": 10}
TEE = {"shape": "tee", "h": 90, "t": 7, "flange_width": 60, "flange_thickness": 9}
ANGLE = {"shape": "angle", "h": 80, "t": 7, "flange_width": 50}
TRAPEZOID = {"shape": "trapezoid", "h": 60, "t": 5, "base_width": 80, "flange_width": 40}
TUBE = {"shape": "tube", "h": 50, "t": 4}


def plate(a=1000, b=1000, t=10, analysis=None, **tables):
    """By default a square under its own Euler stress, so that a buckling factor is k."""
    tables.setdefault("load", {"compression_x": SIGMA_E})
    return stiffplate.Case(plate={"a": a, "b": b, "t": t}, analysis=analysis or {}, **tables)


def solved(*args, **tables):
    return stiffplate.solve(plate(*args, **tables))


def system_of(case):
    problem = Problem.rectangle(case)
    return PlateSystem(problem, RectangleFamily(problem).mesh(0))


def first_factor(system):
    geometric = -system.geometric(Prestress(("load",)))
    return lowest_eigenpairs(SerialBackend(), system.stiffness(), geometric, 1).values[0]


def orders(errors, ratio=2):
    return np.log(np.abs(np.divide(errors[:-1], errors[1:]))) / np.log(ratio)


def disc(radius):
    """Eight triangles round the centre, with their outer edges on the circle."""
    angles = np.pi / 4 * np.arange(8)

    def circle(angles):
        return radius * np.column_stack([np.cos(angles), np.sin(angles)])

    rim = np.column_stack([np.arange(8), (np.arange(8) + 1) % 8])
    triangles = np.column_stack([rim, np.full(8, 8)])
    return Mesh(np.vstack([circle(angles), [0, 0]]), triangles, {"rim": rim}, (), rim, circle(angles + np.pi / 8))
