"""A place on a path as lists, dictionaries, numbers, text and arrays, and back."""

import hashlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from platemodel.arrays import Array
from platemodel.response import Response, Structure
from platemodel.results.records import Bifurcation, Ultimate
from platemodel.system import Increment
from stiffplate.analyses.checkpoints.traced_history import TracedHistory, replayed
from stiffplate.analyses.path.record import Bookmark, Path, Point
from stiffplate.linalg.distribution import Distribution, Replicated
from stiffplate.nonlinear.equilibrium import State, load_factors
from stiffplate.nonlinear.leg import Position

_RECORDS: dict[str, Any] = {kind.__name__: kind for kind in (Bookmark, Path, Point, Position, State)}
_MODELS: dict[str, Any] = {kind.__name__: kind for kind in (Bifurcation, Ultimate)}
# The one array in them that is no vector of DOFs, and so is whole on every rank.
_WHOLE = "edge_forces"
# Older checkpoints hold this hint for a factorisation, which changes no state.
_UNUSED = ("negative_modes",)


@dataclass(frozen=True, eq=False)
class Part:
    """This rank's part of an array."""

    values: Array
    distribution: Distribution
    symmetric: bool = False
    """Whether it is a symmetric part's. The file then has it too, since the whole one is rounded."""

    def gathered(self) -> Array:
        """What the file holds, on the first rank."""
        whole = self.distribution.on_first_rank(self.values)
        return np.append(whole, self.values) if self.symmetric else whole

    @cached_property
    def digest(self) -> bytes:
        return hashlib.sha256(str(self.values.shape).encode() + self.values.tobytes()).digest()[:16]


class Encoding:
    """Of one path, whose vectors are local ones of `distribution`.

    `size` counts the structure's unknowns. The last two count those of a symmetric part, or are zero for the whole: in
    the path as it is traced now, and as it was stored.
    """

    def __init__(self, distribution: Distribution, size: int = 0, part_size: int = 0, stored_size: int = 0) -> None:
        self._distribution, self._size, self._part_size, self._stored_size = distribution, size, part_size, stored_size
        self._parts: dict[int, Part] = {}

    def encode(self, bookmark: Bookmark) -> Any:
        """An array of the last call gets the same `Part` again, so that it is hashed only once."""
        known, self._parts = self._parts, {}
        return self._encode(bookmark, "", known)

    def _encode(self, value: Any, name: str, known: dict[int, Part]) -> Any:
        if isinstance(value, np.ndarray):
            kind_of = (Replicated(), False) if name == _WHOLE else (self._distribution, self._part_size > 0)
            return self._parts.setdefault(id(value), known.get(id(value)) or Part(value, *kind_of))
        if isinstance(value, TracedHistory):
            value = value.increments()
        if isinstance(value, list | tuple):
            return [self._encode(item, name, known) for item in value]
        kind = type(value).__name__
        if kind in _MODELS:
            return {"kind": kind, "fields": value.model_dump()}
        if kind in _RECORDS:
            names = [field.name for field in fields(value) if (kind, field.name) != ("State", "tangent")]
            return {"kind": kind, "fields": {each: self._encode(getattr(value, each), each, known) for each in names}}
        return value.item() if isinstance(value, np.generic) else value

    def _local(self, stored: Array) -> Array:
        if self._stored_size:  # Both vectors may end in a load factor.
            stored, of_part = np.split(stored, [(len(stored) + self._size - self._stored_size) // 2])
            if self._part_size:
                return of_part
        return self._distribution.local(stored)

    def decode(self, stored: Any, read: Callable[[str], Array], structure: Structure) -> Bookmark:
        """`read` gives the whole array that {"array": name} stands for."""
        vectors: dict[str, Array] = {}

        def last_response(trail: list[Any]) -> Response:
            return deque(replayed(structure, _increments(trail)), maxlen=1)[0]

        def decoded(value: Any, name: str) -> Any:
            if isinstance(value, list):
                return [decoded(item, name) for item in value]
            if not isinstance(value, dict):
                return value
            if "array" in value:
                if name == _WHOLE:
                    return read(value["array"])
                if value["array"] not in vectors:
                    vectors[value["array"]] = self._local(read(value["array"]))
                return vectors[value["array"]]
            if value["kind"] in _MODELS:
                return _MODELS[value["kind"]](**value["fields"])
            values = {each: decoded(item, each) for each, item in value["fields"].items() if each not in _UNUSED}
            if value["kind"] == "Path":
                values["preloading"] = _increments(values["preloading"])
            if value["kind"] == "Position" and values.get("earlier") is not None:
                values["earlier"] = last_response(values["earlier"]).history
            if value["kind"] == "State":
                response = last_response(values["history"]).under(load_factors("load", values["point"][-1]))
                values |= {"history": response.history, "tangent": response.packed_tangent()}
                values["residuals"] = tuple(values["residuals"])
            return _RECORDS[value["kind"]](**values)

        return decoded(stored, "")


def _increments(stored: list[Any]) -> list[Increment]:
    """Version 0.1 stored bare displacements, since its steps carried nothing over."""
    return [Increment(*each) if isinstance(each, list) else Increment(each) for each in stored]
