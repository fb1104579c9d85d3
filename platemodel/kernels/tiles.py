"""The product of small dense matrices, for compiled loops.

Element matrices and most fronts of a factorisation have a few dozen rows. There BLAS spends more on packing than on
arithmetic, so this works on the operands where they lie, a tile of the result at a time, in the vector registers.
numba has no vector type, so the tile is written in LLVM's instructions.
"""

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from platemodel.kernels.compiling import compiled_in_place

# A tile has _ROWS rows of _VECTORS vectors each, which fills the registers. LLVM takes a vector apart at each use
# unless its length is a power of two.
_ROWS = 4
LANES, _VECTORS = (8, 2) if "+avx512f" in binding.get_host_cpu_features().flatten() else (4, 3)
_COLUMNS = LANES * _VECTORS
SPARE = 16
"""The number of entries past the end of an operand that must exist. They are read, to no effect."""
# These are NumPy integers, since numba would compile `product` anew for each Python literal.
SETS, ADDS = np.int64(0), np.int64(1)
WHOLE, UPPER = np.int64(0), np.int64(1)

_DOUBLE, INDEX = ir.DoubleType(), ir.IntType(64)
VECTOR = ir.VectorType(_DOUBLE, LANES)


def spread(builder: Any, value: Any) -> Any:
    """Emit a vector that has `value` in every lane."""
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def masked(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    """Emit LLVM's masked "load" or "store", as `name` says."""
    kind = ir.FunctionType(result, [operand.type for operand in operands])
    name = f"llvm.masked.{name}.v{LANES}{getattr(result, 'element', _DOUBLE).intrinsic_name}.p0"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)


def _emit_tile(builder: Any, vectors: int, arguments: Any) -> None:
    scale, left, left_step, left_stride, right, right_step, depth, adds, target, stride, rows, columns = arguments
    left, right, target = (builder.inttoptr(address, _DOUBLE.as_pointer()) for address in (left, right, target))
    fast, alignment = ("contract",), ir.IntType(32)(8)

    def at(start: Any, index: Any, step: Any) -> Any:
        return builder.gep(start, [builder.mul(index, step)])

    def vector(start: Any, part: int) -> Any:
        return builder.bitcast(builder.gep(start, [INDEX(part * LANES)]), VECTOR.as_pointer())

    # A row beyond the last repeats the first, and is not stored.
    exists = [builder.icmp_signed("<", INDEX(row), rows) for row in range(_ROWS)]
    factors = [builder.select(exists[row], at(left, INDEX(row), left_stride), left) for row in range(_ROWS)]
    sums = [[cgutils.alloca_once_value(builder, VECTOR(None)) for _ in range(vectors)] for _ in range(_ROWS)]
    with cgutils.for_range(builder, depth) as loop:
        values = [builder.load(vector(at(right, loop.index, right_step), part), align=8) for part in range(vectors)]
        for factor, totals in zip(factors, sums, strict=True):
            repeated = spread(builder, builder.load(at(factor, loop.index, left_step)))
            for value, total in zip(values, totals, strict=True):
                term = builder.fmul(repeated, value, flags=fast)
                builder.store(builder.fadd(builder.load(total), term, flags=fast), total)

    def store(part: int, mask: Any | None) -> None:
        adding = spread(builder, builder.trunc(adds, ir.IntType(1)))
        for row, totals in enumerate(sums):
            with builder.if_then(exists[row], likely=True):
                place = vector(at(target, INDEX(row), stride), part)
                kept = adding if mask is None else builder.and_(mask, adding)
                before = masked(builder, "load", VECTOR, place, alignment, kept, VECTOR(None))
                term = builder.fmul(spread(builder, scale), builder.load(totals[part]), flags=fast)
                after = builder.fadd(before, term, flags=fast)
                if mask is None:
                    builder.store(after, place, align=8)
                else:
                    masked(builder, "store", ir.VoidType(), after, place, alignment, mask)

    # A masked store is slow on some processors, so only a vector that crosses the last column has one.
    for part in range(vectors - 1):
        store(part, None)
    width = vectors * LANES
    with builder.if_else(builder.icmp_signed(">=", columns, INDEX(width)), likely=True) as (whole, cut):
        with whole:
            store(vectors - 1, None)
        with cut:
            lanes = ir.VectorType(INDEX, LANES)(list(range(width - LANES, width)))
            store(vectors - 1, builder.icmp_signed("<", lanes, spread(builder, columns)))


def _emit_narrowest(builder: Any, vectors: int, arguments: Any) -> None:
    """Emit a tile with only as many vectors as its columns need. Their number is the last of the `arguments`."""
    if vectors == 1:
        _emit_tile(builder, 1, arguments)
        return
    with builder.if_else(builder.icmp_signed(">", arguments[-1], INDEX((vectors - 1) * LANES))) as (wide, narrow):
        with wide:
            _emit_tile(builder, vectors, arguments)
        with narrow:
            _emit_narrowest(builder, vectors - 1, arguments)


@intrinsic
def _tile(context: Any, scale: Any, operands: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _emit_narrowest(builder, _VECTORS, [arguments[0], *cgutils.unpack_tuple(builder, arguments[1])])

    return types.void(types.float64, types.UniTuple(types.int64, 11)), emit


def padded(columns: int) -> int:
    """Round a number of columns up to the next one that `product` stores without a mask."""
    return -(-columns // LANES) * LANES


@compiled_in_place
def product(
    scale: float,
    left: tuple[int, int, int],
    right: tuple[int, int],
    target: tuple[int, int],
    shape: tuple[int, int, int],
    adds: int,
    upper: int,
) -> None:
    """Set target[i, j] to scale times the sum over k of left[k, i] * right[k, j], or add that if `adds` is `ADDS`.

    Each matrix is given as its address and the strides of its indices, in entries. The last index of `right` and of
    `target` has a stride of one. `shape` is the ranges of i, j and k. With `UPPER`, entries with j < i may be left out.
    """
    rows, columns, depth = shape
    for i in range(0, rows, _ROWS):
        for j in range(i * upper, columns, _COLUMNS):
            factors = left[0] + 8 * i * left[2], left[1], left[2], right[0] + 8 * j, right[1], depth
            _tile(scale, (*factors, adds, target[0] + 8 * (i * target[1] + j), target[1], rows - i, columns - j))
