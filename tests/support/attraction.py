"""The random weights that the field of AEFA and GSA is about to take."""

import numpy as np

from hpcopt.kernels.stream import bits_at, reserve


def coming_weights(stream, size, attractors, dimension):
    """r[particle, attractor, coordinate], and the stream as it will be after them."""
    stream, count = stream.copy(), -(-attractors // 4) * dimension
    with np.errstate(over="ignore"):
        block = reserve(stream, count)
        words = np.array([bits_at(block, n) for n in range(count)])
    weights = []
    for _ in range(size):
        weights.append(words.view(np.uint16).reshape(-1, dimension)[:attractors] / 2**16)
        words ^= words << 13
        words ^= words >> 7
        words ^= words << 17
    return np.array(weights), stream
