"""The grid points of Nastran bulk data, in the basic coordinate system."""

import numpy as np

from fem.mesh.readers.cells import Cells
from fem.mesh.readers.frames import Frame, axes_from
from fem.mesh.readers.nastran_syntax import Card
from platemodel.arrays import Array

_BY_GRID_POINTS = ("CORD1R", "CORD1C", "CORD1S")
_BY_COORDINATES = ("CORD2R", "CORD2C", "CORD2S")
NODE_CARDS = ("GRID", "GRDSET", *_BY_GRID_POINTS, *_BY_COORDINATES)


def _coordinates(card: Card, start: int) -> list[float]:
    return [card.real(index) for index in range(start, start + 3)]


class _Systems:
    """The coordinate systems of a file. Each is computed when first needed, since it may depend on later ones."""

    def __init__(self, cards: list[Card], grids: list[Card]) -> None:
        self._default = next((card.integer(1, 0) for card in cards if card.name == "GRDSET"), 0)
        self._grids = {card.integer(0): card for card in grids}
        self._definitions: dict[int, Card] = {}
        for card in cards:
            if card.name in _BY_COORDINATES:
                self._define(card)
            elif card.name in _BY_GRID_POINTS:
                self._define(Card(card.name, card.fields[:4], card.line))
                if card.text(4):
                    self._define(Card(card.name, card.fields[4:], card.line))
        self._frames = {0: Frame()}
        self._started: set[int] = set()

    def _define(self, card: Card) -> None:
        if self._definitions.setdefault(card.integer(0), card).fields != card.fields:
            raise card.line.error(f"coordinate system {card.integer(0)} is defined twice")

    def of_grid(self, grid: Card) -> int:
        return grid.integer(1, self._default)

    def frame(self, number: int, user: Card) -> Frame:
        if number not in self._frames:
            if number not in self._definitions:
                raise user.line.error(f"coordinate system {number} is not defined by a CORD1 or CORD2 card")
            if number in self._started:
                raise user.line.error(f"coordinate system {number} is defined in terms of itself")
            self._started.add(number)
            card = self._definitions[number]
            origin, on_z, in_xz = self._defining_points(card)
            self._frames[number] = Frame(origin, axes_from(on_z - origin, in_xz - origin, card.line), card.name[-1])
        return self._frames[number]

    def _defining_points(self, card: Card) -> Array:
        if card.name in _BY_COORDINATES:
            local = np.array([_coordinates(card, start) for start in (2, 5, 8)])
            return self.frame(card.integer(1, 0), card).to_global(local)
        points = []
        for label in (card.integer(index) for index in (1, 2, 3)):
            if (grid := self._grids.get(label)) is None:
                raise card.line.error(f"{card.name} uses grid point {label}, which is not defined")
            points.append(self.frame(self.of_grid(grid), grid).to_global(np.array([_coordinates(grid, 2)])))
        return np.vstack(points)


def grid_points(cards: list[Card]) -> Cells:
    """Return `Cells` that hold the grid points, and as yet no cells."""
    grids = [card for card in cards if card.name == "GRID"]
    systems = _Systems(cards, grids)
    points = np.array([_coordinates(card, 2) for card in grids]).reshape(-1, 3)
    numbers = np.array([systems.of_grid(card) for card in grids], dtype=np.intp)
    rounding = 0.0
    for number, first in zip(*np.unique(numbers, return_index=True), strict=True):
        frame, local = systems.frame(int(number), grids[first]), points[numbers == number]
        points[numbers == number] = frame.to_global(local)
        rounding = max(rounding, frame.rounding(local))
    return Cells(np.array([card.integer(0) for card in grids], dtype=np.intp), points, local_rounding=rounding)
