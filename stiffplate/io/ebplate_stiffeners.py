"""A stiffener of an EBPlate file, as a section where its dimensions give one, and otherwise as a beam."""

import math
from typing import Any, NamedTuple

from platemodel.errors import CaseError
from stiffplate.io.ebplate_syntax import Entries

_BY_NUMBERS, _TRAPEZOID = 0, 3
_NAMES = {"gamma": "Gamma", "theta": "Teta", "delta": "Delta"}
_ONLY_TRAPEZOIDS = "only a trapezoid's dimensions (3) are understood"
# Stored numbers belong to the dimensions beside them if they are within this fraction, and the rounding of 3 decimals.
_AGREE, _ROUNDING = 0.02, 5e-4


def millimetres(centimetres: float) -> float:
    return float(f"{10 * centimetres:.15g}")


class _Trapezoid(NamedTuple):
    """EBPlate's outer dimensions, in cm, on a plate of thickness `t`."""

    height: float
    base: float
    crown: float
    wall: float
    t: float

    @classmethod
    def of(cls, given: Entries, t: float) -> "_Trapezoid":
        height, base, crown, wall = (given[f"Dimension {k}"].positive for k in range(1, 5))
        shape = cls(height, base, crown, wall, t)
        if min(shape.hollow) <= 0:
            raise given["Dimension 4"].refuse("walls this thick leave no hollow in the trapezoid")
        if shape.centre_lines[1] <= 0:
            raise given["Dimension 2"].refuse("the trapezoid's walls meet above the plate's mid-plane")
        return shape

    @property
    def taper(self) -> float:
        return (self.base - self.crown) / self.height

    @property
    def across(self) -> float:
        """A web's thickness, measured parallel to the plate."""
        return self.wall * math.hypot(1, self.taper / 2)

    @property
    def hollow(self) -> tuple[float, float, float]:
        """The inner height, and the inner widths at the plate and at the flange."""
        crown = self.crown + self.taper * self.wall
        return self.height - self.wall, self.base - 2 * self.across, crown - 2 * self.across

    @property
    def centre_lines(self) -> tuple[float, float, float]:
        """The depth from the plate's mid-plane to the flange's, and the widths between the webs' centres on those."""
        near, far = self.base + self.taper * self.t / 2, self.crown + self.taper * self.wall / 2
        return self.height + (self.t - self.wall) / 2, near - self.across, far - self.across

    def constants(self, beside: float, room: tuple[float, float]) -> tuple[float, float, float]:
        """Area, inertia with the effective plating, and Bredt's torsion constant.

        `beside` is the effective width beside a wall, and `room` that on each side of the stiffener's centre line.
        """

        def moments(h: float, near: float, far: float) -> tuple[float, float, float]:
            return h * (near + far) / 2, h**2 * (near + 2 * far) / 6, h**3 * (near + 3 * far) / 12

        t, outer = self.t, moments(self.height, self.base, self.crown)
        area, first, second = (a - b for a, b in zip(outer, moments(*self.hollow), strict=True))
        plating = t * (min(self.base, 2 * beside) + sum(min(beside, max(side - self.base / 2, 0)) for side in room))
        inertia = second + plating * t**2 / 3 - (first - plating * t / 2) ** 2 / (area + plating)
        depth, near, far = self.centre_lines
        circuit = (2 * math.hypot(depth, (near - far) / 2) + far) / self.wall + near / t
        return area, inertia, (depth * (near + far)) ** 2 / circuit


def _numbers(shape: _Trapezoid, plate: Entries, room: tuple[float, float], b: float) -> dict[str, float]:
    """Return gamma, theta and delta as EBPlate works them out from the dimensions, relative to the side `b`."""
    t, nu = shape.t, plate["Poisson Ratio"].number
    area, inertia, torsion = shape.constants(plate["Effective width parameter"].positive * t, room)
    unit = b * t**3 / (12 * (1 - nu**2))
    return {"gamma": inertia / unit, "theta": torsion / (2 * (1 + nu)) / unit, "delta": area / (b * t)}


def _require_agreement(given: Entries, stored: dict[str, float], readings: list[dict[str, float]]) -> None:
    """Numbers that no reading of the dimensions gives were typed over them, and describe another stiffener."""
    misfits = [
        [key for key, value in reading.items() if abs(stored[key] - value) > _AGREE * value + _ROUNDING]
        for reading in readings
    ]
    if all(misfits):
        key = misfits[0][0]
        raise (given.all(_NAMES[key]) or [given["Type"]])[0].refuse(
            f"the dimensions give {_NAMES[key]} = {readings[0][key]:.4g}, so they may be another stiffener's and cannot"
            " become shells. Set Gamma, Teta and Delta to 0 to use the dimensions, or leave out analysis.model"
        )


