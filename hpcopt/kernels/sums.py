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

from hpcopt.arrays import Floats
from hpcopt.kernels.compiler import inline
from hpcopt.kernels.spans import is_packed

PARTIAL_SUMS = (16, 4, 1)
QUAD = 4


def _product(builder: Any, x: Any, y: Any) -> Any:
    return builder.fmul(x, y)


def _squared_gap(builder: Any, x: Any, y: Any) -> Any:
    return builder.fmul(gap := builder.fsub(x, y), gap)


@intrinsic
def dot(typing: Any, a: Any, b: Any) -> Any:
    return _sum(_product, a, b)


@intrinsic
def squared_distance(typing: Any, a: Any, b: Any) -> Any:
    return _sum(_squared_gap, a, b)


@inline
def dots(a: Floats, rows: Floats, out: Floats) -> None:
    """out[k] = dot(a, rows[k]) for each entry of `out`. Four at a time share their loops and their loads of a."""
    for k in range(0, len(out) - QUAD + 1, QUAD):
        out[k], out[k + 1], out[k + 2], out[k + 3] = _four_dots(a, rows, k)
    for k in range(len(out) // QUAD * QUAD, len(out)):
        out[k] = dot(a, rows[k])


@intrinsic
def _four_dots(typing: Any, a: Any, rows: Any, first: Any) -> Any:
    if not (is_packed(a) and is_packed(rows) and (a.ndim, rows.ndim) == (1, 2)):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, matrix = (context.make_array(kind)(context, builder, values[k]) for k, kind in enumerate((a, rows)))
        width = builder.extract_value(matrix.shape, 1)
        starts = [builder.mul(builder.add(values[2], width.type(k)), width) for k in range(QUAD)]
        totals = _totals(builder, _product, vector, [builder.gep(matrix.data, [start]) for start in starts])
        return context.make_tuple(builder, signature.return_type, totals)

    return types.UniTuple(types.float64, QUAD)(a, rows, types.int64), emit


def _sum(term: Callable[..., Any], *vectors: Any) -> Any:
    if not all(is_packed(vector) and vector.ndim == 1 for vector in vectors):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b = (context.make_array(kind)(context, builder, v) for kind, v in zip(vectors, values, strict=True))
        return _totals(builder, term, a, [b.data])[0]

    return types.float64(*vectors), emit


def _totals(builder: Any, term: Callable[..., Any], vector: Any, others: list[Any]) -> list[Any]:
    """A sum over the whole of `vector` with the numbers at each of the other addresses."""
    count, totals = vector.nitems, [cgutils.alloca_once_value(builder, ir.DoubleType()(0.0)) for _ in others]
    start = count.type(0)
    for width in PARTIAL_SUMS:
        stop = builder.and_(count, count.type(-width))
        with builder.if_then(builder.icmp_signed("<", start, stop)):
            _add_terms(builder, term, [vector.data, *others], start, stop, width, totals)
        start = stop
    return [builder.load(total) for total in totals]


def _add_terms(
    builder: Any, term: Callable[..., Any], data: list[Any], start: Any, stop: Any, width: int, totals: list[Any]
) -> None:
    """The first of the `width` partial sums carries on from the total so far."""
    kind = ir.VectorType(ir.DoubleType(), width)
    firsts = [builder.insert_element(kind(None), builder.load(total), start.type(0)) for total in totals]
    all_sums = [cgutils.alloca_once_value(builder, first) for first in firsts]
    with cgutils.for_range_slice(builder, start, stop, start.type(width)) as (j, _):
        x, *others = (builder.load(builder.bitcast(builder.gep(at, [j]), kind.as_pointer()), align=8) for at in data)
        for sums, y in zip(all_sums, others, strict=True):
            builder.store(builder.fadd(builder.load(sums), term(builder, x, y)), sums)
    for sums, total in zip(all_sums, totals, strict=True):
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
