"""`WIDTH` neighbouring entries of an array as lanes. They run only inside kernels, and nothing checks bounds."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hpcopt.kernels.compiler import inline
from hpcopt.kernels.lanes import WIDTH, lanes

SPAN = ir.VectorType(ir.DoubleType(), WIDTH).as_pointer()


def is_packed(kind: Any) -> bool:
    """Whether Numba's type is an array of doubles in C order, which is all that reading by address suits."""
    return isinstance(kind, types.Array) and (kind.dtype, kind.layout) == (types.float64, "C")


@inline
def whole_spans(count: int) -> int:
    """The least multiple of WIDTH that holds `count` entries."""
    return (count + WIDTH - 1) // WIDTH * WIDTH


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(context.make_array(kind)(context, builder, array).data, [start]), SPAN)


@intrinsic
def span(typing: Any, array: Any, start: Any) -> Any:
    """array[start : start + WIDTH], counted through a packed array of any shape."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (lanes(array, types.int64), emit) if is_packed(array) else None


@intrinsic
def set_span(typing: Any, array: Any, start: Any, entries: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return (types.void(array, types.int64, lanes), emit) if is_packed(array) else None