def _section(given: Entries, shape: _Trapezoid, span: float) -> dict[str, Any]:
    _, near, far = shape.centre_lines
    for name, width in (("Dimension 2", near), ("Dimension 3", far)):
        if width <= shape.wall:
            raise given[name].refuse("the webs' centre lines are too close there for the shell model")
    if not near / 2 <= given["Location"].number <= span - near / 2:
        raise given["Location"].refuse("a weld of the trapezoid lies off the plate, so it cannot become shells")
    sizes = {"h": shape.height, "t": shape.wall, "base_width": near, "flange_width": far}
    return {"shape": "trapezoid"} | {key: float(f"{millimetres(size):.6g}") for key, size in sizes.items()}


def _rooms(given: Entries, others: list[float], span: float) -> tuple[float, float]:
    """Return the plating on each side of a stiffener's centre line: up to the edge, or halfway to the next one."""
    place = given["Location"].number
    below = min([place, *((place - other) / 2 for other in others if other < place)])
    above = min([span - place, *((other - place) / 2 for other in others if other > place)])
    return below, above


def _as_section(
    given: Entries, plate: Entries, stored: dict[str, float], room: tuple[float, float], span: float
) -> dict[str, Any]:
    """Return the section that a stiffener's dimensions describe, or raise `CaseError` with the reason why not."""
    if given["Type"].number != _TRAPEZOID:
        raise given["Type"].refuse(f"{_ONLY_TRAPEZOIDS}; for shells, convert the file and give it a section")
    shape = _Trapezoid.of(given, plate["Thickness"].number)
    if any(stored.values()):
        # Neither where EBPlate cuts the plating off, nor the side that a transverse stiffener refers to, is known.
        sides, rooms = (plate["Height"].number, span), (room, (math.inf, math.inf))
        _require_agreement(given, stored, [_numbers(shape, plate, each, side) for side in sides for each in rooms])
    return _section(given, shape, span)


def _absolute(numbers: dict[str, float], plate: Entries) -> dict[str, float]:
    """Turn gamma, theta and delta into constants in mm, which stay the same if the plate is changed later."""
    b, t = (millimetres(plate[name].number) for name in ("Height", "Thickness"))
    nu = plate["Poisson Ratio"].number
    unit = b * t**3 / (12 * (1 - nu**2))
    constants = {
        "inertia": numbers["gamma"] * unit,
        "torsion_constant": numbers["theta"] * unit * 2 * (1 + nu),
        "area": numbers["delta"] * b * t,
    }
    return {key: float(f"{value:.6g}") for key, value in constants.items()}


def properties(given: Entries, plate: Entries, others: list[float], span: float, model: str) -> dict[str, Any]:
    """Return the keys of the case that describe one stiffener, apart from its place.

    Args:
        given: The stiffener's lines of the file.
        plate: The plate's lines.
        others: The places of the stiffeners that are parallel to it, in cm.
        span: The plate's extent across it, in cm.
        model: `analysis.model`. With `beam` it is EBPlate's beam. With `shell` its dimensions must give a section, and
            with `auto` they do if they can.
    """
    stored = {key: given.number(name, 0.0) for key, name in _NAMES.items()}
    for key, value in stored.items():
        if value < 0:
            raise given[_NAMES[key]].refuse("it cannot be negative")
    b, kind, room = plate["Height"].number, given.number("Type", _BY_NUMBERS), _rooms(given, others, span)
    if kind != _TRAPEZOID and not any(stored.values()):
        raise given["Type"].refuse(f"{_ONLY_TRAPEZOIDS}; give Gamma, Teta and Delta")
    if kind != _BY_NUMBERS and model != "beam":
        try:
            return {"section": _as_section(given, plate, stored, room, span)}
        except CaseError:
            if model == "shell":
                raise
    if not any(stored.values()):
        stored = _numbers(_Trapezoid.of(given, plate["Thickness"].number), plate, room, b)
    elif span != b:
        cause = "whether a transverse stiffener's Gamma, Teta and Delta refer to Width or Height is not known"
        raise given["Orientation"].refuse(f"{cause}; give it in the case file by inertia, torsion_constant and area")
    if kind == _BY_NUMBERS:
        return stored
    return {**_absolute(stored, plate), "stands_for": "trapezoid"} if kind == _TRAPEZOID else _absolute(stored, plate)
