"""Products of a vector with a few columns of a matrix, for compiled loops.

The columns of a front or of an element's table have a few dozen entries. The compiler would leave a good part of each
to a scalar loop, so these are written in LLVM's instructions and end with one masked vector. The columns may be in
single precision.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from platemodel.kernels.tiles import INDEX, LANES, VECTOR, masked, spread

_FAST = ("contract", "reassoc")
Load = Callable[[Any], Any]


def _starts(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> tuple[Any, list[Any], Any]:
    """Emit the address of the vector, the address of each of `count` columns, and their common length."""
    vector, matrix = (context.make_array(signature.args[k])(context, builder, arguments[k]).data for k in (0, 1))
    first, stride, length = (context.cast(builder, arguments[k], signature.args[k], types.int64) for k in (2, 3, 4))
    return (
        vector,
        [builder.gep(matrix, [builder.add(first, builder.mul(stride, INDEX(k)))]) for k in range(count)],
        length,
    )


def _for_each_vector(builder: Any, length: Any, body: Callable[[Any, Load], None]) -> None:
    """Emit a loop over `length` entries that calls `body` for each SIMD vector.

    `body` gets the vector's offset, and a function that loads the vector at that offset from a start address, in double
    precision and with zeros past the end.
    """

    def emit(place: Any, mask: Any | None) -> None:
        def load(start: Any) -> Any:
            kind = ir.VectorType(start.type.pointee, LANES)
            address = builder.bitcast(builder.gep(start, [place]), kind.as_pointer())
            if mask is None:
                values = builder.load(address, align=4)
            else:
                values = masked(builder, "load", kind, address, ir.IntType(32)(4), mask, kind(None))
            return values if kind == VECTOR else builder.fpext(values, VECTOR)

        body(place, load)

    whole = builder.and_(length, INDEX(-LANES))
    with cgutils.for_range_slice(builder, INDEX(0), whole, INDEX(LANES)) as (place, _):
        emit(place, None)
    lanes = ir.VectorType(INDEX, LANES)(list(range(LANES)))
    emit(whole, builder.icmp_signed("<", lanes, spread(builder, builder.sub(length, whole))))


@intrinsic
def add_columns(context: Any, vector: Any, matrix: Any, first: Any, stride: Any, length: Any, weights: Any) -> Any:
    """Add weights[k] * matrix[first + k * stride + j] to vector[j], for all k and for j < length.

    The vector must have `SPARE` more entries after those.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target, columns, size = _starts(context, builder, signature, arguments, len(weights))
        factors = [spread(builder, each) for each in cgutils.unpack_tuple(builder, arguments[5])]

        def add(place: Any, load: Load) -> None:
            address = builder.bitcast(builder.gep(target, [place]), VECTOR.as_pointer())
            total = builder.load(address, align=8)
            for factor, column in zip(factors, columns, strict=True):
                total = builder.fadd(total, builder.fmul(factor, load(column), flags=_FAST), flags=_FAST)
            builder.store(total, address, align=8)

        _for_each_vector(builder, size, add)

    return types.void(vector, matrix, first, stride, length, weights), emit


@intrinsic
def dot_columns(context: Any, vector: Any, matrix: Any, first: Any, stride: Any, length: Any, sums: Any) -> Any:
    """Return the tuple of sums[k] plus the sum of vector[j] * matrix[first + k * stride + j] over j < length."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, columns, size = _starts(context, builder, signature, arguments, len(sums))
        totals = [cgutils.alloca_once_value(builder, VECTOR(None)) for _ in columns]

        def add(place: Any, load: Load) -> None:
            values = load(source)
            for total, column in zip(totals, columns, strict=True):
                term = builder.fmul(values, load(column), flags=_FAST)
                builder.store(builder.fadd(builder.load(total), term, flags=_FAST), total)

        _for_each_vector(builder, size, add)
        kind = ir.FunctionType(VECTOR.element, [VECTOR.element, VECTOR])
        reduce = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{LANES}f64")
        pairs = zip(cgutils.unpack_tuple(builder, arguments[5]), totals, strict=True)
        found = [builder.call(reduce, [start, builder.load(total)], fastmath=_FAST) for start, total in pairs]
        return context.make_tuple(builder, sums, found)

    return sums(vector, matrix, first, stride, length, sums), emit
