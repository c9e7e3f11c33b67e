"""The least time that the arithmetic of a CEC2014 function could take on this core.

The floor is the number of multiplications in one evaluation over the measured peak rate of multiply-adds. It counts
one for each non-zero of a matrix, and those of hpcopt's own formula for each base function. Additions, comparisons,
roots, divisions, memory traffic, the interpreter and the optimiser are all taken as free, so no code that uses
these formulas can reach it. It is not a bound on other formulas.
"""

import time
from functools import cache

import numba
import numpy as np

from hpcopt.arrays import Floats
from hpcopt.kernels.elementary import COSINE, SINE
from hpcopt.kernels.lanes import WIDTH
from hpcopt.kernels.primitives import multiply_add
from hpcopt.problems.cec.cec2014 import FAMILY
from hpcopt.problems.cec.function import CecFunction
from hpcopt.problems.machine import formulas
from hpcopt.problems.machine.pointers import rows_at
from hpcopt.problems.machine.program import Program, Vector
from hpcopt.problems.machine.runner import ROW_BYTES

FUNCTIONS = {f.name: f for f in FAMILY.members.values() if isinstance(f, CecFunction)}
PEAK_SECONDS = 30  # a shared core can run at half its rate for many seconds on end
COS, SIN = len(COSINE) + 2, len(SINE) + 3  # with the change from turns to radians, and the square of the argument

# Per coordinate. Work that is done once per point is left out.
MULTIPLICATIONS = {
    formulas.sphere: 1,
    formulas.weighted_squares: 2,
    formulas.rosenbrock: 4,
    formulas.griewank_rosenbrock: 7 + COS,
    formulas.ackley: 1 + COS,
    formulas.weierstrass: 2 + 3 * COS + 18 * 2 + 21,
    formulas.griewank: 3 + COS,
    formulas.rastrigin: 2 + COS,
    formulas.schwefel: 5 + SIN,
    formulas.katsuura: 3 + 16,
    formulas.happy_cat: 1,
    formulas.hgbat: 1,
    formulas.schaffer_f6: 5 + COS,
}


class CountingProgram(Program):
    non_zeros = 0

    def product(self, matrix: Floats, source: Vector) -> Vector:
        self.non_zeros += np.count_nonzero(matrix) - np.count_nonzero(matrix == 1)
        return self.new_vector(len(matrix))


def multiplications(name: str, dimension: int) -> int:
    function, program = FUNCTIONS[name], CountingProgram(dimension)
    function.write(function.read_data(dimension), program)
    counts = (MULTIPLICATIONS.get(entry.step, 0) * len(entry.source) for entry in program.instructions)
    return int(program.non_zeros + sum(counts))


@numba.njit
def _spin(address: int, rounds: int) -> None:
    """Six independent chains in registers, enough to keep two pipelines of latency four busy."""
    rows = rows_at(address)
    a, b, c, d, e, f, factor = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], 0.5
    for _ in range(rounds):
        a, b, c = multiply_add(a, factor, factor), multiply_add(b, factor, factor), multiply_add(c, factor, factor)
        d, e, f = multiply_add(d, factor, factor), multiply_add(e, factor, factor), multiply_add(f, factor, factor)
    rows[0] = a + b + c + d + e + f


@cache
def peak_rate() -> float:
    """Multiply-adds of float64 per microsecond, at best over short trials."""
    memory, rounds, seconds = np.ones(7 * WIDTH), 200_000, []
    address = memory.ctypes.data + -memory.ctypes.data % ROW_BYTES
    end = time.perf_counter() + PEAK_SECONDS
    while time.perf_counter() < end:
        start = time.perf_counter()
        _spin(address, rounds)
        seconds.append(time.perf_counter() - start)
    return 6 * WIDTH * rounds / min(seconds) / 1e6


def floor_microseconds(name: str, dimension: int) -> float:
    """Per evaluation of a function such as "cec2014/17"."""
    return multiplications(name, dimension) / peak_rate()


if __name__ == "__main__":
    print(f"peak: {peak_rate() / 1000:.1f} multiply-adds per nanosecond\n")
    print("Function    multiplications at 100D   floor in µs")
    for name in FUNCTIONS:
        print(f"{name:<12}{multiplications(name, 100):>23}{floor_microseconds(name, 100):>14.3f}")
