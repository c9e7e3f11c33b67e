"""Linear combinations of vectors, summed in one order on every processor."""

import numpy as np

from hpcopt.arrays import Floats
from hpcopt.kernels.compiler import kernel
from hpcopt.kernels.stream import Stream, fill_normal
from hpcopt.kernels.sums import dots


def combine(coefficients: Floats, vectors: Floats) -> Floats:
    """Row k is Σᵢ coefficients[k, i]·vectors[i]."""
    return _products(coefficients, np.ascontiguousarray(vectors.T))


def normal_combinations(stream: Stream, count: int, vectors: Floats) -> Floats:
    """`count` draws from N(0, Σᵢ vᵢ·vᵢᵀ). The vectors need not be independent, so no factorisation is needed."""
    z = np.empty((count, len(vectors)))
    fill_normal(stream, z)
    return combine(z, vectors)


@kernel
def _products(rows: Floats, columns: Floats) -> Floats:
    products = np.empty((len(rows), len(columns)))
    for k in range(len(rows)):
        dots(rows[k], columns, products[k])
    return products
