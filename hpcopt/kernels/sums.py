"""Sums over two contiguous vectors, in vector registers and yet in one order on every processor.

A compiler that may reorder a sum keeps as many partial sums as its processor likes. Here there are always 16
while 16 terms are left, then 4, then 1. They run only inside kernels.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from hpcopt.kernels.spans import is_packed

PARTIAL_SUMS = (16, 4, 1)
QUAD = 4


@intrinsic
def dot(typing: Any, a: Any, b: Any) -> Any:
    return _sum(lambda builder, x, y: builder.fmul(x, y), a, b)


@intrinsic
def squared_distance(typing: Any, a: Any, b: Any) -> Any:
    return _sum(lambda builder, x, y: builder.fmul(gap := builder.fsub(x, y), gap), a, b)


def _sum(term: Callable[..., Any], *vectors: Any) -> Any:
    if not all(is_packed(vector) and vector.ndim == 1 for vector in vectors):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arrays = [context.make_array(kind)(context, builder, v) for kind, v in zip(vectors, values, strict=True)]
        count, total = arrays[0].nitems, cgutils.alloca_once_value(builder, ir.DoubleType()(0.0))
        start = count.type(0)
        for width in PARTIAL_SUMS:
            stop = builder.and_(count, count.type(-width))
            with builder.if_then(builder.icmp_signed("<", start, stop)):
                _add_terms(builder, term, [array.data for array in arrays], start, stop, width, total)
            start = stop
        return builder.load(total)

    return types.float64(*vectors), emit


def _add_terms(
    builder: Any, term: Callable[..., Any], data: list[Any], start: Any, stop: Any, width: int, total: Any
) -> None:
    """The first of the `width` partial sums carries on from the total so far."""
    kind = ir.VectorType(ir.DoubleType(), width)
    sums = cgutils.alloca_once_value(builder, builder.insert_element(kind(None), builder.load(total), start.type(0)))
    with cgutils.for_range_slice(builder, start, stop, start.type(width)) as (j, _):
        operands = [builder.load(builder.bitcast(builder.gep(at, [j]), kind.as_pointer()), align=8) for at in data]
        builder.store(builder.fadd(builder.load(sums), term(builder, *operands)), sums)
    builder.store(_folded(builder, builder.load(sums)), total)


def _folded(builder: Any, sums: Any) -> Any:
    """Adds the quads from left to right, and then halves what is left until one number remains."""
    while sums.type.count > 1:
        size = min(QUAD, sums.type.count // 2)
        picks = ir.VectorType(ir.IntType(32), size)
        sums, *others = (
            builder.shuffle_vector(sums, sums, picks(list(range(first, first + size))))
            for first in range(0, sums.type.count, size)
        )
        for other in others:
            sums = builder.fadd(sums, other)
    return builder.extract_element(sums, ir.IntType(32)(0))
