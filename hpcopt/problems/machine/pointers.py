"""The rows and constants that steps work on, as pointers. Nothing here checks bounds."""

from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hpcopt.kernels.addresses import FLOATS, emit_call, to_pointer
from hpcopt.kernels.lanes import WIDTH, lanes

Rows: TypeAlias = Any  # a pointer to lanes, or to floats where a step runs on one point
Constants: TypeAlias = Any  # a pointer to floats

ROWS = types.CPointer(lanes)

SQUARE = 8  # points and coordinates that are transposed together


def step_signature(rows: Any, is_formula: bool) -> Any:
    return rows.dtype(rows, types.int64, FLOATS) if is_formula else types.void(rows, types.int64, FLOATS, rows)


@intrinsic
def rows_at(typing: Any, address: Any) -> Any:
    return ROWS(types.int64), to_pointer


@intrinsic
def rows_from(typing: Any, rows: Any, first: Any) -> Any:
    return rows(rows, types.int64), lambda context, builder, signature, values: builder.gep(values[0], [values[1]])


@intrinsic
def integer_at(typing: Any, constants: Any, index: Any) -> Any:
    """The constant at `index`, which holds the bits of an int64."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(builder.load(builder.gep(values[0], [values[1]])), ir.IntType(64))

    return types.int64(FLOATS, types.int64), emit


@intrinsic
def call_step(typing: Any, address: Any, arguments: Any) -> Any:
    """Calls the formula or transform at `address` with a tuple of arguments."""
    step = step_signature(arguments[0], is_formula=len(arguments) == 3)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [builder.extract_value(values[1], i) for i in range(len(step.args))]
        return emit_call(context, builder, step, values[0], operands)

    return step.return_type(types.int64, types.Tuple(step.args)), emit


@intrinsic
def transpose_square(typing: Any, source: Any, stride: Any, last: Any, target: Any) -> Any:
    """target[j·WIDTH + i] = source[min(i, last)·stride + j] for i, j < SQUARE, by shuffles in registers."""
    line = ir.VectorType(ir.DoubleType(), SQUARE).as_pointer()

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source, stride, last, target = values
        lines = []
        for i in map(last.type, range(SQUARE)):
            offset = builder.mul(builder.select(builder.icmp_signed("<", i, last), i, last), stride)
            lines.append(builder.load(builder.bitcast(builder.gep(source, [offset]), line), align=8))
        for j, column in enumerate(_transposed(builder, lines)):
            builder.store(column, builder.bitcast(builder.gep(target, [last.type(j * WIDTH)]), line), align=8)

    return types.void(FLOATS, types.int64, types.int64, FLOATS), emit


def _transposed(builder: Any, lines: list[Any]) -> list[Any]:
    """Each round exchanges one bit of the line number with the same bit of the position in the line."""
    picks = ir.VectorType(ir.IntType(32), SQUARE)
    for bit in (1, 2, 4):
        low = picks([SQUARE + k - bit if k & bit else k for k in range(SQUARE)])
        high = picks([SQUARE + k if k & bit else k + bit for k in range(SQUARE)])
        lines = [
            builder.shuffle_vector(lines[i & ~bit], lines[i | bit], high if i & bit else low) for i in range(SQUARE)
        ]
    return lines
