"""A plastic state that knows the increments which led to it, so that a checkpoint need store only those."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias, cast

from platemodel.arrays import Array, Matrix, Packed
from platemodel.response import History, Plastic, Response, Structure
from platemodel.settings import LoadName
from platemodel.system import Increment

_Trail: TypeAlias = "tuple[Increment, _Trail] | None"


class TracedHistory(dict[str, Array]):
    """`trail` has the last increment first. `carry` is that of the next, where its flow has been added."""

    def __init__(self, history: History, trail: _Trail, carry: float = 0.0) -> None:
        super().__init__(history)
        self.trail, self.carry = trail, carry

    def increments(self) -> list[Increment]:
        trail, increments = self.trail, []
        while trail is not None:
            increments.append(trail[0])
            trail = trail[1]
        return increments[::-1]


class _TracedResponse:
    def __init__(self, response: Response, trail: _Trail) -> None:
        self._response, self._trail = response, trail
        self.force, self.tangent = response.force, response.tangent

    def packed_tangent(self) -> Matrix | Packed:
        return self._response.packed_tangent()

    @property
    def history(self) -> History:
        return TracedHistory(self._response.history, self._trail)

    @property
    def edge_forces(self) -> Array:
        return self._response.edge_forces

    def plastic_strain(self, allgather: Callable[[Array], Array]) -> float:
        return self._response.plastic_strain(allgather)

    def load_change(self, name: LoadName) -> Array:
        return self._response.load_change(name)

    def under(self, factors: Mapping[LoadName, float]) -> Response:
        return _TracedResponse(self._response.under(factors), self._trail)


@dataclass(frozen=True, eq=False)
class TracingStructure:
    structure: Structure
    plastic: bool

    def respond(self, displacement: Array, history: History) -> Response:
        trail: _Trail = Increment(displacement), None
        if self.plastic and isinstance(history, TracedHistory):
            trail = Increment(displacement, history.carry), history.trail
        return _TracedResponse(self.structure.respond(displacement, history), trail)

    def carried(self, history: History, earlier: History, carry: float) -> History:
        assert isinstance(history, TracedHistory)
        return TracedHistory(cast(Plastic, self.structure).carried(history, earlier, carry), history.trail, carry)


def replayed(structure: Structure, increments: Iterable[Increment]) -> Iterator[Response]:
    """The response to each increment, from the plastic state that those before it have left."""
    history: History = {}
    earlier: History = {}
    for displacement, carry in increments:
        start = cast(Plastic, structure).carried(history, earlier, carry) if carry else history
        yield (response := structure.respond(displacement, start))
        history, earlier = response.history, history
