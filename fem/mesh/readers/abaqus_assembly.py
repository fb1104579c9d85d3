"""The instances of an Abaqus deck: which keywords belong to each, and where its nodes end up."""

from dataclasses import dataclass, field

import numpy as np

from fem.mesh.readers.abaqus_syntax import Block, fields
from fem.mesh.readers.frames import Frame, axes_from, unit
from fem.mesh.readers.text import SourceLine
from platemodel.arrays import Array


@dataclass(eq=False)
class Instance:
    """A scope of labels and set names. The one without a name is the assembly, or the whole of a flat deck."""

    name: str
    blocks: list[Block] = field(default_factory=list)
    placement: Frame = field(default_factory=Frame)

    def qualified(self, name: str) -> str:
        return f"{self.name}.{name}" if self.name else name


def _numbers(line: SourceLine, count: int) -> Array:
    values = [line.real(entry) for entry in fields(line)]
    if len(values) > count:
        raise line.error(f"expected at most {count} numbers")
    return np.pad(values, (0, count - len(values)))


def _placement(block: Block) -> Frame:
    """Return an *INSTANCE's frame: a translation, and then a rotation about the line from one point to another."""
    from scipy.spatial.transform import Rotation

    if len(block.data) > 2:
        raise block.data[2].error("an *INSTANCE has one line for its translation and one for its rotation")
    shift = _numbers(block.data[0], 3) if block.data else np.zeros(3)
    if len(block.data) < 2:
        return Frame(shift)
    start, end, (angle,) = np.split(_numbers(block.data[1], 7), [3, 6])
    if angle == 0:
        return Frame(shift)
    rotation = Rotation.from_rotvec(unit(end - start, block.data[1]) * angle, degrees=True)
    return Frame(start + rotation.apply(shift - start), rotation.as_matrix().T)


def _nodal_system(block: Block) -> Frame:
    """Return a *SYSTEM's frame from its origin, a point on x and a point in the xy plane. The last may be left out."""
    if not block.data:
        return Frame()
    given = len(fields(block.data[0]))
    origin, on_x, in_plane = _numbers(block.data[0], 9).reshape(3, 3)
    if len(block.data) > 1:
        in_plane, given = _numbers(block.data[1], 3), 9
    if given <= 3 or not (origin.any() or on_x.any()):
        return Frame(origin)
    z = np.cross(on_x - origin, in_plane - origin) if given > 6 else np.array([0.0, 0.0, 1.0])
    return Frame(origin, axes_from(z, on_x - origin, block.line))


def node_positions(instance: Instance) -> tuple[Array, float]:
    """Return the global coordinates of an instance's nodes in the order of their lines, and their rounding error.

    The rounding error is for `Cells.local_rounding`.
    """
    system, positions, rounding = Frame(), [np.empty((0, 3))], 0.0
    for block in instance.blocks:
        if block.keyword == "SYSTEM":
            system = _nodal_system(block)
        elif block.keyword == "NODE":
            kind = block.parameters.get("SYSTEM", "R").upper()
            if kind not in ("R", "C"):
                raise block.line.error(f"*NODE with SYSTEM={kind} is not supported; use R or C")
            rows = [[line.real(entry) for entry in [*fields(line), "", "", ""][1:4]] for line in block.data]
            frame, local = Frame(system.origin, system.axes, kind), np.array(rows).reshape(-1, 3)
            positions.append(frame.to_global(local))
            rounding = max(rounding, frame.rounding(local))
    in_part = np.vstack(positions)
    return instance.placement.to_global(in_part), max(rounding, instance.placement.rounding(in_part))


def instances(blocks: list[Block]) -> list[Instance]:
    """Sort a deck's blocks into instances, with the assembly last.

    Parts that the assembly does not use are left out. A deck without instances uses them all.
    """
    assembly = current = Instance("")
    parts: dict[str, Instance] = {}
    placed: list[Instance] = []
    for block in blocks:
        if block.keyword == "PART":
            current = parts[block.required("NAME").casefold()] = Instance(block.required("NAME"))
        elif block.keyword == "INSTANCE":
            part = parts.get(block.required("PART").casefold())
            if part is None:
                raise block.line.error(f"the part {block.required('PART')!r} is not defined")
            current = Instance(block.required("NAME"), list(part.blocks), _placement(block))
            placed.append(current)
        elif block.keyword in ("ENDPART", "ENDINSTANCE"):
            current = assembly
        else:
            current.blocks.append(block)
    return [*(placed or parts.values()), assembly]
