"""Taking up a path that an earlier version saved, if it is still a path of today's model.

The records of version 0.1 had other names, and lacked the forces on the edges.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.response import Structure
from stiffplate.analyses.checkpoints.encoding import Encoding
from stiffplate.analyses.checkpoints.traced_history import replayed
from stiffplate.analyses.model import Model
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Bookmark
from stiffplate.analyses.path.tracer import newton_tolerance
from stiffplate.nonlinear.equilibrium import Equilibrium, State

_RENAMED = {"negatives": "negative_inertia", "soft": "negative_modes"}
# A stored point may be this many times further from equilibrium than Newton's method would leave it.
_SLACK = 10
_EDGES = 4


def migrated(
    stored: Any,
    read: Callable[[str], Array],
    encoding: Encoding,
    structure: Structure,
    model: Model,
    local: LocalSystem,
) -> Bookmark | None:
    """The stored place, or None if it is not on a path of today's model."""
    stored = _renamed(stored)
    if bookmark := _completed(as_stored := encoding.decode(stored, read, structure), structure, model, local):
        return bookmark
    if len(as_stored.path.points) < 2:
        return None
    order = _order_of_edges(local.distribution.whole(as_stored.path.points[1].displacement), structure, local)

    def reordered(name: str) -> Array:
        vector = read(name)
        return np.concatenate([vector[order], vector[len(order) :]])

    return _completed(encoding.decode(stored, reordered, structure), structure, model, local)


def _order_of_edges(displacement: Array, structure: Structure, local: LocalSystem) -> Indices:
    """Today's order of the DOFs of a first step, in which the straight edges' shifts may have come in another.

    They are last but for the edges' rotations. Any order but the right one strains the elements along those edges.
    """
    size, distribution = len(displacement), local.distribution
    ends = range(size, max(size - _EDGES, _EDGES) - 1, -1)
    candidates = [(end, shifts) for end in ends for shifts in permutations(range(end - _EDGES, end))]
    inner = distribution.local((np.arange(size) < size - 2 * _EDGES).astype(float))

    def order(candidate: tuple[int, tuple[int, ...]]) -> Indices:
        end, shifts = candidate
        return np.concatenate([np.arange(end - _EDGES), shifts, np.arange(end, size)])

    def misfit(candidate: tuple[int, tuple[int, ...]]) -> float:
        response = structure.respond(distribution.local(displacement[order(candidate)]), {})
        force = inner * distribution.assemble(response.force)
        return distribution.dot(force, force)

    return order(min(candidates, key=misfit)) if candidates else np.arange(size)


def _renamed(stored: Any) -> Any:
    """With today's fields, of which `_completed` fills in the new ones."""
    if isinstance(stored, list):
        return [_renamed(item) for item in stored]
    if not isinstance(stored, dict) or "kind" not in stored:
        return stored
    values = {_RENAMED.get(name, name): _renamed(item) for name, item in stored["fields"].items()}
    return stored | {"fields": values | ({"edge_forces": None} if stored["kind"] in ("State", "Point") else {})}


def _completed(bookmark: Bookmark, structure: Structure, model: Model, local: LocalSystem) -> Bookmark | None:
    """None unless the last point is in equilibrium today, since models and numberings change between versions."""
    path, backend = bookmark.path, local.backend
    if not path.points:
        return None
    for index, response in enumerate(replayed(structure, path.increments), -len(path.preloading)):
        if index == -len(path.preloading):
            path.initial_plastic_strain = response.plastic_strain(backend.allgather)
        if index >= 0:
            path.points[index].edge_forces = backend.allreduce_sum(response.edge_forces)

    dead, load, relaxing = map(
        local.distribution.local, (model.force("dead_load"), model.force("load"), model.relaxing_force())
    )
    couples = model.couples(local.distribution)
    equilibrium = Equilibrium(
        backend, structure, local.stiffness, local.elastic, dead, load, False, relaxing, "load", couples
    )
    last = np.append(path.points[-1].displacement, path.points[-1].load_factor)
    level = equilibrium.load_level(last, max(abs(point.load_factor) for point in path.points))
    if not equilibrium.iterate(last, response).norm <= _SLACK * newton_tolerance(model.settings) * level:
        return None

    def with_forces(state: State) -> State:
        forces = structure.respond(state.displacement, state.history).edge_forces
        return replace(state, edge_forces=backend.allreduce_sum(forces))

    if (position := bookmark.position) is not None:
        position.state = with_forces(position.state)
        position.last_stable = position.last_stable and with_forces(position.last_stable)
    return bookmark
