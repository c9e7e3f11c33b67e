"""Sums of a costly term of each coordinate. For one point, the lanes take neighbouring coordinates."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hpcopt.kernels.compiler import inline
from hpcopt.kernels.lanes import WIDTH, Lanes, lanes
from hpcopt.kernels.spans import SPAN
from hpcopt.problems.machine.pointers import ROWS, Rows


@inline
def sum_of(term: Callable[[Lanes], Lanes], z: Rows, n: int) -> Lanes:
    """Σ term(zⱼ) for an `inline` function. The terms are added from left to right, so the bits are the same."""
    total, step = 0.0, _rows_in_lanes(z)
    for j in range(0, n - step + 1, step):
        total = _add_rows(z, total, term(_load_rows(z, j)))
    for j in range(n // step * step, n):
        total += term(z[j])
    return total


@intrinsic
def _rows_in_lanes(typing: Any, z: Any) -> Any:
    count = 1 if z == ROWS else WIDTH
    return types.int64(z), lambda context, builder, signature, values: ir.IntType(64)(count)


@intrinsic
def _load_rows(typing: Any, z: Any, first: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(builder.bitcast(builder.gep(values[0], [values[1]]), SPAN), align=8)

    return lanes(z, types.int64), emit


@intrinsic
def _add_rows(typing: Any, z: Any, total: Any, terms: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, total, terms = values
        rows = [terms] if z == ROWS else [builder.extract_element(terms, ir.IntType(32)(k)) for k in range(WIDTH)]
        return reduce(builder.fadd, rows, total)

    return z.dtype(z, z.dtype, lanes), emit
