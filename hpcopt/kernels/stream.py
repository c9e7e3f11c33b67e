"""Random numbers inside kernels.

Handing a NumPy generator to Numba costs more than a small generation does, and its draws do not vectorise.
A stream is therefore SplitMix64 (Steele, Lea and Flood 2014), seeded from the run's generator: draw i is a
hash of counter + i, so a loop can take its draws in any order and in vector lanes. A second word keys the
hash, so that two streams whose counters overlap still differ.

`uniform`, `below` and `normal` write the counter back at every call, which keeps a loop scalar. In a loop over
coordinates, `reserve` a block first and read it with `uniform_at` or `normal_at`. A call from Python costs as
much as a thousand draws, so fill whole batches, not rows.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hpcopt.arrays import Floats
from hpcopt.kernels.compiler import inline, kernel
from hpcopt.kernels.elementary import cos_turns, log, sin_turns

Stream = NDArray[np.uint64]  # counter, key

GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.integers(0, 2**64, size=2, dtype=np.uint64)


@inline
def reserve(stream: Stream, count: int) -> tuple[np.uint64, np.uint64]:
    """Takes `count` draws out of the stream; `bits_at`, `uniform_at` and `normal_at` read them by index."""
    counter = stream[0]
    stream[0] = counter + np.uint64(count) * GOLDEN_GAMMA
    return counter, stream[1]


@inline
def bits_at(block: tuple[np.uint64, np.uint64], index: int) -> np.uint64:
    counter, key = block
    z = counter + np.uint64(index) * GOLDEN_GAMMA
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9) ^ key
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _as_float(small: np.uint64) -> float:
    """A number below 2⁵², as the fraction of 2⁵². AVX2 has no instruction to convert a vector of them."""
    return float(np.uint64(small | np.uint64(0x433 << 52)).view(np.float64)) - 2.0**52


@inline
def uniform_at(block: tuple[np.uint64, np.uint64], index: int) -> float:
    """Uniform in [0, 1), from the top 53 bits."""
    bits = bits_at(block, index)
    return _as_float(bits >> np.uint64(32)) * 2.0**-32 + _as_float(bits & np.uint64(0xFFFFF800)) * 2.0**-64


@inline
def _polar_at(block: tuple[np.uint64, np.uint64], index: int) -> tuple[float, float]:
    """Box and Muller's radius and angle, in turns, from the two halves of one draw. The radius is below 6.8."""
    bits = bits_at(block, index)
    high, low = _as_float(bits >> np.uint64(32)), _as_float(bits & np.uint64(0xFFFFFFFF))
    return math.sqrt(-2.0 * log((high + 0.5) * 2.0**-32)), low * 2.0**-32


@inline
def normal_at(block: tuple[np.uint64, np.uint64], index: int) -> float:
    """Standard normal, from one draw."""
    radius, angle = _polar_at(block, index)
    return radius * cos_turns(angle)


@inline
def normal(stream: Stream) -> float:
    return normal_at(reserve(stream, 1), 0)


@inline
def uniform(stream: Stream) -> float:
    """As `uniform_at`, by the conversion that is quickest for one number."""
    return np.int64(bits_at(reserve(stream, 1), 0) >> np.uint64(11)) * 2.0**-53


@inline
def below(stream: Stream, count: int) -> int:
    """A uniform integer in 0 … count − 1."""
    return int(uniform(stream) * count)


@kernel
def fill_uniform(stream: Stream, out: Floats) -> None:
    """Fills a contiguous array of any shape."""
    flat = out.reshape(-1)
    block = reserve(stream, flat.size)
    for j in range(flat.size):
        flat[j] = uniform_at(block, j)


@kernel
def fill_normal(stream: Stream, out: Floats) -> None:
    """Fills a contiguous array of any shape with standard normal deviates, two from each draw."""
    flat = out if out.ndim == 1 else out.reshape(-1)
    half = flat.size // 2
    first, second = flat[:half], flat[half:]
    block = reserve(stream, half)
    for j in range(half):
        radius, angle = _polar_at(block, j)
        first[j] = radius * cos_turns(angle)
        second[j] = radius * sin_turns(angle)
    if flat.size % 2:
        second[half] = normal(stream)


def normal_deviates(rng: np.random.Generator, count: int, mean: float = 0.0, deviation: float = 1.0) -> Floats:
    """In place of `rng.normal`, whose tails come from the C library. Two calls give what one longer call would."""
    deviates = np.empty(count)
    _box_muller(rng.random(2 * count), float(mean), float(deviation), deviates)
    return deviates


@kernel
def _box_muller(uniforms: Floats, mean: float, deviation: float, out: Floats) -> None:
    for j in range(len(out)):
        out[j] = mean + deviation * (math.sqrt(-2.0 * log(1.0 - uniforms[2 * j])) * cos_turns(uniforms[2 * j + 1]))
