"""Programs that give several numbers for each point, such as an objective and its constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hpcopt.arrays import Floats, Integers
from hpcopt.kernels.addresses import floats_at
from hpcopt.kernels.compiler import kernel
from hpcopt.kernels.lanes import WIDTH
from hpcopt.problems.machine.pointers import rows_at
from hpcopt.problems.machine.program import Program, Vector
from hpcopt.problems.machine.runner import FIRST_POINT_ROW, FLOAT_BYTES, ROW_BYTES, _load_tile, run_steps


@kernel
def run_for_rows(code: Integers, points: Floats, first_row: int, out: Floats) -> None:
    """As `run_code`, without noise. A point's line of `out` gets the rows from `first_row` on."""
    count, dimension = points.shape
    memory = np.empty((code[1] + 1) * WIDTH)
    workspace: Any = (np.int64(memory.ctypes.data) + ROW_BYTES - 1) // ROW_BYTES * ROW_BYTES
    results = floats_at(workspace + first_row * ROW_BYTES)
    for first in range(0, count, WIDTH):
        size = min(WIDTH, count - first)
        source: Any = np.int64(points.ctypes.data) + FLOAT_BYTES * first * dimension
        _load_tile(source, size, dimension, workspace + FIRST_POINT_ROW * ROW_BYTES)
        run_steps(code, rows_at(workspace))
        for lane in range(size):
            for row in range(out.shape[1]):
                out[first + lane, row] = results[row * WIDTH + lane]
    memory[0] = 0.0  # Numba frees an array after its last use by name


@dataclass(frozen=True)
class CompiledRows:
    """As `CompiledFunction`, but it gives an (n, k) array: the k rows that `write` returns."""

    dimension: int
    write: Callable[[Program], Vector]

    @cached_property
    def _compiled(self) -> tuple[Integers, Vector]:
        program = Program(self.dimension)
        rows = self.write(program)
        return program.code(), rows

    def __call__(self, points: Floats, noise: Floats | None = None) -> Floats:
        if points.shape[1] != self.dimension:
            raise ValueError(f"expected points of dimension {self.dimension}, not {points.shape[1]}")
        code, rows = self._compiled
        out = np.empty((len(points), len(rows)))
        run_for_rows(code, np.ascontiguousarray(points, np.float64), rows.start, out)
        return out

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledRows, (self.dimension, self.write)
