"""The whole member that one with a plane of symmetry at one end stands for."""

from collections.abc import Iterator
from typing import Any

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Member


def whole_member(case: Case, member: Member) -> Case | None:
    """Return the case with its mirror image added, or None if both ends are mirrors or a load has no image."""
    on_left, length = member.left.support == "symmetry", member.length
    loads = case.load, case.dead_load
    varying = any(len(set(pair(each.pressure))) > 1 for load in loads for each in load.wall_pressures)
    if varying or (on_left and member.right.support == "symmetry") or any(load.torque for load in loads):
        return None

    def images(x: float) -> tuple[float, float]:
        return (length + x, length - x) if on_left else (x, 2 * length - x)

    def both(table: Any, *keys: str) -> Iterator[Any]:
        """Yield a table and its image. Each of the `keys` holds an x, a range of x, or a point."""
        for side in (0, 1):
            changes: dict[str, Any] = {}
            for key in (key for key in keys if getattr(table, key) is not None):
                value = getattr(table, key)
                if key != "x":
                    changes[key] = images(value[0])[side], value[1]
                elif isinstance(value, tuple):
                    changes[key] = tuple(sorted(images(end)[side] for end in value))
                else:
                    changes[key] = images(value)[side]
            yield table.model_copy(update=changes)

    def doubled(tables: tuple[Any, ...], *keys: str) -> tuple[Any, ...]:
        return tuple(image for table in tables for image in both(table, *keys))

    def distinct(tables: tuple[Any, ...], *keys: str) -> tuple[Any, ...]:
        """As `doubled`, but what is its own image counts once."""
        return tuple(image for table in tables for image in dict.fromkeys(both(table, *keys)))

    def mirrored(load: Load) -> Load:
        changes = {"line_loads": doubled(load.line_loads, "x"), "patches": doubled(load.patches, "centre")}
        return load.model_copy(update=changes)

    walls = tuple(
        wall.model_copy(update={"holes": doubled(wall.holes, "centre"), "strakes": distinct(wall.strakes, "x")})
        for wall in member.walls
    )
    end, diaphragms = member.right if on_left else member.left, {x for each in member.diaphragms for x in images(each)}
    tables = {"length": 2 * length, "walls": walls, "diaphragms": tuple(sorted(diaphragms)), "left": end, "right": end}
    # A spring on the plane is the part's own half. One along the member is the same all the way.
    supports = tuple(image for each in case.supports for image in ([each] if each.x is None else both(each, "x")))
    return case.model_copy(
        update={
            "member": member.model_copy(update=tables),
            "stiffeners": distinct(case.stiffeners, "x", "start", "end"),
            "supports": supports,
            "load": mirrored(case.load),
            "dead_load": mirrored(case.dead_load),
        }
    )
