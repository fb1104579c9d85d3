"""The types of the keys that have a dimension. Each takes a bare number, or text with a unit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, GetCoreSchemaHandler, GetJsonSchemaHandler, WrapValidator

from platemodel.case import units
from platemodel.case.base import NonNegative, Number, Positive
from platemodel.case.units import Dimension, Measured, quantity


@dataclass(frozen=True)
class Measures:
    """Marks a number's type with its dimension, and lets it be written with a unit."""

    dimension: Dimension
    other: Dimension | None = None
    """A second dimension, where the rest of the case decides between the two."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return WrapValidator(self._validate).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {**handler(schema), "type": ["number", "string"]}

    def _validate(self, value: Any, inner: Callable[[Any], float]) -> float:
        if isinstance(value, str):
            value = quantity(value, *filter(None, (self.dimension, self.other)))
        checked = inner(value)
        return value if isinstance(value, Measured) else checked


Coordinate = Annotated[Number, Measures(units.LENGTH)]
Length = Annotated[Positive, Measures(units.LENGTH)]
Point = tuple[Coordinate, Coordinate]
Stress = Annotated[Number, Measures(units.STRESS)]
Strength = Annotated[Positive, Measures(units.STRESS)]
Force = Annotated[Number, Measures(units.FORCE)]
Moment = Annotated[Number, Measures(units.MOMENT)]
Inertia = Annotated[NonNegative, Measures(units.INERTIA)]
Rigidity = Annotated[Positive, Measures(units.RIGIDITY)]


def dimensions_at(kind: Any, parts: list[str]) -> Iterator[Dimension | None]:
    """Yield the dimension of each number that a type can hold at or below a dotted key, given in parts."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        marks = [mark.dimension for mark in arguments[1:] if isinstance(mark, Measures)]
        yield from marks or dimensions_at(arguments[0], parts)
    elif origin is dict:
        yield from dimensions_at(arguments[1], parts[1:])
    elif origin is tuple:
        numbered = bool(parts) and (parts[0].isdecimal() or parts[0] == "*")
        for place, entry in enumerate(arguments):
            if ... in arguments or not numbered or parts[0] in ("*", str(place)):
                yield from dimensions_at(entry, parts[numbered:])
    elif arguments:
        for choice in arguments:
            yield from dimensions_at(choice, parts)
    elif isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            if not parts or name.lower() == parts[0].lower():
                yield from dimensions_at(field.rebuild_annotation(), parts[1:])
    elif kind in (float, int) and not parts:
        yield None


def without_marks(node: Any, key: str, found: dict[str, Dimension]) -> Any:
    """Return a copy of a table in which each `Measured` is a plain float, and list those in `found` by dotted key."""
    if isinstance(node, Measured):
        found[key] = node.dimension
        return float(node)
    if isinstance(node, tuple):
        return tuple(without_marks(entry, f"{key}.{place}", found) for place, entry in enumerate(node))
    if isinstance(node, dict):
        return {name: without_marks(entry, f"{key}.{name}", found) for name, entry in node.items()}
    if isinstance(node, BaseModel):
        before, given = len(found), {name: getattr(node, name) for name in node.model_fields_set}
        given = without_marks(given, key, found)
        return node.model_copy(update=given) if len(found) > before else node
    return node
