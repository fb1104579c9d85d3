"""The compiled kernels where numba can be used, and else NumPy's."""

from collections.abc import Sequence

from fem.assembly.assembler import Assembler
from fem.assembly.integration_error import Sections
from fem.assembly.kernel import BlockKernel
from fem.assembly.structure import ElementStructure
from fem.dofs.classes import MirroredDofs, Reflection
from fem.geometry.mirror import Mirror
from platemodel.arrays import Indices
from platemodel.kernels.compiling import can_compile
from platemodel.response import Structure, SymmetricPart


def structure_of(assembler: Assembler, kernels: Sequence[BlockKernel], edge_dofs: Indices) -> Structure:
    if not can_compile():
        return ElementStructure(assembler, kernels, edge_dofs)
    from fem.assembly.compiled.structure import CompiledStructure

    return CompiledStructure(assembler, kernels, edge_dofs)


def symmetric_part_of(whole: Structure, dofs: MirroredDofs, mirrors: dict[Mirror, Reflection]) -> SymmetricPart | None:
    """NumPy's kernels are the reference, and always take the whole."""
    if not can_compile():
        return None
    from fem.assembly.compiled.structure import CompiledStructure
    from fem.assembly.compiled.symmetric import symmetric_structure

    return symmetric_structure(whole, dofs, mirrors) if isinstance(whole, CompiledStructure) else None


def sections_of(kernel: BlockKernel) -> Sections:
    if not can_compile():
        return kernel
    from fem.assembly.compiled.turning import compiled_block

    return compiled_block(kernel)
