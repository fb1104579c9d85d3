"""EBPlate 2.01's input files as case data, in N and mm. docs/ebplate.md gives the evidence for each meaning."""

import math
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from platemodel.case.overrides import overridden
from platemodel.case.tables import Analysis
from stiffplate.io.ebplate_stiffeners import millimetres, properties
from stiffplate.io.ebplate_syntax import Document, Entries, Entry, parse
from stiffplate.io.text import read_text


def _unloading(plate: Entries) -> Entry | None:
    """The line Eta = -1 of the x direction, which takes the longitudinal stress off the plate."""
    if not plate["Orthotropic Plate"].on:
        return None
    lines = pairwise(plate.all("X Beta", "Y Beta", "Eta"))
    return next((eta for beta, eta in lines if (beta.name, eta.name) == ("X Beta", "Eta") and eta.number == -1), None)


def _refuse_options(plate: Entries) -> None:
    for entry in (plate[f"Edge {k}"] for k in range(1, 5)):
        if entry.text != "0":
            raise entry.refuse("only 0, a simple support, is understood; set it to 0 and give the support in [edges]")
    if plate["Orthotropic Plate"].on:
        for entry in (plate["X Beta"], plate["Y Beta"], *plate.all("Eta")):
            if entry.number and entry is not _unloading(plate):
                raise entry.refuse(
                    "of EBPlate's orthotropic coefficients only Eta = -1 along x is understood; see plate.rigidities"
                )
        for entry in plate.all("Smearing"):
            if entry.on:
                raise entry.refuse("stiffeners are not smeared into an orthotropic plate here; switch it off")
    for entry in plate.all(*(f"{kind} user's data" for kind in ("Longitudinal", "Transverse", "Shear"))):
        if entry.on:
            raise entry.refuse("stresses from a user's data file are not supported")
    for entry in plate.all("Imposed values"):
        if entry.on:
            raise entry.refuse("this option is not understood; a stress that stays constant goes in [dead_load]")
    for entry in (plate["Patch Load Stress Top"], plate["Patch Load Stress Bottom"]):
        if entry.number:
            raise entry.refuse("EBPlate's stress field under a patch is not known; see load.edge_patches")


def _uniform(plate: Entries, first: str, second: str) -> float:
    if plate[first].number != plate[second].number:
        raise plate[second].refuse(
            f"it differs from {first}, and a stress that varies in its own direction is not supported"
        )
    return plate[first].number


def _load(plate: Entries) -> dict[str, Any]:
    bottom, top = (
        _uniform(plate, f"Longitudinal Stress {edge} Left", f"Longitudinal Stress {edge} Right")
        for edge in ("Bottom", "Top")
    )
    load = {
        "compression_x": bottom if bottom == top else [bottom, top],
        "compression_y": _uniform(plate, "Transverse stress Top", "Transverse stress Bottom"),
        "shear": plate["Shear stress"].number,
    }
    if not any(load.values()):
        raise plate["Shear stress"].refuse("all the stresses are zero")
    return {key: value for key, value in load.items() if value}


def _symmetric(stiffeners: list[dict[str, Any]], axis: str, span: float) -> bool:
    own = sorted((each[axis], str(each | {axis: None})) for each in stiffeners if axis in each)
    return all(
        math.isclose(first[0] + last[0], span, rel_tol=1e-6) and first[1] == last[1]
        for first, last in zip(own, reversed(own), strict=True)
    )


def _stiffeners(document: Document, load: dict[str, Any], model: str) -> list[dict[str, Any]]:
    plate, count = document.plate, document.plate["Number of stiffeners"]
    if count.number != len(document.stiffeners):
        raise count.refuse(f"the file lists {len(document.stiffeners)}")
    active = [given for given in document.stiffeners if given["Active"].on]
    spans = {"y": plate["Height"].number, "x": plate["Width"].number}
    for given in active:
        if given["Orientation"].number not in (0, 1):
            raise given["Orientation"].refuse("expected 0 (longitudinal) or 1 (transverse)")
    places = [("x" if given["Orientation"].number else "y", given["Location"].number) for given in active]
    stiffeners = []
    for given, (axis, place) in zip(active, places, strict=True):
        if not 0 <= place <= spans[axis]:
            raise given["Location"].refuse(f"it lies outside the plate, which spans {spans[axis]:g} cm")
        others = [other for kind, other in places if kind == axis]
        stiffeners.append({axis: millimetres(place), **properties(given, plate, others, spans[axis], model)})

    # Where the direction of an axis is not established, the file is read only if the answer cannot depend on it.
    even = {axis: _symmetric(stiffeners, axis, millimetres(span)) for axis, span in spans.items()}
    graded = isinstance(load.get("compression_x"), list)
    if graded and not even["y"] and plate["Referential"].number != 2:
        raise plate["Referential"].refuse("only 2, with locations measured from the bottom edge, is understood")
    if "shear" in load and not even["x"] and (graded or not even["y"]):
        raise plate["Shear stress"].refuse("its sign matters with these transverse stiffeners, and is not established")
    return stiffeners


def _analysis(plate: Entries, load: dict[str, Any], stiffeners: list[dict[str, Any]]) -> dict[str, str]:
    eta = _unloading(plate)
    if eta is None or "compression_x" not in load:
        return {"type": "LBA"}
    if not any("y" in each and any(map(each.get, ("delta", "area", "section"))) for each in stiffeners):
        raise eta.refuse("it leaves the longitudinal stress on the stiffeners, and no longitudinal one has an area")
    return {"type": "LBA", "compression_x_on": "stiffeners"}


def _model(overrides: Mapping[str, Any]) -> str:
    """Return the `analysis.model` that the overrides ask for."""
    own = {key: value for key, value in overrides.items() if key.partition(".")[0].strip().lower() == "analysis"}
    table = overridden({"analysis": {}}, own)["analysis"]
    return Analysis(**table).model if isinstance(table, dict) else "auto"


def read_ebplate(path: Path, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The case that an EBPlate file describes. An option that cannot be carried over raises `CaseError`, by name.

    The `overrides` are applied to it. If they ask for the beam model, trapezoids become the beams that EBPlate makes
    of them, in place of sections.
    """
    document = parse(read_text(path, 1), str(path))
    plate = document.plate
    a, b, t = (millimetres(plate[name].positive) for name in ("Width", "Height", "Thickness"))
    if not -1 < plate["Poisson Ratio"].number < 0.5:
        raise plate["Poisson Ratio"].refuse("it must lie between -1 and 0.5")
    _refuse_options(plate)
    load = _load(plate)
    stiffeners = _stiffeners(document, load, _model(overrides))
    data = {
        "title": document.title,
        "plate": {"a": a, "b": b, "t": t},
        "material": {"E": plate["Young Modulus"].positive, "nu": plate["Poisson Ratio"].number},
        "edges": {"all": "simple"},
        "stiffeners": stiffeners,
        "load": load,
        "analysis": _analysis(plate, load, stiffeners),
    }
    return overridden({key: value for key, value in data.items() if value}, overrides)
